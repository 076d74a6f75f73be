"""The inputs and results that the review rules are given, for a SIF, a scenario and the whole study."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from riskflow.findings.cause_trees import CauseTree
from riskflow.findings.doubts import Doubt, ScenarioEdit, with_scenario
from riskflow.findings.follow_up import followed_up
from riskflow.findings.recommendations import recommendations
from riskflow.hazards.ranking import Ranking
from riskflow.lopa.scenarios import analyse
from riskflow.notation import instead_of
from riskflow.results.consequences import EventTreeResult, NetResult, OutcomeResult
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Action, Finding
from riskflow.results.hazards import Hazard, HazopResult, Matrix
from riskflow.results.lopa import ScenarioResult
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import checks
from riskflow.sil.outputs import Compared, compare_outputs
from riskflow.sil.requirement import Requirement
from riskflow.sil.trees import Tree
from riskflow.study.lists import SIF_TAG, tags_in
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.model import HazopEntry, Rating, Scenario, Study
from riskflow.study.names import tag_key
from riskflow.trace.equipment import Sharing, Tags


@dataclass(frozen=True)
class SifContext:
    """What the rules know about one SIF."""

    calculation: Calculation
    required: Requirement
    scenarios: Sequence[ScenarioResult]
    demand_rate: float | None

    @cached_property
    def statuses(self) -> dict[str, str]:
        """The status of each of the SIF's checks with no doubt applied, by the check's name."""
        return {check.name: check.status for check in checks(self.calculation, self.required)}

    @cached_property
    def outputs(self) -> Compared:
        """Its final elements, against those that the study's own cause and effect matrix marks."""
        return compare_outputs(self.calculation)

    def finding(
        self, code: str, message: str, remedy: str, source: str | None = None, *, level: str | None = None
    ) -> Finding:
        """A finding about this SIF, at the level that its code declares unless another is given."""
        sif = self.calculation.sif
        return new_finding(code, sif.id, message, remedy, source or str(sif.origin), (sif.id,), level=level)


@dataclass(frozen=True)
class ScenarioContext:
    """One scenario, or the part that one of its SIFs protects, as entered and as calculated."""

    entered: Scenario
    result: ScenarioResult
    sharings: Sequence[Sharing]

    def finding(
        self, code: str, message: str, remedy: str, source: object = None, *, level: str | None = None
    ) -> Finding:
        """A finding about this scenario, at the level that its code declares unless another is given."""
        place = str(source or self.result.source)
        finding = new_finding(
            code, self.result.id, message, remedy, place, self.entered.protectors, level=level
        )
        # A waiver may name the layer whose cell it points to by its tag.
        layers = (x for cause in self.entered.causes for x in cause.layers if x.address is source)
        tags = tuple(dict.fromkeys(tag for x in layers for tag in (*x.tags, *tags_in(x.name))))
        return replace(finding, tags=tags) if tags else finding

    def doubt(self, finding: Finding, change: ScenarioEdit, gates: Mapping[str, float | None]) -> Doubt:
        """The finding as a doubt that tries `change`. Its message gains any stricter requirement."""
        message = finding.message + self.corrected(change, gates)
        return Doubt(replace(finding, message=message), with_scenario(self.entered.id, change))

    def corrected(self, change: ScenarioEdit, gates: Mapping[str, float | None]) -> str:
        """The requirement after a change, as a sentence. Empty if it is no stricter."""
        result = analyse(change(self.entered), gates, self.result.required_pfh is None)
        name, new, old = ("PFH", result.required_pfh, self.result.required_pfh)
        if new is None:
            name, new, old = ("PFDavg", result.required_pfd, self.result.required_pfd)
        is_stricter = new and old and new < old
        return f" With this corrected, the target {name} is {instead_of(new, old)}." if is_stricter else ""


