"""A subsystem's inputs with their cells, and its calculation written out."""

import math
from collections.abc import Iterator
from itertools import combinations

import networkx as nx

from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.graph import node_of
from riskflow.faulttree.model import EventNode, GateNode
from riskflow.methods import MEAN_VALUES
from riskflow.notation import decimal, listing, percent, plain, precise, span
from riskflow.results.sifs import Datum, DeviceResult, WorkedStep
from riskflow.sil import annex_b
from riskflow.sil.annex_b_steps import pfd_steps, pfh_steps
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import Group
from riskflow.sil.hardware import safe_failure_fraction
from riskflow.sil.items import undetected_rate
from riskflow.study.model import Device, Settings
from riskflow.study.origin import Origin

_OWN_TESTS = (
    ("Test interval", "test_interval", span),
    ("Proof test coverage", "coverage", percent),
    ("Partial test interval", "partial_interval", span),
    ("Partial test coverage", "partial_coverage", percent),
    ("MTTR", "mttr", span),
)


def _stated(origin: Origin, name: str, field: str, value: str) -> Datum:
    return Datum(name, value, origin.of(field))


def device_result(device: Device) -> DeviceResult:
    """A device's data as the report lists them, each with its cell, and the figures derived from them."""
    origin, data = device.origin, []
    for name, field, rate in (
        ("λDU", "lambda_du", device.lambda_du),
        ("λDD", "lambda_dd", device.lambda_dd),
        ("λSU", "lambda_su", device.lambda_su),
        ("λSD", "lambda_sd", device.lambda_sd),
    ):
        if rate is not None:
            data.append(_stated(origin, name, field, f"{precise(rate)} /h"))
    if device.pfd:
        data.append(_stated(origin, "PFD", "pfd", precise(device.pfd)))
    if device.pfd_interval:
        data.append(_stated(origin, "PFD interval", "pfd_interval", span(device.pfd_interval)))
        data.append(Datum("λDU from the PFD", f"{precise(undetected_rate(device))} /h", None))
    if (sff := safe_failure_fraction(device)) is not None:
        data.append(Datum("SFF", percent(sff), origin.of("sff") if sff == device.sff else None))
    for name, field, value, unit in (
        ("Type", "type", device.type, ""),
        ("SC", "sc", device.sc, ""),
        ("Certified SIL", "certified_sil", device.certified_sil, ""),
        ("Prior use", "prior_use", device.prior_use, ""),
        ("MTTR", "mttr", device.mttr, " h"),
        ("Safe MTTR", "safe_mttr", device.safe_mttr, " h"),
        ("Error factor", "error_factor", device.error_factor, ""),
    ):
        if value is not None:
            data.append(
                _stated(origin, name, field, f"{value if isinstance(value, str) else plain(value)}{unit}")
            )
    return DeviceResult(device.id, device.description, tuple(data), device.reference, str(origin))


def inputs(group: Group, settings: Settings) -> Iterator[Datum]:
    """The voting, test, repair and common cause inputs of a group, each with its cell or as a default."""
    row, origin, items = group.row, group.row.origin, list(group.own_items())

    def datum(name: str, field: str, value: str) -> Datum:
        return Datum(name, value, origin.of(field) if getattr(row, field) is not None else None)

    yield datum("Voting", "voting", str(row.inner_voting or row.voting))
    if row.test_interval:
        yield datum("Test interval", "test_interval", span(row.test_interval))
    if row.voting.n > 1:
        source = origin.of("beta") if row.beta is not None else settings.sources.get("default_beta")
        yield Datum("β", percent(group.beta), source)
        if any(item.dd for item in group.items()):
            yield datum("βD", "beta_d", percent(group.beta_d))
        if group.pds and group.is_redundant:
            yield Datum("PDS factor C", decimal(group.ccf_factor), settings.sources.get("common_cause_model"))
    if row.voting.diagnostic and (row.switch_over is not None or any(item.dd for item in items)):
        yield datum("Switch-over K", "switch_over", f"{percent(group.switch_over)}, for a PFH only")
    if tested := [item for item in items if not item.constant]:
        plain_items = [item for item in tested if item.mttr == row.mttr] or tested
        yield datum("MTTR", "mttr", listing(dict.fromkeys(f"{plain(item.mttr)} h" for item in plain_items)))
        if row.mrt is not None:
            yield datum("MRT", "mrt", f"{plain(row.mrt)} h")
        yield datum("Proof test coverage", "coverage", percent(1.0 if row.coverage is None else row.coverage))
    if row.partial_interval:
        yield datum("Partial test interval", "partial_interval", span(row.partial_interval))
        yield datum("Partial test coverage", "partial_coverage", percent(row.partial_coverage))
    for device, own in dict.fromkeys((x.name, x.own) for x in row.members() if x.own):
        for name, field, show in _OWN_TESTS:
            if getattr(own, field) is not None:
                yield _stated(own.origin, f"{name}, {device}", field, show(getattr(own, field)))
    if row.staggered:
        yield datum("Staggered", "staggered", "yes")
    if row.test_offset:
        yield datum("Test offset", "test_offset", span(row.test_offset))
    if row.test_duration:
        scope = "one channel at a time" if row.bypass == "channel" else "whole group"
        yield datum("Bypass for a test (D)", "test_duration", f"{plain(row.test_duration)} h, {scope}")
    if row.detected:
        yield datum("Detected failures", "detected", row.detected)
    if row.response_time is not None:
        yield datum("Response time", "response_time", f"{plain(row.response_time)} s")


