"""The report and the requirements sheets, as HTML."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from riskflow.report.html import templating
from riskflow.report.html.rank_colours import rank_colours
from riskflow.report.html.reading import appendix
from riskflow.report.options import WHOLE, ReportOptions
from riskflow.results.findings import Equipment
from riskflow.results.sifs import URGENCY, ProofTest, SifResult
from riskflow.results.study import Results

_MOST_IN_FULL = 20  # SIFs. Past that, those that pass go without their drawings


def render_html(
    results: Results, digest: str, options: ReportOptions = WHOLE, name: str = "report.html"
) -> str:
    """The report as one HTML page or, with `name="srs.html"`, the safety requirements specification."""
    seconds = templating.SECONDS + len(results.sifs) + len(results.hazop) / 100
    return templating.render(name, _context(results, digest, options), results.style, seconds)


def _context(whole: Results, digest: str, options: ReportOptions) -> dict[str, Any]:
    results = replace(options.of(whole), files={}, style={})
    own_trees = {sif.tree: None for sif in results.sifs}
    every_sif = {
        sif.id: sif for sif in whole.sifs
    }  # an extract's scenario may rely on one that it leaves out
    errors = defaultdict(list)
    for finding in results.findings:
        for name in finding.sifs if finding.is_open_error else ():
            errors[name].append(finding.code)
    return {
        "results": results,
        "study": results.study,
        "digest": digest,
        "edition": options,
        "is_large": len(results.sifs) > _MOST_IN_FULL,
        "is_brief": len(results.sifs) > _MOST_IN_FULL and not options.is_full,
        "left_out": options.left_out(whole, results) if options.subjects else None,
        "house_files": list(whole.style),
        "title": results.study.heading,
        "by_urgency": sorted(results.sifs, key=lambda sif: (URGENCY.index(sif.verdict), sif.margin or 0.0)),
        "sif_numbers": {sif.id: number for number, sif in enumerate(results.sifs, 1)},
        "sifs": {sif.id: sif for sif in results.sifs},
        "shares": {
            x.id: [vars(y) | {"sif": every_sif.get(y.sif or "")} for y in x.shares]
            for x in results.scenarios
            if x.shares
        },
        "device_tests": {sif.id: _device_tests(sif) for sif in results.sifs},
        "reading": appendix(results),
        "error_codes": dict(errors),
        "traced": _traced(results),
        "equipment": _equipment(results),
        "verdicts": Counter(sif.verdict for sif in results.sifs),
        "on_waivers": [sif.id for sif in results.sifs if sif.waiver_note],
        "risks": Counter(entry.risk for entry in results.hazop),
        "colours": rank_colours(results.matrix) if results.matrix else {},
        "trees": {tree.top: tree for tree in results.trees},
        "sif_trees": own_trees,
        "other_trees": [tree for tree in results.trees if tree.top not in own_trees],
    }


def _device_tests(sif: SifResult) -> list[ProofTest]:
    """The replacements, and the tests of the subsystems whose devices are not all tested alike."""
    apart = tuple(f"{part.id}: " for part in sif.subsystems)
    return [
        test
        for test in sif.tests
        if test.kind == "replace" or (test.kind != "overhaul" and test.subject.startswith(apart))
    ]


def _traced(results: Results) -> dict[str | None, dict[str, None]]:
    """The HAZOP entries behind each SIF."""
    entries: dict[str | None, dict[str, None]] = defaultdict(dict)
    for row in results.trace:
        if row.hazop:
            entries[row.sif][row.hazop] = None
    return entries


def _equipment(results: Results) -> list[list[Equipment]]:
    """The equipment grouped into table rows: tags with the same users share a row."""
    alike = defaultdict(list)
    for item in results.equipment:
        alike[replace(item, tag="")].append(item)
    return list(alike.values())