@dataclass(frozen=True)
class StudyContext:
    """What the rules know about the whole study: its inputs, and its results before any verdict."""

    study: Study
    matrix: Matrix | None
    hazop: Mapping[str, HazopResult]
    hazards: Sequence[Hazard]
    scenarios: Sequence[ScenarioResult]
    sifs: Mapping[str, SifContext]
    scenario_parts: Sequence[ScenarioContext]
    gates: Mapping[str, float | None]  # their frequencies
    tags: Tags
    ranking: Ranking
    event_trees: Sequence[EventTreeResult]
    nets: Sequence[NetResult]
    outcomes: Sequence[OutcomeResult]

    @cached_property
    def cause_tree(self) -> Callable[[str], CauseTree]:
        """Gives the tree under a frequency gate, read as causes and layers."""
        return cache(partial(CauseTree, self.study))

    @cached_property
    def ratings(self) -> dict[str, Rating]:
        """Each HAZOP entry's severity and likelihood as entered, by the entry's ID."""
        return {entry.id: entry.rating for entry in self.study.hazop}

    @cached_property
    def entries(self) -> dict[str, HazopEntry]:
        """Each HAZOP entry as entered, by its ID."""
        return {entry.id: entry for entry in self.study.hazop}

    @cached_property
    def open_recommendations(self) -> dict[str, list[Action]]:
        """The team's recommendations that are not closed, by the HAZOP entry or the scenario that makes them."""
        found: dict[str, list[Action]] = defaultdict(list)
        for action in followed_up(recommendations(self.study.paperwork), self.study.paperwork.tracked):
            for subject in () if action.is_closed else action.subjects:
                found[subject].append(action)
        return found

    @cached_property
    def categories(self) -> dict[str, set[str]]:
        """The categories of harm that the scenarios carry for each HAZOP entry, by its ID."""
        found: dict[str, set[str]] = defaultdict(set)
        for scenario in self.study.scenarios.values():
            for name in scenario.hazop:
                found[name].update(scenario.severities, (x.category or "safety" for x in scenario.criteria))
        return found

    @cached_property
    def citations(self) -> Counter[str]:
        """How many scenarios name each HAZOP entry."""
        return Counter(name for scenario in self.scenarios for name in set(scenario.hazop))

    @cached_property
    def uncited(self) -> dict[str, list[HazopResult]]:
        """The HAZOP entries that reach no scenario, by the key of each SIF that their safeguards name.

        A trip that is named by its sensor counts too, and so does the SIF of a scenario that the entry refers to.
        """
        found: dict[str, list[HazopResult]] = defaultdict(list)
        for entry in (x for x in self.hazop.values() if x.id not in self.citations):
            keys = {tag_key(name) for text in entry.safeguards for name in SIF_TAG.findall(text)}
            trips = (x for x in entry.safeguards if "trip" in x.lower() and not SIF_TAG.search(x))
            refs = (y for x, y in self.entries[entry.id].origin.extra.items() if "lopa" in x.lower())
            keys.update(
                tag_key(y) for x in refs if x in self.study.scenarios for y in self.study.scenarios[x].sifs
            )
            sensors = (x for y in trips for x in equipment_in(y) if loop_of(x).is_sensor)
            for key in keys.union(*(self.sifs_by_tag.get(tag_key(x), ()) for x in sensors)):
                found[key].append(entry)
        return found

    @cached_property
    def sifs_by_tag(self) -> dict[str, set[str]]:
        """The keys of the SIFs whose subsystems have each tag, by its key."""
        found: dict[str, set[str]] = defaultdict(set)
        for sif in self.study.sifs.values():
            for tag in (x for row in sif.subsystems for x in row.tags):
                found[tag_key(tag)].add(tag_key(sif.id))
        return found

    @cached_property
    def safeguarded(self) -> dict[str, list[HazopEntry]]:
        """The HAZOP entries, by the key of each tag among their safeguards."""
        found: dict[str, list[HazopEntry]] = defaultdict(list)
        for entry in self.study.hazop:
            for tag in tags_in("; ".join(entry.safeguards)):
                found[tag_key(tag)].append(entry)
        return found

    @cached_property
    def results(self) -> dict[str, ScenarioResult]:
        """Each whole scenario's LOPA result, by its ID."""
        return {scenario.id: scenario for scenario in self.scenarios}

    @cached_property
    def users(self) -> dict[str, tuple[str, ...]]:
        """The SIFs whose trees, or whose causes' trees, hold each device and each event."""
        found: dict[str, dict[str, None]] = {}
        for sif, function in self.sifs.items():
            for name, event in function.calculation.solver.events.items():
                for used in filter(None, (event.device, name if name in self.study.events else None)):
                    found.setdefault(used, {})[sif] = None
            for gate in {cause.gate for item in function.scenarios for cause in item.causes if cause.gate}:
                for name in self.study.events.keys() & Tree(self.study, gate).graph.nodes:
                    found.setdefault(name, {})[sif] = None
        return {name: tuple(sifs) for name, sifs in found.items()}
