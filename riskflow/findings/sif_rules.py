"""Findings about one safety function."""

import re
from collections import Counter
from collections.abc import Iterator

from riskflow.findings import plausible
from riskflow.findings.context import SifContext
from riskflow.findings.doubts import Doubt, adding, tested_every, with_rows, with_sif
from riskflow.methods import ANNEX_B, TIME_DEPENDENT
from riskflow.notation import YEAR, listing, plain, ratio, scientific, sil_name, span
from riskflow.results.findings import Finding
from riskflow.sil import annex_b
from riskflow.sil.calculation import Calculation
from riskflow.sil_bands import HIGHEST_SIL, within
from riskflow.study.model import Subsystem
from riskflow.study.names import tag_key
from riskflow.study.trees import Event

PARTS = {"sensor": "sensor", "logic": "logic solver", "final": "final element"}
_SOLENOID = re.compile(r"(?i)(?:solenoid|sov)(?: valve)?")
_ROUNDING = 1.02  # by which a typed figure may exceed the one that it was copied from


def band_only(f: SifContext) -> Iterator[Finding]:
    """A finding where the PFDavg or PFH is in the required SIL band and still misses the required figure."""
    value, required = f.calculation.failure_measure, f.required
    if value is not None and required.sil and required.in_band(value) and not required.is_met(value):
        yield f.finding(
            "band-only",
            f"The {required.term} of {scientific(value, against=required.limit)} is in the "
            f"{sil_name(required.sil)} band, "
            f"but does not meet the target of {scientific(required.limit, against=value)}.",
            "The numerical target must be met, as well as the SIL band. See the upgrades.",
        )


def optimistic_method(f: SifContext) -> Iterator[Finding]:
    """A finding where the study's method meets the required PFD and the time-dependent method does not."""
    exact = f.calculation.pfd_by(TIME_DEPENDENT)
    strict = f.required.exact or f.required
    if not f.required.per_hour and f.required.is_met(f.calculation.pfd) and not strict.is_met(exact):
        yield f.finding(
            "optimistic-method",
            f"The target PFDavg of {scientific(f.required.limit, against=f.calculation.pfd)} is met by "
            f"the {f.calculation.method} method "
            f"({scientific(f.calculation.pfd, against=f.required.limit)}), but not by the {TIME_DEPENDENT} method "
            f"({scientific(exact, against=strict.limit)} against {scientific(strict.limit, against=exact)}).",
            "Improve the SIF until it meets the target by both methods.",
            f.calculation.study.settings.sources.get("method"),
        )


def high_demand(f: SifContext) -> Iterator[Finding]:
    """A finding for a low demand SIF that is called on more than once a year."""
    rate = f.demand_rate or 0.0
    if f.calculation.sif.low_demand and not within(rate, 1):
        yield f.finding(
            "high-demand",
            f"The demand rate is {ratio(rate, against=1)} per year. Low demand mode and PFDavg apply "
            "only up to one demand per year.",
            "Set its Mode to high. Only bpcs, alarm, operator and enabling layers count as lowering the demand.",
            f.calculation.sif.origin.of("mode"),
        )


def method_range(f: SifContext) -> Iterator[Finding]:
    """A finding for each group whose λDU·T is too large for the Annex B equations to be accurate."""
    calculation = f.calculation
    governs = calculation.method == ANNEX_B or f.required.per_hour
    for group in filter(annex_b.applies, calculation.groups):
        tested = [item for item in group.exposed_items() if item.du]
        product = sum(item.du * item.testing.mean_interval for item in tested)
        if not within(product, annex_b.MOST_LAMBDA_T):
            yield f.finding(
                "method-range",
                f"λDU·T is {ratio(product, against=annex_b.MOST_LAMBDA_T)} for {group.row.id}. The "
                "Annex B equations overstate the result "
                f"above {annex_b.MOST_LAMBDA_T}.",
                "Rely on the time-dependent figure, or test more often.",
                group.row.origin.of("test_interval"),
                level="warning" if governs else "note",
            )


