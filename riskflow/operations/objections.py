"""What stands between a SIF and a pass as operated, apart from its doubts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from riskflow.notation import count, listing, percent, ratio, scientific
from riskflow.operations.equipment import PARTIAL, PROOF
from riskflow.operations.figures import Operated
from riskflow.operations.logbook import Logbook
from riskflow.results import operations as causes
from riskflow.results.operations import DeviceRecord
from riskflow.results.sifs import SifResult, Verdict
from riskflow.sil.checks import checks, shortfall
from riskflow.sil_bands import HIGHEST_SIL
from riskflow.study.names import tag_key

_SHARE_TO_NAME = 0.2  # of what the records add, from which a cause is named


class Objection(NamedTuple):
    """One reason why a SIF does not pass, with the verdict that it leaves and the records that it comes from."""

    verdict: Verdict
    causes: tuple[str, ...]
    words: str


def to_design(design: SifResult) -> Iterator[Objection]:
    """What no record can mend. A missed PFDavg or PFH is not among that."""
    if any(check.status == "missed" for check in design.checks[1 if design.margin is not None else 0 :]):
        yield Objection(
            "fail", (), "Its design misses a requirement that no record can meet. See its own pages."
        )
    elif design.verdict == "incomplete" or design.gaps or design.questions:
        yield Objection("incomplete", (), "Its design has open questions or missing data. See its own pages.")


def to_figures(sif: Operated) -> Iterator[Objection]:
    """The limits that it misses with the updated rates, its history and its demands."""
    required, value = sif.required, sif.least if sif.judged is None else sif.judged
    if required.limit is not None and (not required.is_met(value) or (required.sil or 0) > HIGHEST_SIL):
        span = " over the design's span of time" if required.is_met(sif.achieved) else ""
        words = (
            f"Its {required.term}{span} is {'at least ' if sif.judged is None else ''}"
            f"{scientific(value, against=required.limit)} against a target of "
            f"{scientific(required.limit, against=value)}."
        )
        yield Objection("fail", causes_of(sif), words)
    elif required.is_met(sif.judged) and not required.is_met(sif.rated):
        words = (
            "It meets its target only by more tests than the design asks for. Enter the shorter intervals."
        )
        yield Objection("incomplete", (causes.TEST_DATES,), words)
    before = sif.function.statuses
    # A better rate raises the safe failure fraction, and that earns no credit.
    both = {sif.function.calculation: causes.DEMANDS} if required is not sif.function.required else {}
    if sif.calculation is not sif.function.calculation:
        both[sif.calculation] = causes.RATES
    for calculation, cause in both.items():
        for check in checks(calculation, required)[1:]:
            if check.status != "met" and check.status != before[check.name] != "missed":
                before = before | {check.name: check.status}
                yield Objection(
                    "fail" if check.status == "missed" else "incomplete", (cause,), shortfall(check)
                )
    if sif.sif.low_demand and sif.demands.is_high_demand:
        yield Objection(
            "incomplete",
            (causes.DEMANDS,),
            f"At {ratio(sif.demands.rate, against=1)} demands a year it is in high demand mode, where a PFDavg "
            "does not apply. Remove the cause of the demands, or verify it by its PFH.",
        )
    against_limit = sif.trips._replace(assumed=sif.sif.trip_limit)
    if against_limit.is_contradiction:
        yield Objection(
            "fail",
            (causes.TRIPS,),
            f"It had {count(sif.trips.events, 'spurious trip')}, which has a chance of "
            f"{percent(float(f'{against_limit.chance:.2g}'))} at its limit of {scientific(sif.sif.trip_limit)} a year.",
        )


def causes_of(sif: Operated) -> tuple[str, ...]:
    """The records that bring its figure and its target closer, the largest first. Small ones are left out."""
    limit, design_limit = sif.required.limit or 0.0, sif.function.required.limit or 0.0
    added = {
        causes.RATES: (sif.rated or 0.0) - (sif.design or 0.0),
        causes.TEST_DATES: sif.from_test_dates,
        causes.BYPASSES: sif.from_bypasses if sif.judged is not None else sif.least * bool(sif.bypass_hours),
        causes.DEMANDS: design_limit - limit,
    }
    least = _SHARE_TO_NAME * sum(x for x in added.values() if x > 0)
    return tuple(name for name in sorted(added, key=lambda x: -added[x]) if added[name] >= least > 0)


def to_records(
    sif: Operated, log: Logbook, overdue: Sequence[str], devices: Mapping[str, DeviceRecord]
) -> Iterator[Objection]:
    """Where the records do not show that it is kept as the design assumes."""
    units, name = sif.history.units, sif.sif.id
    tags = {tag_key(tag): tag for unit in units for tag in unit.tags}

    def gap(cause: str, words: str) -> Objection:
        return Objection("incomplete", (cause,), words)

    yield from (gap(causes.RECORDS, words) for words in log.gaps)
    if overdue:
        yield gap(causes.TEST_DATES, f"The test of {listing(overdue)} is overdue. Do it, or add its record.")
    if untagged := dict.fromkeys(x.place for x in units if x.interval and not x.tags):
        yield gap(causes.RECORDS, f"No record can be matched to {listing(untagged)}. Enter its Tags.")
    lost = [
        x
        for x in log.records.problems
        if x.is_lost and (name in x.sifs or tags.keys() & map(tag_key, x.tags) or not (x.tags or x.sifs))
    ]
    if lost:
        more = f" There are {len(lost) - 1} more such." if lost[1:] else ""
        yield gap(causes.RECORDS, f"{lost[0].source}: {lost[0].message} {lost[0].remedy}{more}")
    if unrated := [x.device for x in units if x.device in devices and not devices[x.device].design_rate]:
        words = f"{listing(dict.fromkeys(unrated))} failed dangerously, and has no λDU to update. Enter one."
        yield gap(causes.RATES, words)
    if unrepaired := [tag for key, tag in tags.items() if _awaits_retest(key, log)]:
        words = f"The last test of {listing(unrepaired)} is not a pass. Add the result, or the retest after its repair."
        yield gap(causes.RECORDS, words)
    if failed := log.failed_demands.get(name):
        tested = (key for unit in units if unit.interval for key in unit.keys)
        if waiting := dict.fromkeys(tags[x] for x in tested if not (log.passed(x) >= failed[-1].time).any()):
            yield gap(
                causes.FAILED_DEMAND,
                f"It is not recorded as working on the demand at {failed[-1].source}. Find the cause, and proof "
                f"test {listing(waiting)}.",
            )


def _awaits_retest(key: str, log: Logbook) -> bool:
    failed = log.failed_tests.get(key)
    return bool(failed and not any((log.passed(key, x) >= failed[-1].time).any() for x in (PROOF, PARTIAL)))
