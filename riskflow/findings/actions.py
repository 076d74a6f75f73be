"""One list of what is to be done, from the verdicts, the findings and the team's recommendations."""

from collections.abc import Iterator

from riskflow.notation import listing
from riskflow.results.findings import Action
from riskflow.results.study import Results

RankedAction = tuple[int, str, str, str, str]  # priority, origin, subject, action, source


def actions(results: Results) -> tuple[Action, ...]:
    """The action register, numbered by priority: upgrades and errors, warnings, then recommendations."""
    items = sorted(
        [*_for_sifs(results), *_for_findings(results), *_recommended(results)], key=lambda item: item[0]
    )
    return tuple(Action(number, *item) for number, item in enumerate(items, 1))


def _for_sifs(results: Results) -> Iterator[RankedAction]:
    for sif in results.sifs:
        if best := next((upgrade for upgrade in sif.upgrades if upgrade.recommended), None):
            yield 1, "upgrade", sif.id, f"{best.summary}.", sif.source
        elif sif.verdict == "fail":
            yield 1, "upgrade", sif.id, sif.upgrade_note or "Redesign it to meet its requirement.", sif.source
        if sif.gaps:
            yield 1, "missing data", sif.id, " ".join(sif.gaps), sif.source


def _for_findings(results: Results) -> Iterator[RankedAction]:
    for finding in results.findings:
        is_listed = finding.code == "band-only"  # as its upgrade
        if finding.level != "note" and not finding.waived and not is_listed:
            text = f"{finding.message} {finding.remedy}"
            yield 1 if finding.level == "error" else 2, finding.code, finding.subject, text, finding.source


def _recommended(results: Results) -> Iterator[RankedAction]:
    """The team's HAZOP and FMEA recommendations. One that several rows make is one action."""
    rows = [("HAZOP", entry.id, entry.recommendation, entry.source) for entry in results.hazop]
    rows += [("FMEA", mode.id, mode.recommendation, mode.source) for mode in results.fmea]
    alike: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for origin, name, text, source in rows:
        if text:
            alike.setdefault((origin, text), []).append((name, source))
    for (origin, text), found in alike.items():
        yield 3, origin, listing(name for name, _ in found), text, found[0][1]
