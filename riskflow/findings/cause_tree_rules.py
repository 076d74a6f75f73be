"""Doubts about the fault tree of an initiating event, whose branches are held to the rules for layers."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

from riskflow.findings import (
    credit_rules,
    failed_layer_rules,
    independence_rules,
    layer_column_rules,
    lopa_comment_rules,
    withdrawal_rules,
)
from riskflow.findings.cause_trees import CauseTree, Path
from riskflow.findings.context import ScenarioContext, StudyContext
from riskflow.findings.doubts import (
    Doubt,
    Reading,
    Variant,
    at_least,
    credited_at,
    together,
    with_event,
    with_gate,
    with_scenario,
)
from riskflow.findings.gate_rules import ANY_ONE
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import figure_in
from riskflow.lopa.scenarios import analyse
from riskflow.notation import listing, ratio, scientific
from riskflow.sil_bands import within
from riskflow.study.further import further_in
from riskflow.study.loops import equipment_in
from riskflow.study.model import Cause, Scenario, changed
from riskflow.study.names import tag_key, word_key
from riskflow.study.trees import Event, Gate, top_gates
from riskflow.tables.values.basic import FREQUENCY

_FOR_LAYERS = (
    credit_rules.credit_beyond_ten,
    credit_rules.implausible_credit,
    credit_rules.stacked_modifiers,
    credit_rules.bpcs_rate,
    credit_rules.implausible_frequency,
    independence_rules.operator_twice,
    independence_rules.bpcs_count,
    independence_rules.credited_twice,
    failed_layer_rules.standby_stops_too,
    lopa_comment_rules.layer_comments,
    withdrawal_rules.layer_withdrawn,
    *layer_column_rules.RULES,
)
_A_RESULT = re.compile(r"(?:calculated |top event )?(?:result|frequency)")


def _trees(s: ScenarioContext, a: StudyContext) -> Iterator[tuple[Cause, CauseTree]]:
    return ((x, a.cause_tree(x.gate)) for x in s.entered.causes if x.gate)


def _as_cause(cause: Cause, tree: CauseTree, path: Path) -> Cause:
    start = path.start
    return replace(
        cause,
        name=start.description or start.id,
        frequency=start.frequency,
        gate=None,
        tags=start.tags,
        layers=(*(tree.layers[x] for x in path.branches), *cause.layers),
        origin=start.origin,
        kind=None,
        reference=start.reference or cause.reference,
    )


def branches_as_layers(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """The doubts that the trees' paths and branches would raise if they were typed as causes and layers."""
    paths = [(cause, tree, x) for cause, tree in _trees(s, a) for x in tree.paths]
    if not paths:
        return
    typed = (x for x in s.entered.causes if not x.gate)
    flat = replace(s.entered, causes=(*(_as_cause(*x) for x in paths), *typed))
    result = a.tags.completed(analyse(flat, a.gates, s.result.required_pfh is None))
    branches = {tree.layers[x].name for _, tree, path in paths for x in path.branches}
    as_flat = Variant(changed(a.study, scenarios={flat.id: flat}))
    for doubt in (x for rule in _FOR_LAYERS for x in rule(ScenarioContext(flat, result, ()), a)):
        after = doubt.reading(as_flat).study.scenarios[flat.id].causes if doubt.reading else flat.causes
        changes = [(*x, old, new) for x, old, new in zip(paths, flat.causes, after, strict=False)]
        is_raised = any(old.frequency != new.frequency for *_, old, new in changes)
        if is_raised or any(x in doubt.finding.message for x in branches):
            readings = [y for x in changes for y in _in_the_tree(flat.id, *x)]
            yield replace(doubt, reading=doubt.reading and together(*readings))


def _in_the_tree(
    scenario: str, cause: Cause, tree: CauseTree, path: Path, old: Cause, new: Cause
) -> Iterator[Reading]:
    """The readings that do to the study what was done to a path."""
    if new.frequency != old.frequency:
        yield with_event(path.start.id, partial(_at_least, new.frequency or 0.0))
    for position, (before, after) in enumerate(zip(old.layers, new.layers, strict=True)):
        if after.pfd > before.pfd and position < len(path.branches):
            yield tree.failing_at(path.branches[position], after.pfd)
        elif after.pfd > before.pfd:
            yield with_scenario(scenario, credited_at([before], after.pfd, cause.name))


def _at_least(frequency: float, event: Event) -> Event:
    return replace(event, frequency=max(frequency, event.frequency or 0.0))


def _tags(a: StudyContext, events: Sequence[Event]) -> dict[str, str]:
    tags = (y for x in events for y in (*x.tags, *a.tags.mentions(x.description or "")))
    return {tag_key(x): x for x in tags}


