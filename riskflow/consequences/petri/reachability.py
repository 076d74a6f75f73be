"""Every marking that a net can reach, whatever its delays, and what that shows about the net."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from riskflow.consequences.petri.rules import Flags, Markings, Rules, keys
from riskflow.notation import listing

MOST_MARKINGS, _MOST_EDGES, _MOST_CELLS = 500_000, 6_000_000, 40_000_000
_PLENTY = 2**30
Numbers = NDArray[np.int32]


@dataclass(frozen=True)
class Reachability:
    """A net's reachability graph. Marking 0 is the initial one.

    Edge n runs from marking `tails[n]` to `heads[n]`, by the transition `fired[n]`.
    """

    rules: Rules
    markings: Markings
    tails: Numbers
    heads: Numbers
    fired: Numbers

    @cached_property
    def components(self) -> Numbers:
        """Each marking's strongly connected component."""
        return self._components(np.ones(len(self.tails), bool))

    def _components(self, edges: Flags) -> Numbers:
        size = len(self.markings)
        graph = sparse.csr_array(
            (np.ones(edges.sum(), bool), (self.tails[edges], self.heads[edges])), (size, size)
        )
        labels: Numbers = csgraph.connected_components(graph, connection="strong")[1]
        return labels

    @cached_property
    def final(self) -> Flags:
        """The markings that are dead, or on a cycle that has no way out."""
        leaving = self.components[self.tails] != self.components[self.heads]
        return ~np.isin(self.components, self.components[self.tails[leaving]])

    def exits(self, transitions: Flags | None = None) -> NDArray[np.intp]:
        """How many of these transitions are enabled in each marking."""
        tails = self.tails if transitions is None else self.tails[transitions[self.fired]]
        return np.bincount(tails, minlength=len(self.markings))

    def immediate_loop(self) -> tuple[str, ...]:
        """The transitions of one loop of immediate transitions, or () if there is no such loop.

        Raises StudyError for a loop that has no way out.
        """
        edges = self.rules.immediate[self.fired]
        components = self._components(edges)
        looping = edges & (components[self.tails] == components[self.heads])
        trapped = looping & ~np.isin(components[self.tails], components[self.tails[~looping]])
        chosen = trapped if trapped.any() else looping
        if not chosen.any():
            return ()
        loop = np.unique(
            self.fired[chosen & (components[self.tails] == components[self.tails[chosen.argmax()]])]
        )
        names = tuple(self.rules.net.transitions[n].id for n in loop)
        if trapped.any():
            what = f"has a loop of immediate transitions, in which time never passes: {listing(names)}"
            raise self.rules.fault(what, "Give one of them a delay, or a way out of the loop.", loop[0])
        return names

    def check_settles(self) -> None:
        """Raise StudyError if an outcome comes and goes on a cycle that has no way out."""
        endings, which = self.rules.endings(self.markings)
        changing = self.final[self.tails] & (which[self.tails] != which[self.heads])
        if changing.any():
            edge = changing.argmax()
            names = sorted({*endings[which[self.tails[edge]]]} ^ {*endings[which[self.heads[edge]]]})
            remedy = "Let the outcome keep its token, or end the net with an inhibitor arc."
            raise self.rules.fault(
                f"never ends: {listing(names)} comes and goes for ever", remedy, self.fired[edge]
            )


def explore(rules: Rules) -> Reachability | None:
    """A net's reachability graph, or None if there are too many markings to list.

    The search is breadth first, many markings at a time. Raises StudyError if it finds the net unbounded.
    """
    width = rules.initial.shape[1]
    most, batch = min(MOST_MARKINGS, _MOST_CELLS // width), max(1, 4_000_000 // rules.change.size)
    numbers = {keys(rules.initial)[0]: 0}
    waiting, edges, done, size, check_at = list(numbers), [], 0, 0, 200
    while done < len(numbers):
        markings = np.frombuffer(b"".join(waiting[done : done + batch]), np.int32).reshape(-1, width)
        rows, fired = np.nonzero(rules.enabled(rules.ready(markings)))
        known, after = len(numbers), markings[rows] + rules.change[fired]
        heads = [numbers.setdefault(key, len(numbers)) for key in keys(after)]
        waiting += reversed(list(islice(reversed(numbers), len(numbers) - known)))
        edges.append(np.array([rows + done, heads, fired], np.int32).reshape(3, -1))
        done, size = done + len(markings), size + len(heads)
        is_too_large = len(numbers) > most or size > _MOST_EDGES or after.max(initial=0) >= _PLENTY
        if is_too_large or len(numbers) > check_at:
            edges, check_at = [np.hstack(edges)], 4 * len(numbers)
            _check_bounded(_graph(rules, waiting, edges))
        if is_too_large:
            return None
    return _graph(rules, waiting, edges)


def _graph(rules: Rules, markings: list[bytes], edges: list[Numbers]) -> Reachability:
    return Reachability(
        rules, np.frombuffer(b"".join(markings), np.int32).reshape(len(markings), -1), *np.hstack(edges)
    )


def _check_bounded(graph: Reachability) -> None:
    """Looks on the way to the newest markings for firings that add tokens, and can be repeated for ever."""
    rules, markings = graph.rules, graph.markings
    heads, first = np.unique(graph.heads, return_index=True)
    found_by = np.zeros(len(markings), np.intp)
    found_by[heads] = first
    for last in {
        len(markings) - 1,
        int(markings.sum(axis=1).argmax()),
        *markings.argmax(axis=0)[:50].tolist(),
    }:
        path: list[int] = []
        at = last
        while at and len(path) < 300:
            path.append(found_by[at])
            at = graph.tails[path[-1]]
        before, fired = markings[graph.tails[path]], graph.fired[path]
        ends = np.vstack([markings[last], before])
        for end in range(min(len(path), 30)):
            for start in end + np.flatnonzero((before[end:] <= ends[end]).all(axis=1))[:3]:
                growing, own = ends[end] > before[start], fired[end : start + 1]
                steps = before[end : start + 1]
                full = np.where(growing, _PLENTY, steps).astype(np.int32)
                outranked = rules.ready(steps, full) & (rules.priority > rules.priority[own][:, None])
                if rules.ready(full)[np.arange(len(own)), own].all() and not outranked.any():
                    places = listing(rules.net.places[n].id for n in np.flatnonzero(growing))
                    names = listing(dict.fromkeys(rules.net.transitions[n].id for n in own[::-1]))
                    what = f"is unbounded: tokens pile up in {places} without limit, by {names}"
                    remedy = "Add the missing input arc, or cap the place with an inhibitor arc."
                    raise rules.fault(what, remedy, own[0])
