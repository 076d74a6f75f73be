"""A net as arrays, and its firing rule."""

import numpy as np
from numpy.typing import NDArray

from riskflow.errors import StudyError, study_error
from riskflow.study.consequences import EXPONENTIAL, FIXED, IMMEDIATE, Net

Markings = NDArray[np.int32]  # a row for each, and a column for each place
Flags = NDArray[np.bool_]
_NO_LIMIT = np.iinfo(np.int32).max


class Rules:
    """A Petri net's firing rule, applied to many markings at once.

    Immediate transitions fire before timed ones, and the higher priority first.
    """

    def __init__(self, net: Net) -> None:
        self.net = net
        places, every = {place.id: n for n, place in enumerate(net.places)}, net.transitions
        self.initial: Markings = np.array([[place.tokens for place in net.places]], np.int32)
        self.change: Markings = np.zeros((len(every), len(places)), np.int32)
        tests = [list(dict.fromkeys((*item.inputs, *item.inhibitors))) for item in every]
        # Each transition tests a few places: least ≤ tokens < limit.
        shape = len(every), max(1, *map(len, tests))
        self._tested, self._least = np.zeros(shape, np.intp), np.zeros(shape, np.int32)
        self._limit = np.full(shape, _NO_LIMIT, np.int32)
        for n, item in enumerate(every):
            for name in {*item.inputs, *item.outputs}:
                self.change[n, places[name]] = item.outputs.get(name, 0) - item.inputs.get(name, 0)
            for slot, name in enumerate(tests[n]):
                self._tested[n, slot], self._least[n, slot] = places[name], item.inputs.get(name, 0)
                self._limit[n, slot] = item.inhibitors.get(name, _NO_LIMIT)
        self.immediate, self.fixed = (
            np.array([x.kind == kind for x in every]) for kind in (IMMEDIATE, FIXED)
        )
        self.delay = np.array([item.delay or 0.0 for item in every])
        self.strength = np.array([1 / (x.delay or 1) if x.kind == EXPONENTIAL else x.weight for x in every])
        self.priority = np.array([x.priority if x.kind == IMMEDIATE else 0 for x in every], np.int16)
        self.outcomes = list(dict.fromkeys(place.outcome for place in net.places if place.outcome))
        self._means = np.array(
            [[place.outcome == name for name in self.outcomes] for place in net.places], bool
        )

    def ready(self, markings: Markings, fuller: Markings | None = None) -> Flags:
        """The transitions whose arcs allow them. Input arcs go by `fuller`, if that is given."""
        fuller = markings if fuller is None else fuller
        ready = np.tile(self.strength > 0, (len(markings), 1))
        for places, least, limit in zip(self._tested.T, self._least.T, self._limit.T, strict=True):
            ready &= (fuller[:, places] >= least) & (markings[:, places] < limit)
        return ready

    def enabled(self, ready: Flags) -> Flags:
        """The transitions that may fire in each marking: those of the highest priority among the `ready`."""
        enabled: Flags = ready & (self.priority == (ready * self.priority).max(axis=1, keepdims=True))
        return enabled

    def endings(self, markings: Markings) -> tuple[list[tuple[str, ...]], NDArray[np.intp]]:
        """The sets of outcomes that these markings stand for, and which of them each has."""
        marked = np.column_stack([(markings > 0) @ self._means, np.zeros(len(markings), bool)])
        packed = np.ascontiguousarray(np.packbits(marked, axis=1))
        _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True, True)
        return [tuple(self.outcomes[n] for n in np.flatnonzero(row)) for row in marked[first]], which

    def tokens(self, marking: Markings) -> dict[str, int]:
        """One marking as token counts by place ID, without the empty places."""
        return {place.id: int(n) for place, n in zip(self.net.places, marking, strict=True) if n}

    def fault(self, what: str, remedy: str, transition: int | None = None) -> StudyError:
        """A StudyError to raise about the net, at its own row or at that of the numbered transition."""
        origin = self.net.origin if transition is None else self.net.transitions[transition].origin
        return study_error(origin, f'the net "{self.net.id}" {what}.', remedy)


def keys(markings: Markings) -> list[bytes]:
    """Each marking (row) as bytes, for use in a set or as a dictionary key."""
    found: list[bytes] = np.ascontiguousarray(markings).view(f"V{4 * markings.shape[1]}").ravel().tolist()
    return found
