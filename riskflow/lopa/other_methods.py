"""The required SIL by the study's SIL matrix and by its risk graph, to stand beside the LOPA's."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

from riskflow.hazards.ranking import likelihood_class
from riskflow.notation import listing, scientific
from riskflow.results.lopa import OtherMethod, ScenarioResult
from riskflow.study.model import MatrixCell, Scenario, SilPath, SilTable, Study
from riskflow.study.names import id_key


def other_methods(study: Study, scenario: Scenario, lopa: ScenarioResult) -> Iterator[OtherMethod]:
    """A scenario's required SIL by the SIL matrix and by the risk graph, where the study has them."""
    severities = list(dict.fromkeys(scenario.severities.values() or filter(None, [scenario.severity])))
    if study.sil_matrix:
        if (
            scenario.severities
            and scenario.severity
            and _paths(study.sil_matrix, {0: scenario.severity}, False)
        ):
            severities.append(scenario.severity)
        yield _method("SIL matrix", study.sil_matrix, severities, {}, scenario.demand_class, lopa.demand_rate)
    if graph := study.risk_graph:
        path = dict(scenario.graph_path)
        demand = path.pop(len(graph.paths[0].classes), None)
        # W is the frequency with the other layers in place. Occupancy and avoidance have branches of their own.
        rate = lopa.frequency_without_sif and math.fsum(
            (cause.frequency or 0.0)
            * math.prod(layer.pfd for layer in cause.layers if layer.kind != "modifier")
            for cause in lopa.causes
        )
        yield _method("risk graph", graph, [path.pop(0)] if 0 in path else severities, path, demand, rate)


def _method(
    name: str,
    table: SilTable,
    severities: Sequence[str],
    path: Mapping[int, str],
    stated: str | None,
    rate: float | None,
) -> OtherMethod:
    """The required SIL by one SIL matrix or risk graph. A class that is not given is taken at its worst."""
    by_rate = None if rate is None else likelihood_class(table.demands, rate)
    demand = stated or by_rate
    found = {severity: _paths(table, {**path, 0: severity}, True) for severity in severities}
    if not (severities and demand):
        return OtherMethod(name, None, f"it has no {'demand class' if severities else 'severity'}", None)
    if unplaced := [severity for severity, paths in found.items() if not paths]:
        return OtherMethod(
            name, None, f"the {name} has no entry for {listing([*unplaced, *path.values()])}", None
        )

    def sil(cell: MatrixCell) -> int:
        return table.sils[cell.rank]

    cells = {
        severity: max((item.cells[demand] for item in paths), key=sil) for severity, paths in found.items()
    }
    worst = max(cells.values(), key=sil)
    basis = ", ".join([*path.values(), demand if stated else f"{demand} ({scientific(rate)} per year)"])
    basis += ": " + ", ".join(f"{severity} gives {cell.rank}" for severity, cell in cells.items())
    if stated and by_rate not in (None, stated):
        basis += f". The demand rate from the LOPA, {scientific(rate)} per year, is in {by_rate}"
    return OtherMethod(name, sil(worst), basis, str(worst.address))


def by_classes(table: SilTable, codes: Sequence[str]) -> tuple[int, list[str]] | None:
    """The required SIL, and the codes that give it, if they have one class for each parameter and the demand."""
    parameters = [
        {id_key(x) for path in table.paths for x in path.classes[n]}
        for n in range(len(table.paths[0].classes))
    ]
    demands = {id_key(x.code): x.code for x in table.demands}
    found = [{x for x in codes if id_key(x) in known and not x.isdigit()} for known in (*parameters, demands)]
    if any(len(x) != 1 for x in found):
        return None
    *classes, demand = (x.pop() for x in found)
    cells = (x.cells[demands[id_key(demand)]] for x in _paths(table, dict(enumerate(classes)), False))
    return max((table.sils[x.rank] for x in cells), default=0), [*classes, demand]


def _paths(table: SilTable, classes: Mapping[int, str], by_digit: bool) -> list[SilPath]:
    def fits(path: SilPath, wanted: Mapping[int, str]) -> bool:
        return all(
            not path.classes[n] or id_key(code) in map(id_key, path.classes[n]) for n, code in wanted.items()
        )

    found = [path for path in table.paths if fits(path, classes)]
    digit = re.fullmatch(r"[A-Za-z]*(\d)", classes[0])
    if found or not (by_digit and digit):
        return found
    return [
        path for path in table.paths if fits(path, {**classes, 0: digit[1]})
    ]  # G4 on rows numbered 1 to 5