def unmatched_tags(f: SifContext) -> Iterator[Finding | Doubt]:
    """A finding for each subsystem whose tags match neither its channels nor its devices in number.

    More tags than channels may be further equipment, which makes it a doubt.
    """
    calculation = f.calculation
    for row in calculation.sif.subsystems:
        placed = {member.tag for member in row.members()}
        left = [tag for tag in row.tags if tag not in placed]
        if not left or row.tags_name_group or None not in placed:
            continue
        message = f"The tags of {row.id} match neither its channels nor its devices in number"
        remedy, source = "Give one tag for each channel, or one for each device.", row.origin.of("tags")
        kinds = Counter(re.sub(r"^\d+-|[-\d].*", "", tag_key(tag)) for tag in left)
        devices, role = {member.name.lower() for member in row.members()}, calculation.roles.get(row.id)
        surplus = max(kinds.values()) / row.voting.n - 1
        if len(placed) > 1 and surplus <= 0:
            continue  # some of its devices have their tags, and no tag is one too many
        if role == "final" and len(kinds) > 1 and _lacks_valves(calculation):
            yield f.finding(
                "unmatched-tags", f"{message}, and no valve has data.", remedy, source, level="error"
            )
        elif surplus > 0 and role != "logic" and len(devices) == len(row.channels[0]):
            group = calculation.all_groups[row.id]
            own = (
                calculation.governing_group_pfd(group)
                if calculation.sif.low_demand
                else calculation.group_pfh(group)
            )
            message += ", so it may have more equipment than was calculated."
            finding = f.finding("unmatched-tags", message, remedy, source)
            yield Doubt(finding, adding(row.id, surplus * (own or 0.0)))
        else:
            message += ", so equipment that it shares with another row is not recognised."
            yield f.finding("unmatched-tags", message, remedy, source)


def _lacks_valves(calculation: Calculation) -> bool:
    """Whether the SIF's final elements are solenoids and nothing else."""
    rows = (row for row in calculation.sif.subsystems if calculation.roles.get(row.id) == "final")
    return all(_SOLENOID.fullmatch(member.name) for row in rows for member in row.members())


def no_requirement(f: SifContext) -> Iterator[Finding]:
    """A finding for a SIF that has neither a LOPA scenario nor a target."""
    if not f.scenarios and f.required.limit is None:
        remedy = "Name it in a LOPA scenario, or give it a Target SIL."
        yield f.finding("no-requirement", "The SIF has no LOPA scenario and no target.", remedy)


def target_below_lopa(f: SifContext) -> Iterator[Finding]:
    """A finding where a SIF's stated target is less strict than its LOPA requires."""
    sif, required = f.calculation.sif, f.required
    target, field = (sif.target_pfh, "target_pfh") if required.per_hour else (sif.target_pfd, "target_pfd")
    if required.limit is None or not (required.set_by or "").startswith("scenario"):
        return
    if target and not within(target, required.limit * _ROUNDING):
        stated, needed = f"Target {required.measure} of {scientific(target)}", scientific(required.limit)
    elif sif.target_sil is not None and sif.target_sil < (required.sil or 0):
        stated, needed, field = f"Target SIL of {sif.target_sil}", sil_name(required.sil), "target_sil"
    else:
        return
    message = f"The {stated} is less strict than {required.set_by}, which requires {needed} and governs."
    yield f.finding("target-below-lopa", message, "Correct the target, or the LOPA.", sif.origin.of(field))


def register_differs(f: SifContext) -> Iterator[Finding | Doubt]:
    """A finding where the SIF register has another voting, or a longer test interval, than calculated.

    A voting is an error where the calculation takes more credit than the register allows. An interval is a
    doubt.
    """
    sif = f.calculation.sif
    rows = [row for row in sif.subsystems if row.role == "sensor"] or sif.subsystems
    votings = [row.inner_voting or row.voting for row in rows]
    listed = sif.listed_voting
    if listed and votings and (listed.k, listed.n) not in [(voting.k, voting.n) for voting in votings]:
        is_optimistic = listed.n - listed.k < min(voting.n - voting.k for voting in votings) or (
            listed.n - listed.k <= votings[0].n - votings[0].k and listed.n > votings[0].n
        )
        calculated = listing(dict.fromkeys(map(str, votings)))
        message = f"The voting is {listed} in the SIF register, but {calculated} in the calculation."
        yield f.finding(
            "register-differs",
            message,
            "Make them agree.",
            sif.origin.of("listed_voting"),
            level="error" if is_optimistic else "warning",
        )
    intervals = {row.test_interval for row in sif.subsystems if row.test_interval and row.role != "logic"}
    if sif.listed_interval and intervals and not within(sif.listed_interval, max(intervals) * _ROUNDING):
        calculated = listing(map(span, sorted(intervals)))
        message = (
            f"The proof test interval is {span(sif.listed_interval)} in the SIF register, but {calculated} "
            "in the calculation."
        )
        finding = f.finding("register-differs", message, "Make them agree.", sif.origin.of("listed_interval"))
        names = [row.id for row in sif.subsystems if row.test_interval and row.role != "logic"]
        yield Doubt(
            finding, with_rows(sif.id, names, lambda row: tested_every(row, sif.listed_interval or 0.0))
        )