def one_tag_in_two_branches(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a path multiplies different events that are failures of one piece of equipment."""
    for tree, path in ((x, y) for _, x in _trees(s, a) for y in x.paths):
        parts = [(None, [path.start]), *((x, tree.events_of(x)) for x in path.branches if x not in tree.sifs)]
        for (_, first), (branch, second) in combinations(parts, 2):
            common = {x.id for x in first} & {x.id for x in second}
            ours, theirs = (_tags(a, [x for x in own if x.id not in common]) for own in (first, second))
            if branch and (tags := [ours[x] for x in ours if x in theirs]):
                layer = tree.layers[branch]
                message = (
                    f'The fault tree takes credit for "{layer.name}", but {listing(tags)} has already failed '
                    "in another input of that path."
                )
                remedy = "Use one event for one piece of equipment, or correct the tags."
                finding = s.finding("similar-tags", message, remedy, layer.address)
                yield Doubt(replace(finding, tags=tuple(tags)), tree.failing_at(branch, 1))


def layer_in_the_tree(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a layer has the tag of a machine whose failure the cause's tree already counts."""
    for cause, tree in _trees(s, a):
        said = (x.description or "" for branch in tree.layers for x in tree.events_of(branch))
        named = {tag_key(x) for text in said for x in equipment_in(text)[:1]}
        named -= a.tags.named_under(cause.gate or "").keys()  # those go into the joint tree
        for layer in (x for x in cause.layers if x.pfd < 1):
            own = (*layer.tags, *(a.tags.under(layer.sif).values() if layer.sif else ()))
            if tags := [x for x in own if tag_key(x) in named]:
                message = (
                    f'"{layer.name}" relies on {listing(tags)}, which is also in the tree of {cause.gate}.'
                )
                finding = s.finding("credited-twice", message, "Credit it in one place.", layer.address)
                yield s.doubt(finding, credited_at([layer], 1, cause.name), a.gates)


def sif_as_a_figure(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a constant event stands for the scenario's own SIF, or for another that achieves less."""
    for cause, tree in _trees(s, a):
        for branch, sif in (x for x in tree.sifs.items() if x[0].name in a.study.events):
            is_twice = sif in (s.entered.sif, *(x.sif for x in cause.layers if x.pfd < 1))
            pfd = 1.0 if is_twice else a.sifs[sif].calculation.pfd or 1.0
            if not within(pfd, tree.pfds[branch] * ROUNDING):
                why = "the scenario credits again" if is_twice else f"achieves only {scientific(pfd)}"
                message = (
                    f"The event {branch.name} takes {scientific(tree.pfds[branch])} for {sif}, which {why}."
                )
                remedy = (
                    "Take it out of the tree." if is_twice else "Enter the SIF's name as the gate's input."
                )
                source = a.study.events[branch.name].origin.of("probability")
                finding = s.finding("credited-twice" if is_twice else "other-sif", message, remedy, source)
                yield Doubt(finding, tree.failing_at(branch, pfd))


def sif_beyond_its_sil(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a tree takes a lower PFD for a SIF than its HFT or its systematic capability allows."""
    for _, tree in _trees(s, a):
        for branch, sif in tree.sifs.items():
            limits = a.sifs[sif].calculation.limits
            sil = min(
                (y for x in limits for y in (x.sil_architecture, x.sil_systematic) if y is not None),
                default=4,
            )
            if not within(best := 10.0 ** -(sil + 1), tree.pfds[branch]):
                message = (
                    f"{sif} is limited to SIL {sil}, but is credited with {scientific(tree.pfds[branch])}."
                )
                remedy = "Enter it as a layer, with a credit that its SIL allows."
                finding = s.finding("other-sif", message, remedy, a.study.gates[branch.gate].origin)
                yield Doubt(finding, tree.failing_at(branch, best))


def result_on_the_gate(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the row of a cause's gate has the team's own frequency, and that is higher."""
    for cause, _ in _trees(s, a):
        ours, gate = a.gates[cause.gate or ""], a.study.gates[cause.gate or ""]
        for cell in (x for x in further_in(gate.origin) if _A_RESULT.fullmatch(x.title)):
            if ours and (theirs := figure_in(cell, FREQUENCY) or 0.0) > ours * ROUNDING:
                message = f'The gate {gate.id} gives {scientific(ours)} per year, but its row has "{cell}".'
                finding = s.finding("frequency-differs", message, "Check which is correct.", cell.address)
                yield s.doubt(finding, partial(with_more, cause, gate.id, theirs - ours), a.gates)


def sif_in_high_demand(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a tree takes a SIF's PFD against more than one demand a year."""
    for cause, tree in _trees(s, a):
        for branch, sif in tree.sifs.items():
            rate = math.fsum(tree.frequency_of(x, branch) for x in tree.paths if branch in x.branches)
            if a.study.sifs[sif].low_demand and not within(rate, 1):
                message = (
                    f"{sif} is calculated in low demand mode, but the tree of {cause.gate} puts "
                    f"{ratio(rate, against=1)} demands a year on it."
                )
                source = str(a.study.gates[branch.gate].origin)
                yield Doubt(a.sifs[sif].finding("high-demand", message, "Set its Mode to high.", source))


def either_drawn_as_both(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where an AND gate of probabilities is described as the failure of any one input."""
    for cause, tree in _trees(s, a):
        for gate in filter(None, map(a.study.gates.get, tree.under(cause.gate or ""))):
            is_of_layers = gate.kind == "and" and gate.id not in a.study.frequency_gates
            if is_of_layers and ANY_ONE.match(gate.description or ""):
                message = f'The gate {gate.id} is an AND gate, but its description is "{gate.description}".'
                remedy = "Correct the gate's Type, or its description."
                finding = s.finding("comment-differs", message, remedy, gate.origin)
                yield Doubt(finding, with_gate(gate.id, partial(replace, kind="or")))


def tree_left_out(a: StudyContext) -> Iterator[Doubt]:
    """A doubt for each frequency gate with initiating events that reach no scenario, where one seems to need them."""
    study = a.study
    tops = [study.gates[x] for x in top_gates(study.gates) if x in study.frequency_gates]
    causes = [(s, x) for s in a.scenario_parts for x in s.entered.causes] if tops else []
    named = [x.gate or x.event for _, x in causes] + [x.rating.gate for x in study.hazop]
    named += [x.start.gate for x in study.consequences.event_trees]
    named += [x.start.gate for x in study.consequences.nets if x.start]
    used = {*named, *(y for x in study.frequency_gates.intersection(named) for y in a.cause_tree(x).under(x))}
    for gate in (x for x in tops if causes and x.id not in used):
        tree = a.cause_tree(gate.id)
        left = math.fsum(tree.frequency_of(x) for x in tree.paths if x.start.id not in used)
        for s, cause in _meant_for(gate, tree, causes, a) if left else ():
            is_typed = not (cause.gate or cause.event)
            change = at_least({cause.name: left}) if is_typed else partial(with_more, cause, gate.id, left)
            if is_typed and within(left, (cause.frequency or 0.0) * ROUNDING):
                continue
            message = (
                f"The gate {gate.id} has {scientific(left)} events per year that reach no scenario. It may belong "
                f'to "{cause.name}".'
            )
            remedy = "Name it as a Frequency or as a gate's input, or have a waiver approved."
            yield s.doubt(s.finding("frequency-differs", message, remedy, gate.origin), change, a.gates)


def _meant_for(
    gate: Gate, tree: CauseTree, causes: Sequence[tuple[ScenarioContext, Cause]], a: StudyContext
) -> list[tuple[ScenarioContext, Cause]]:
    """The causes that name a part of the tree or have its words or, failing those, whose tree has lost it."""
    parts, words = set(tree.under(gate.id)), word_key(gate.description or gate.id)

    def names_it(cause: Cause) -> bool:
        is_its_source = gate.id in re.findall(r"[\w.-]*\w", cause.reference or "")
        return is_its_source or (cause.gate or cause.event) in parts or word_key(cause.name) == words

    if found := [x for x in causes if names_it(x[1])]:
        return found
    return [x for x in causes if x[1].gate and _has_lost(a, x[1].gate, gate)]


def _has_lost(a: StudyContext, top: str, loose: Gate) -> bool:
    """Whether a gate stands among the rows of a tree, or just under a gate of it that has only one input."""
    own, gates = loose.origin.address, filter(None, map(a.study.gates.get, a.cause_tree(top).under(top)))
    rows = {x.origin.address.row: x for x in gates if x.origin.address[:2] == own[:2]}
    above = rows.get(own.row - 1)
    return above is not None and (len(above.inputs) == 1 or max(rows) > own.row)


def with_more(cause: Cause, name: str, frequency: float, scenario: Scenario) -> Scenario:
    """The scenario with one more cause, which has the layers of `cause`."""
    own = next((x for x in scenario.causes if x.name == cause.name), cause)
    more = replace(own, name=name, frequency=frequency, gate=None, event=None)
    return replace(scenario, causes=(*scenario.causes, more))


RULES = (
    branches_as_layers,
    one_tag_in_two_branches,
    layer_in_the_tree,
    sif_as_a_figure,
    sif_beyond_its_sil,
    sif_in_high_demand,
    result_on_the_gate,
    either_drawn_as_both,
)
STUDY_RULES = (tree_left_out,)
