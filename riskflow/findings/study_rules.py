"""Findings about the HAZOP and about the data."""

from collections.abc import Iterator

from riskflow.findings.context import StudyContext
from riskflow.hazards.regions import BY_PLACE
from riskflow.notation import listing, scientific
from riskflow.results.finding_codes import new_finding
from riskflow.results.findings import Finding
from riskflow.results.hazards import HazopResult, Residual
from riskflow.study.lists import NONE_FOUND, SIF_TAG
from riskflow.study.names import tag_key, word_key


def no_lopa(a: StudyContext) -> Iterator[Finding]:
    """A finding for each HAZOP entry that is ranked unacceptable and has not been taken to LOPA.

    It is an error if the entry relies on a SIF whose other scenarios are traced to the HAZOP.
    """
    reached = {name for scenario in a.scenarios for name in scenario.hazop}
    traced = {tag_key(sif): sif for scenario in a.scenarios if scenario.hazop for sif in scenario.sifs}
    for entry in a.hazop.values() if a.matrix else ():
        if a.matrix and a.matrix.regions.get(entry.risk or "") == "unacceptable" and entry.id not in reached:
            message = f"{entry.id} is ranked {entry.risk} (intolerable) and has not been taken to LOPA."
            remedy = 'Name it in the HAZOP column of a scenario. "riskflow lopa" drafts the rows.'
            named = (
                tag_key(word) for text in entry.safeguards for word in SIF_TAG.findall(text) + text.split()
            )
            sifs = tuple(dict.fromkeys(traced[key] for key in named if key in traced))
            message += (
                f" It relies on {listing(sifs)}, whose target may therefore be too low." if sifs else ""
            )
            yield new_finding(
                "no-lopa", entry.id, message, remedy, entry.source, sifs, level="error" if sifs else "warning"
            )


def scenario_total(a: StudyContext) -> Iterator[Finding]:
    """A finding for each scenario with several SIFs whose total frequency is too high or unknown.

    One SIF may meet its own share while another misses its own, or has no figure.
    """
    for scenario in a.scenarios:
        if scenario.sifs and not scenario.sif and scenario.tolerable_frequency and not scenario.tolerable:
            total = (
                "cannot be calculated"
                if scenario.tolerable is None
                else f"is {scientific(scenario.frequency_with_sif, against=scenario.tolerable_frequency)} per year"
            )
            message = (
                f"With {listing(scenario.sifs)} in place, the total mitigated frequency {total}, "
                f"against a TMEL of {scientific(scenario.tolerable_frequency, against=scenario.frequency_with_sif)}."
            )
            remedy = "Complete or improve the SIF with the largest contribution, or add an IPL."
            yield new_finding("scenario-total", scenario.id, message, remedy, scenario.source, scenario.sifs)


def matrix_regions(a: StudyContext) -> Iterator[Finding]:
    """A finding where nothing states which ranks of the risk matrix are unacceptable."""
    if a.matrix and a.hazop and a.scenarios and a.matrix.regions_by in (None, BY_PLACE):
        worst = [rank for rank, region in a.matrix.regions.items() if region == "unacceptable"]
        outcome = (
            f"{listing(worst)} was assumed to be, from its position on the matrix"
            if worst
            else "no entry was checked for a LOPA"
        )
        message = f"The study does not state which ranks are intolerable, so {outcome}."
        remedy = 'Add the key "Unacceptable ranks" to the Study table.'
        yield new_finding(
            "matrix-regions",
            "Risk matrix",
            message,
            remedy,
            a.matrix.source,
            level="note" if worst else "warning",
        )


def unranked(a: StudyContext) -> Iterator[Finding]:
    """One finding for all the HAZOP entries that have a consequence and no place on the risk matrix."""
    entries = [
        x
        for x in a.hazop.values()
        if x.risk is None
        and (x.severity or (x.consequence and not any(map(NONE_FOUND.match, (x.cause, x.consequence)))))
    ]
    if a.matrix and entries:
        message = (
            f"These entries cannot be ranked on the risk matrix: {listing(entry.id for entry in entries)}."
        )
        remedy = "Give each a severity, and a likelihood that one of the matrix's classes covers."
        yield new_finding("unranked", "HAZOP", message, remedy, entries[0].source)