def missing_role(f: SifContext) -> Iterator[Finding]:
    """A finding where a SIF shows no sensor, logic solver or final element, and does not declare that."""
    calculation = f.calculation
    roles, sif = calculation.roles, calculation.sif
    lacking = [name for role, name in PARTS.items() if role not in (*roles.values(), *sif.absent)]
    if not (roles and lacking):
        return
    if unknown := [name for name, role in roles.items() if role is None]:
        message = (
            f"No {listing(lacking, 'or')} could be identified: the role of {listing(unknown)} is not stated."
        )
        remedy = (
            'Fill in the Role of each. If the SIF has no such part, name it under "Has no" in the SIFs table.'
        )
    else:
        message = f"The SIF has no {listing(lacking, 'and no')}, so the calculation covers only part of it."
        remedy = 'Add the rows. If the SIF has no such part, name it under "Has no" in the SIFs table.'
    yield f.finding("missing-role", message, remedy)


def response_time_differs(f: SifContext) -> Iterator[Finding]:
    """A finding where the subsystems take longer than the SIF's own Response time, which may be a limit."""
    sif = f.calculation.sif
    slowest: dict[str | None, float] = {}  # two valves may close at the same time
    for row in sif.subsystems:
        role = f.calculation.roles.get(row.id)
        slowest[role] = max(slowest.get(role, 0.0), row.response_time or 0.0)
    summed = sum(slowest.values())
    if sif.response_time and not within(summed, sif.response_time * _ROUNDING):
        message = (
            f"The Response time is {plain(sif.response_time)} s, but the subsystems take {plain(summed)} s."
        )
        remedy = "If it is a requirement, the SIF is too slow. If not, make them agree."
        yield f.finding("register-differs", message, remedy, sif.origin.of("response_time"))


def implausible_target(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a Target PFH allows so many dangerous failures that it may be meant per year."""
    sif = f.calculation.sif
    if not sif.low_demand and sif.target_pfh and not within(sif.target_pfh, plausible.MOST_TARGET_PFH):
        message = f"The Target PFH allows {scientific(sif.target_pfh * YEAR)} dangerous failures per year."
        remedy = "Enter it per hour, or write its unit."
        finding = f.finding("implausible-criterion", message, remedy, sif.origin.of("target_pfh"))
        yield Doubt(finding, with_sif(sif.id, target_pfh=sif.target_pfh / YEAR))


def sil_4_review(f: SifContext) -> Iterator[Finding]:
    """A finding for a SIL 4 requirement, which calls for a review of the process and the other layers."""
    if f.required.sil == HIGHEST_SIL:
        yield f.finding(
            "sil-4-review",
            "The target is SIL 4, which calls for a review of whether process changes or further IPLs could reduce it.",
            "Lower the requirement, or record the review as a waiver.",
        )


def perfect_proof_test(f: SifContext) -> Iterator[Finding]:
    """A finding where proof tests are taken to find every fault: their coverage is 100% or empty."""
    groups = [g for g in f.calculation.all_groups.values() if any(item.du for item in g.own_items())]
    tested: list[Subsystem | Event] = [*(group.row for group in groups), *f.calculation.drawn_events]
    if perfect := [item for item in tested if item.test_interval and item.coverage in (None, 1)]:
        yield f.finding(
            "perfect-proof-test",
            f"A proof test coverage of 100% is assumed for {listing(item.id for item in perfect)}.",
            "Enter the Proof test coverage from the safety manual, and a Mission time.",
            perfect[0].origin.of("coverage"),
        )


RULES = (
    band_only,
    optimistic_method,
    high_demand,
    sil_4_review,
    no_requirement,
    target_below_lopa,
    register_differs,
    missing_role,
    response_time_differs,
    implausible_target,
    method_range,
    perfect_proof_test,
    unmatched_tags,
)
