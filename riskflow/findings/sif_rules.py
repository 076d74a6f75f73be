"""Findings about one safety function."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from riskflow.findings.context import Function
from riskflow.lopa.scenarios import required_pfd
from riskflow.notation import listing, plain, sci, sil_name, span
from riskflow.results.findings import Finding
from riskflow.results.lopa import ScenarioResult
from riskflow.sil import annex_b
from riskflow.sil.calculation import ANNEX_B, TIME_DEPENDENT
from riskflow.sil_bands import within
from riskflow.study.model import Subsystem
from riskflow.study.names import word_key
from riskflow.study.trees import Event

_COMMON_CAUSE = re.compile(r"(?i)ccf|common|beta")
_ROUNDING = 1.02  # by which a typed figure may exceed the one that it was copied from


def band_only(f: Function) -> Iterator[Finding]:
    value, required = f.calculation.measure, f.required
    if value is not None and required.sil and required.in_band(value) and not required.is_met(value):
        yield f.finding(
            "band-only",
            "error",
            f"The {required.measure} of {sci(value)} is in the {sil_name(required.sil)} band, "
            f"and above the required {sci(required.limit)}.",
            "The figure must be met, not only its band. See the upgrades.",
        )


def optimistic_method(f: Function) -> Iterator[Finding]:
    exact = f.calculation.pfd_by(TIME_DEPENDENT)
    strict = f.required.exact or f.required
    if not f.required.per_hour and f.required.is_met(f.calculation.pfd) and not strict.is_met(exact):
        yield f.finding(
            "optimistic-method",
            "error",
            f"The required PFD of {sci(f.required.limit)} is met by {f.calculation.method} "
            f"({sci(f.calculation.pfd)}) and missed by {TIME_DEPENDENT} ({sci(exact)} against {sci(strict.limit)}).",
            "Improve the function until it meets the requirement by both.",
            f.calculation.study.settings.sources.get("method"),
        )


def high_demand(f: Function) -> Iterator[Finding]:
    rate = sum(scenario.demand_rate or 0.0 for scenario in f.scenarios)
    if f.calculation.sif.low_demand and not within(rate, 1):
        yield f.finding(
            "high-demand",
            "error",
            f"It is called on {plain(rate)} times a year, and a PFD describes a function called on once at most.",
            "Set its Mode to high. Only bpcs, alarm, operator and enabling layers count as lowering the demand.",
            f.calculation.sif.origin.of("mode"),
        )


def no_common_cause(f: Function) -> Iterator[Finding]:
    for group in f.calculation.all_groups.values():
        if group.is_redundant and group.beta == 0:
            yield f.finding(
                "no-common-cause",
                "warning",
                f"The {group.voting} group {group.row.id} has a beta of zero, which flatters its redundancy.",
                "Estimate a beta for it.",
                group.row.origin.of("beta"),
            )
    events = f.calculation.drawn_events
    if events and not any(
        e.common_cause or e.group or _COMMON_CAUSE.search(f"{e.id} {e.description}") for e in events
    ):
        tolerances = f.calculation.solver.fault_tolerances()
        if redundant := [event.id for event in events if tolerances.get(event.id)]:
            message = f"Its tree takes {listing(redundant)} for redundant, and has no common cause."
            yield f.finding(
                "no-common-cause",
                "warning",
                message,
                "Add a CCF group, or an event with Common cause set to yes.",
            )


def method_range(f: Function) -> Iterator[Finding]:
    calculation = f.calculation
    governs = calculation.method == ANNEX_B or f.required.per_hour
    for group in filter(annex_b.applies, calculation.groups):
        tested = [item for item in group.exposed_items() if item.du]
        product = sum(item.du * item.testing.mean_interval for item in tested)
        if not within(product, annex_b.MOST_LAMBDA_T):
            yield f.finding(
                "method-range",
                "warning" if governs else "note",
                f"λDU·T is {sci(product, 3)} for {group.row.id}. The Annex B equations overstate the result "
                f"above {annex_b.MOST_LAMBDA_T}.",
                "Rely on the time-dependent figure, or test more often.",
                group.row.origin.of("test_interval"),
            )


def short_mission(f: Function) -> Iterator[Finding]:
    settings = f.calculation.study.settings
    longest = f.calculation.longest_interval
    if settings.mission_time and settings.mission_time < longest:
        yield f.finding(
            "short-mission",
            "error",
            f"The Mission time of {span(settings.mission_time)} ends before the test due after {span(longest)}, "
            "so the average leaves out the worst of that cycle.",
            "Lengthen the Mission time, or enter it as the Test interval of what is replaced then.",
            settings.sources["mission_time"],
        )


def unmatched_tags(f: Function) -> Iterator[Finding]:
    for row in f.calculation.sif.subsystems:
        if row.tags and not row.tags_name_group and not any(member.tag for member in row.members()):
            yield f.finding(
                "unmatched-tags",
                "note",
                f"The tags of {row.id} match neither its channels nor its devices in number, so equipment "
                "that it shares with another row is not recognised.",
                "Give one tag for each channel, or one for each device.",
                row.origin.of("tags"),
            )


def no_requirement(f: Function) -> Iterator[Finding]:
    if not f.scenarios and f.required.limit is None:
        remedy = "Name it in a LOPA scenario, or give it a Target SIL."
        yield f.finding("no-requirement", "warning", "It has no scenario and no target.", remedy)


def target_below_lopa(f: Function) -> Iterator[Finding]:
    sif, required = f.calculation.sif, f.required
    target, field = (sif.target_pfh, "target_pfh") if required.per_hour else (sif.target_pfd, "target_pfd")
    if required.limit is None or not (required.set_by or "").startswith("scenario"):
        return
    if target and not within(target, required.limit * _ROUNDING):
        stated, needed = f"Target {required.measure} of {sci(target)}", sci(required.limit)
    elif sif.target_sil is not None and sif.target_sil < (required.sil or 0):
        stated, needed, field = f"Target SIL of {sif.target_sil}", sil_name(required.sil), "target_sil"
    else:
        return
    message = f"Its {stated} asks less than {required.set_by}, which needs {needed} and governs."
    yield f.finding(
        "target-below-lopa", "warning", message, "Correct the target, or the LOPA.", sif.origin.of(field)
    )


def register_differs(f: Function) -> Iterator[Finding]:
    """An error where the calculation takes more credit than the register allows."""
    sif = f.calculation.sif
    rows = [row for row in sif.subsystems if row.role == "sensor"] or sif.subsystems
    votings = [row.inner_voting or row.voting for row in rows]
    listed = sif.listed_voting
    if listed and votings and (listed.k, listed.n) not in [(voting.k, voting.n) for voting in votings]:
        is_flattered = listed.n - listed.k < min(voting.n - voting.k for voting in votings) or (
            listed.n - listed.k <= votings[0].n - votings[0].k and listed.n > votings[0].n
        )
        calculated = listing(dict.fromkeys(map(str, votings)))
        message = f"The register has the voting {listed}, and the calculation {calculated}."
        yield f.finding(
            "register-differs",
            "error" if is_flattered else "warning",
            message,
            "Make them agree.",
            sif.origin.of("listed_voting"),
        )
    intervals = {row.test_interval for row in sif.subsystems if row.test_interval and row.role != "logic"}
    if sif.listed_interval and intervals and not within(sif.listed_interval, max(intervals) * _ROUNDING):
        calculated = listing(map(span, sorted(intervals)))
        message = f"The register has a test interval of {span(sif.listed_interval)}, and the calculation {calculated}."
        yield f.finding(
            "register-differs", "error", message, "Make them agree.", sif.origin.of("listed_interval")
        )


def split_consequence(f: Function) -> Iterator[Finding]:
    """A tolerable frequency is for a consequence, however many scenarios it is written as."""
    alike: dict[object, list[ScenarioResult]] = defaultdict(list)
    for scenario in f.scenarios:
        if scenario.required_pfd:
            texts = [scenario.description] if scenario.description else f.consequences(scenario)
            for key in filter(None, set(map(word_key, texts))):
                alike[key, scenario.category].append(scenario)
    for parts in {
        tuple(item.id for item in found): found
        for _, found in sorted(alike.items(), key=lambda pair: str(pair[0]))
    }.values():
        total = math.fsum(item.frequency_without_sif or 0.0 for item in parts)
        needed = required_pfd(max(item.tolerable_frequency or 0.0 for item in parts), total)
        if len(parts) > 1 and f.required.limit and not within(f.required.limit, needed):
            is_met = f.calculation.pfd is not None and within(f.calculation.pfd, needed)
            yield f.finding(
                "split-consequence",
                "warning" if is_met else "error",
                f"The scenarios {listing(item.id for item in parts)} have one consequence. Summed, they need a "
                f"PFD of {sci(needed)}, and not {sci(f.required.limit)}.",
                "Give their causes one Scenario name, or describe how their consequences differ.",
                parts[1].source,
            )


def missing_role(f: Function) -> Iterator[Finding]:
    roles = {row.role for row in f.calculation.sif.subsystems}
    absent = [name for role, name in (("sensor", "sensor"), ("final", "final element")) if role not in roles]
    if roles and None not in roles and absent:
        message = f"It has no {listing(absent, 'and no')}, so its figures cover only part of a function."
        yield f.finding("missing-role", "warning", message, "Add the rows, or check the SIF's name on them.")


def perfect_proof_test(f: Function) -> Iterator[Finding]:
    groups = [g for g in f.calculation.all_groups.values() if any(item.du for item in g.own_items())]
    tested: list[Subsystem | Event] = [*(group.row for group in groups), *f.calculation.drawn_events]
    if perfect := [item for item in tested if item.test_interval and item.coverage in (None, 1)]:
        yield f.finding(
            "perfect-proof-test",
            "note",
            f"The proof tests of {listing(item.id for item in perfect)} are taken to find every fault.",
            "Enter the Proof test coverage from the safety manual, and a Mission time.",
            perfect[0].origin.of("coverage"),
        )


def past_useful_life(f: Function) -> Iterator[Finding]:
    mission = f.calculation.study.settings.mission_time
    for device in f.calculation.devices:
        if mission and device.life and mission > device.life:
            yield f.finding(
                "past-useful-life",
                "warning",
                f"The Mission time of {span(mission)} is past the useful life of {device.id}, {span(device.life)}.",
                "Its rates hold only within that life. Plan its replacement, or shorten the Mission time.",
                device.origin.of("life"),
            )


RULES = (
    band_only,
    optimistic_method,
    high_demand,
    split_consequence,
    no_requirement,
    target_below_lopa,
    register_differs,
    no_common_cause,
    missing_role,
    method_range,
    short_mission,
    past_useful_life,
    perfect_proof_test,
    unmatched_tags,
)