def rank_differs(a: StudyContext) -> Iterator[Finding]:
    """A finding for each risk rank, initial or residual, on which the team and the matrix disagree."""
    legend = a.matrix.legend if a.matrix else {}
    for entry in a.hazop.values():
        ratings: list[HazopResult | Residual | None] = [entry, entry.residual]
        for rated in filter(None, ratings):
            stated, risk = word_key(rated.stated_risk or ""), word_key(rated.risk or "")
            meaning = word_key(legend.get(rated.risk or "", ""))
            is_comparable = stated and risk and stated[0].isdigit() == risk[0].isdigit()
            is_word = not risk.isdigit() and not {*stated, *risk} <= set(
                "iv"
            )  # H may stand for High, but not I for II
            initials = word_key("".join(word[0] for word in (rated.risk or "").split()))
            is_alike = stated in (risk, initials) if " " in (rated.risk or "") else stated == risk
            is_alike = is_alike or (is_word and (stated.startswith(risk) or risk.startswith(stated)))
            if is_comparable and not (is_alike or meaning.startswith(stated)):
                message = f"The entry is ranked {rated.stated_risk}, but the matrix gives {rated.risk}."
                yield new_finding("rank-differs", entry.id, message, "Correct the rank.", entry.source)


def untested_rate(a: StudyContext) -> Iterator[Finding]:
    """A finding for each event with a failure rate that is neither tested nor marked as repairable.

    A forgotten Test interval would make a hidden failure look a thousand times rarer.
    """
    for event in a.study.events.values():
        if event.failure_rate and not (event.test_interval or event.repairable):
            sifs = a.users.get(event.id, ())
            yield new_finding(
                "untested-rate",
                event.id,
                "The event has a failure rate and an MTTR but no Test interval, so its failures were "
                "treated as detected.",
                "If they are, set Repairable to yes. If not, enter the Test interval.",
                event.origin.of("test_interval"),
                sifs,
                level="error" if sifs else "warning",
            )


def no_source(a: StudyContext) -> Iterator[Finding]:
    """A finding for each table that has failure data, frequencies or credits with no Source."""
    causes = [cause for scenario in a.study.scenarios.values() for cause in scenario.causes]
    lacking = {
        "Devices": [(d.id, d.origin.of("reference")) for d in a.study.devices.values() if not d.reference],
        "Events": [
            (e.id, e.origin.of("reference")) for e in a.study.events.values() if not (e.reference or e.device)
        ],
        "LOPA": [(c.name, c.origin.of("reference")) for c in causes if not (c.reference or c.gate)],
        "Layers": [
            (x.name, str(x.address)) for c in causes for x in c.layers if x.pfd < 1 and not x.reference
        ],
    }
    for table, found in lacking.items():
        if found:
            message = f"No data source is given for {listing(dict(found))}."
            yield new_finding("no-source", table, message, "Fill in the Source column.", found[0][1])


def remarks(a: StudyContext) -> Iterator[Finding]:
    """The remarks made while reading the study, as findings.

    Where nothing says which SIFs an error concerns, it concerns all.
    """
    for r in a.study.remarks:
        sifs = () if r.level != "error" else tuple(a.study.sifs) if r.sifs is None else r.sifs
        remedy = " ".join([r.remedy, *(f"{str(choice).removeprefix('- ')}." for choice in r.choices)])
        yield new_finding(r.code, r.subject, r.message, remedy, r.source, sifs, level=r.level)


RULES = (
    no_lopa,
    scenario_total,
    matrix_regions,
    unranked,
    rank_differs,
    untested_rate,
    no_source,
    remarks,
)