def working(calculation: Calculation, group: Group) -> tuple[WorkedStep, ...]:
    """The worked steps of a group's PFDavg or PFH; empty if it lacks data.

    They follow the Annex B equation where there is one, and otherwise the tree. A PFDavg from the tree is
    worked at mean values, as is every PFDavg where that method governs.
    """
    if not calculation.solver.is_known(calculation.node(group)):
        return ()
    if not calculation.sif.low_demand:
        return tuple(pfh_steps(group)) if annex_b.applies(group) else _frequency_steps(calculation, group)
    if annex_b.applies(group) and calculation.method != MEAN_VALUES:
        return tuple(pfd_steps(group))
    return _mean_value_steps(calculation, calculation.node(group))


def _frequency_steps(calculation: Calculation, group: Group) -> tuple[WorkedStep, ...]:
    parts = calculation.solver.criticalities(calculation.node(group))
    if not parts:
        return ()
    steps = [
        WorkedStep(
            name,
            "λ × P(its failure is critical)",
            f"{precise(rate)} × {precise(share)}",
            f"{precise(rate * share)} /h",
        )
        for name, (rate, share) in parts.items()
    ]
    if rate := sum(inner.switch_over_rate for inner in group.groups()):
        steps.append(WorkedStep("Switch-over", "2·(1−K)·λDD", "", f"{precise(rate)} /h"))
    return (*steps, WorkedStep(group.row.id, "Σ", "", f"{precise(calculation.group_pfh(group))} /h"))


def _mean_value_steps(calculation: Calculation, top: str) -> tuple[WorkedStep, ...]:
    graph = calculation.tree.graph
    names = list(nx.dfs_postorder_nodes(graph, top))
    values = calculation.solver.probabilities(MEAN_VALUES, names)
    steps: dict[tuple[str, str, str], list[str]] = {}
    for name in names:
        node = node_of(graph, name)
        if isinstance(node, EventNode):
            formula, numbers = _event_formula(node.model or Unavailability())
        else:
            below = [{item} | nx.descendants(graph, item) for item in graph.successors(name)]
            if sum(map(len, below)) > len(set().union(*below)):
                formula, numbers = "exact, with shared equipment counted once", "see the cut sets"
            else:
                formula, numbers = _gate_formula(node, [values[item] for item in graph.successors(name)])
        steps.setdefault((formula, numbers, precise(values[name])), []).append(name)
    return tuple(WorkedStep(", ".join(found), *step) for step, found in steps.items())


def _event_formula(model: Unavailability) -> tuple[str, str]:
    if model.outage:
        return "D/T", f"{decimal(model.outage.duration)}/{decimal(model.outage.interval, 6)}"
    if not model.hidden:
        return "constant", precise(model.constant)
    first = model.hidden[0]
    if len(model.hidden) == 1 and not (model.constant or first.repair or first.lag):
        return "1 − (1 − e^(−λT))/λT", f"λT = {precise(first.rate)} × {decimal(first.interval, 6)}"
    terms = [
        f"{precise(p.rate)} × ({decimal(p.interval, 6)}/2 + {decimal(p.repair + p.lag)})"
        for p in model.hidden
    ]
    if model.constant:
        return "≈ Σ λ·(T/2 + MRT) + λDD·MTTR", " + ".join([*terms, precise(model.constant)])
    return "≈ Σ λ·(T/2 + MRT)", " + ".join(terms)


def _gate_formula(gate: GateNode, inputs: list[float]) -> tuple[str, str]:
    if gate.kind == "or":
        return "1 − Π(1 − q)", "1 − " + "".join(f"(1 − {precise(q)})" for q in inputs)
    if gate.kind == "and":
        return "Π q", " × ".join(map(precise, inputs))
    m, n = gate.at_least or 1, len(inputs)
    if len(set(map(precise, inputs))) == 1:
        terms = " + ".join(f"{math.comb(n, j)}·q^{j}·(1 − q)^{n - j}" for j in range(m, n + 1))
        return terms.replace("·(1 − q)^0", "").replace(")^1 ", ") "), f"q = {precise(inputs[0])}"
    if math.comb(n, m) > 10:
        return f"P(at least {m} of {n} fail)", f"q = {', '.join(map(precise, inputs))}"
    products = (" × ".join(map(precise, chosen)) for chosen in combinations(inputs, m))
    return f"≈ Σ Π q, over each set of {m}", " + ".join(products)
