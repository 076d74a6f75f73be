"""The results as flat tables, for results.xlsx and for DataFrames."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from riskflow.notation import span
from riskflow.results.consequences import EventTreeResult, NetResult
from riskflow.results.study import Results

Context = tuple[object, Mapping[str, object]]  # a result, and the columns that come from its parents


@dataclass(frozen=True)
class ResultTable:
    """The definition of one flat table: its name, its space-separated columns and the source of its rows."""

    name: str
    column_names: str
    records: Callable[[Results], Iterable[Context]]

    @property
    def columns(self) -> list[str]:
        """The column names, in order."""
        return self.column_names.split()

    def rows(self, results: Results) -> list[list[Any]]:
        """One list of cell values for each record. A tuple of names becomes one text, joined by "; "."""
        names = [(name, _FIELDS.get(name, name)) for name in self.columns]
        return [
            [
                "; ".join(value)
                if type(value := given[name] if name in given else getattr(record, field)) is tuple
                else value
                for name, field in names
            ]
            for record, given in self.records(results)
        ]


_FIELDS = {"str": "spurious_trip_rate"}


def _own(name: str) -> Callable[[Results], Iterable[Context]]:
    return lambda results: ((record, {}) for record in getattr(results, name))


def _operated(name: str) -> Callable[[Results], Iterable[Context]]:
    return lambda results: ((record, {}) for record in getattr(results.operations, name, ()))


def _under(parents: str, key: str, name: str) -> Callable[[Results], Iterable[Context]]:
    return lambda results: (
        (record, {key: parent.top if parents == "trees" else parent.id} | _methods(record))
        for parent in getattr(results, parents)
        for record in getattr(parent, name)
    )


def _methods(record: object) -> dict[str, object]:
    return {f"pfd_{name.replace('-', '_')}": pfd for name, pfd in getattr(record, "methods", {}).items()}


def _causes(results: Results) -> Iterable[Context]:
    for scenario in results.scenarios:
        yield from ((x, {"scenario": scenario.id, "sif": x.sif or scenario.sif}) for x in scenario.causes)


def _reading(results: Results) -> Iterable[Context]:
    for sheet in results.reading.sheets:
        yield from ((part, vars(sheet)) for part in sheet.cells)


def _layers(results: Results) -> Iterable[Context]:
    for scenario in results.scenarios:
        for cause in scenario.causes:
            yield from ((layer, {"scenario": scenario.id, "cause": cause.name}) for layer in cause.layers)


def _data(results: Results) -> Iterable[Context]:
    for device in results.devices:
        yield from ((datum, {"subject": device.id}) for datum in device.data)
    for sif in results.sifs:
        for subsystem in sif.subsystems:
            yield from ((datum, {"subject": f"{sif.id} / {subsystem.id}"}) for datum in subsystem.data)


def _designs(results: Results) -> Iterable[Context]:
    if found := results.optimization:
        marked = [item for search in found.searches for item in search.marked]
        for design in (*(item.design for item in marked if item.role == "today"), *found.designs):
            parts = tuple(
                f"{x.id}: {x.voting} {x.device}, {span(x.test_interval)}" for x in design.subsystems
            )
            yield design, {"subsystems": parts, "marked": tuple(x.role for x in marked if x.design is design)}


def _measures(results: Results) -> Iterable[Context]:
    if results.optimization and (choice := results.optimization.measures):
        best = choice.within_budget
        yield from ((row, {"within_budget": best and row.measure in best.measures}) for row in choice.worth)


def _endings(results: Results) -> Iterable[Context]:
    models: list[EventTreeResult | NetResult] = [*results.event_trees, *results.nets]
    for model in models:
        for ending in model.endings:
            low, high = ending.interval or (None, None)
            given = {
                "model": model.id,
                "outcome": ending.name,
                "low_95": low,
                "high_95": high,
                "source": model.source,
            }
            for case in _CASES:
                placed = getattr(ending, case)
                given |= {
                    f"frequency_{case}": placed and placed.frequency,
                    f"risk_{case}": placed and placed.risk,
                }
            yield ending, given


def _sequences(results: Results) -> Iterable[Context]:
    for tree in results.event_trees:
        for sequence in tree.sequences:
            branches = tuple(f"{branch.step}: {branch.answer}" for branch in sequence.branches)
            yield sequence, {"event_tree": tree.id, "branches": branches}


_CASES = ("without_sif", "with_sif", "upgraded")
_METHODS = "pfd_time_dependent pfd_iec_61508_6 pfd_mean_values"
TABLES = (
    ResultTable(
        "sifs",
        "id description verdict mode required_pfd required_pfh required_sil pfd pfh rrf achieved_sil limited_by "
        f"sil_pfd sil_architecture sil_systematic method {_METHODS} str mttfs pfs scenarios gaps source margin unit "
        "demand_rate residual_frequency waiver_note",
        lambda results: ((sif, _methods(sif)) for sif in results.sifs),
    ),
    ResultTable("conditions", "sif id name status evidence", _under("sifs", "sif", "conditions")),
    ResultTable(
        "questions",
        "sif condition question reason remedy code subject source",
        _under("sifs", "sif", "questions"),
    ),
    ResultTable("checks", "sif name required achieved status", _under("sifs", "sif", "checks")),
    ResultTable(
        "subsystems",
        f"sif id role voting nested test_interval pfd pfh share {_METHODS} str mttfs pfs tags source",
        _under("sifs", "sif", "subsystems"),
    ),
    ResultTable(
        "limits",
        "sif place device type sff hft basis sil_architecture sil_systematic",
        _under("sifs", "sif", "limits"),
    ),
    ResultTable(
        "upgrades",
        f"sif summary meets recommended pfd pfh {_METHODS} str cost extra_cost achieved_sil reason notes at_beta "
        "recommendation",
        _under("sifs", "sif", "upgrades"),
    ),
    ResultTable(
        "operated_sifs",
        "id verdict design_verdict moved_by mode pfd required_pfd pfh required_pfh required_sil design design_required "
        "from_rates from_test_dates from_bypasses projected demands demand_rate lopa_demand_rate demand_chance "
        "demand_factor is_high_demand failed_demands spurious_trips expected_trips trip_chance tests failed_tests "
        "late_tests bypass_hours overdue reasons source",
        _operated("sifs"),
    ),
    ResultTable(
        "operated_devices",
        "device items failures hours design_rate rate site_rate rate_70 posterior_mean posterior_70 chance sifs source",
        _operated("devices"),
    ),
    ResultTable(
        "overdue_tests", "tag kind interval last_test due days risk sifs source", _operated("overdue")
    ),
    ResultTable("interval_advice", "sif subsystem interval proposed source", _operated("intervals")),
    ResultTable("designs", "sif number marked pfd pfh str cost subsystems summary", _designs),
    ResultTable(
        "measures",
        "measure description cost chosen within_budget averted cost_per_event disproportion source",
        _measures,
    ),
    ResultTable(
        "sensitivities",
        "sif subject parameter low_input at_low high_input at_high",
        _under("sifs", "sif", "sensitivities"),
    ),
    ResultTable(
        "margins", "sif subsystem parameter current limit unbounded", _under("sifs", "sif", "margins")
    ),
    ResultTable(
        "hazop",
        "id node deviation cause consequence safeguards severity likelihood frequency risk recommendation source "
        "severities",
        lambda results: (
            (x, {"severities": tuple(map(" ".join, x.severities.items()))}) for x in results.hazop
        ),
    ),
    ResultTable(
        "scenarios",
        "id description severity sif frequency_without_sif tolerable_frequency required_pfd required_pfh "
        "required_rrf required_sil frequency_with_sif tolerable hazop source sifs",
        _own("scenarios"),
    ),
    ResultTable(
        "causes",
        "scenario name frequency gate mitigated_frequency tags source sif",
        _causes,
    ),
    ResultTable("layers", "scenario cause name kind barrier pfd applies_to tags reference source", _layers),
    ResultTable("trees", "top method probability frequency cut_set_count", _own("trees")),
    ResultTable(
        "importance",
        "top event birnbaum fussell_vesely criticality raw rrw",
        _under("trees", "top", "importance"),
    ),
    ResultTable("cut_sets", "top events probability frequency", _under("trees", "top", "cut_sets")),
    ResultTable(
        "criteria",
        "scenario category severity frequency_without_sif tolerable_frequency required_pfd required_pfh "
        "required_sil source",
        _under("scenarios", "scenario", "criteria"),
    ),
    ResultTable(
        "other_methods",
        "scenario method required_sil basis source",
        _under("scenarios", "scenario", "other_methods"),
    ),
    ResultTable(
        "dependence",
        "scenario tags category frequency_without_sif required_pfd required_sil frequency_with_sif tolerable "
        "assumptions",
        lambda results: ((x.dependence, {"scenario": x.id}) for x in results.scenarios if x.dependence),
    ),
    ResultTable(
        "hazards",
        "id kind severity frequency_before risk_before frequency_after risk_after region",
        _own("hazards"),
    ),
    ResultTable(
        "endings",
        "model outcome severity probability low_95 high_95 "
        + "".join(f"frequency_{case} risk_{case} " for case in _CASES)
        + "source",
        _endings,
    ),
    ResultTable("sequences", "event_tree branches outcome frequency", _sequences),
    ResultTable(
        "nets", "id solver markings timed_markings dead_markings histories seed source", _own("nets")
    ),
    ResultTable(
        "zones",
        "outcome effect label threshold unit distance screened reaches reference source",
        _under("outcomes", "outcome", "zones"),
    ),
    ResultTable(
        "severities",
        "outcome category severity basis screened gaps source",
        _under("outcomes", "outcome", "suggestions"),
    ),
    ResultTable(
        "fmea",
        "id component tags mode cause effect safeguards severity occurrence detection rpn figure feeds source "
        "likelihood rpn_after",
        _own("fmea"),
    ),
    ResultTable(
        "findings",
        "level code subject message remedy source waived waiver_reason waiver_approved_by",
        lambda results: ((finding, vars(case)) for finding in results.findings for case in finding.cases),
    ),
    ResultTable(
        "actions",
        "number priority origin subject action source id owner due status is_closed is_raised",
        _own("actions"),
    ),
    ResultTable("trace", "hazop scenario causes layers sif tags", _own("trace")),
    ResultTable(
        "equipment", "tag shared causes layers sifs failure_modes scenarios hazop", _own("equipment")
    ),
    ResultTable("data", "subject name value source", _data),
    ResultTable("kept", "source column value", _own("kept")),
    ResultTable(
        "own_results",
        "subject part figure header theirs ours agrees basis at_risk source",
        _own("own_results"),
    ),
    ResultTable("reading", "file sheet hidden taken_for state reason count ranges", _reading),
    ResultTable("inputs", "file sha256", _own("inputs")),
)
