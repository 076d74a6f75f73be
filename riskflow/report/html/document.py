"""The report and the requirements sheets, as HTML."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from riskflow.report.html import templating
from riskflow.report.html.outline import with_outline
from riskflow.report.html.rank_colours import rank_colours
from riskflow.report.html.reading import appendix
from riskflow.report.html.sif_page import SifPage
from riskflow.report.html.worksheet import criteria_grid, data_sources, layer_columns
from riskflow.report.options import WHOLE, ReportOptions
from riskflow.results.findings import Equipment
from riskflow.results.lopa import ScenarioResult
from riskflow.results.operations import SIGNIFICANT
from riskflow.results.sifs import THIN_MARGIN, URGENCY, ProofTest, SifResult
from riskflow.results.study import Results, Revision

_MOST_IN_FULL = 20  # SIFs. Past that, those that pass go without their drawings


def render_html(
    results: Results,
    digest: str,
    options: ReportOptions = WHOLE,
    name: str = "report.html",
    *,
    uses_cache: bool = False,
) -> str:
    """The report as one HTML page or, with `name="srs.html"`, the safety requirements specification."""
    seconds = templating.SECONDS + len(results.sifs) + len(results.hazop) / 100
    context = _context(results, digest, options)
    return with_outline(templating.render(name, context, results.style, seconds, uses_cache=uses_cache))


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
    is_brief = len(results.sifs) > _MOST_IN_FULL and not options.is_full
    worked = [
        sif
        for sif in results.sifs
        if sif.tree and not (is_brief and sif.verdict == "pass" and sif.subsystems)
    ]
    return {
        "results": results,
        "study": results.study,
        "digest": digest,
        "edition": options,
        "is_large": len(results.sifs) > _MOST_IN_FULL,
        "is_brief": is_brief,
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
        "pages": {sif.id: SifPage(sif) for sif in results.sifs},
        "history_on_cover": _fits_on_cover(results.study.revisions),
        "unverified": _unverified(results.scenarios, every_sif),
        "operated": sorted(results.operations.sifs, key=lambda x: URGENCY.index(x.verdict))
        if results.operations
        else [],
        "significant": SIGNIFICANT,
        "thin_margin": THIN_MARGIN,
        "worked": worked,
        "first_worked": _first_worked(worked),
        "with_trees": [sif.id for sif in worked if options.is_full or _needs_tree(sif)],
        "layer_columns": layer_columns(results.scenarios),
        "criteria": criteria_grid(results),
        "data_sources": data_sources(results),
        "cites_bouasla": any(
            "Bouasla" in (x or "")
            for x in (*results.study.notes, *(x.title for x in results.study.references))
        ),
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


def _unverified(scenarios: Iterable[ScenarioResult], sifs: Mapping[str, SifResult]) -> dict[str, list[str]]:
    """For each scenario, those of its SIFs that do not pass, and so may not give what it counts on."""
    return {
        x.id: [name for name in x.sifs if name in sifs and sifs[name].verdict != "pass"] for x in scenarios
    }


def _fits_on_cover(revisions: tuple[Revision, ...]) -> bool:
    """Whether a revision history is that of one document, and short."""
    sheets = {x.source.rpartition("!")[0] for x in revisions}
    return len(sheets) == 1 and sum(1 + len(x.description or "") // 35 for x in revisions) <= 9


def _first_worked(sifs: list[SifResult]) -> dict[tuple[str, str], tuple[str, str]]:
    """For a subsystem whose calculation repeats an earlier one, that one. Each is a SIF and a subsystem."""
    first: dict[object, tuple[str, str]] = {}
    repeats = {}
    for sif in sifs:
        for part in sif.subsystems:
            devices = tuple(tuple(block.name for block in channel) for channel in part.channels)
            alike = (part.working, devices, tuple((x.name, x.value) for x in part.data))
            if part.working and first.setdefault(alike, (sif.id, part.id)) != (sif.id, part.id):
                repeats[sif.id, part.id] = first[alike]
    return repeats


def _needs_tree(sif: SifResult) -> bool:
    """Whether a SIF's fault tree is drawn by default: it fails, or its subsystems' equations do not give it."""
    figures = [(x.pfd if sif.mode == "low" else x.pfh) or 0.0 for x in sif.subsystems if not x.nested]
    total = (sif.pfd if sif.mode == "low" else sif.pfh) or 0.0
    is_shared = any(step.numbers == "see the cut sets" for part in sif.subsystems for step in part.working)
    return sif.verdict == "fail" or not figures or is_shared or 0 < total < 0.95 * sum(figures)


def _device_tests(sif: SifResult) -> list[ProofTest]:
    """The replacements, and the tests of devices that differ from their subsystem's, for format 1 templates."""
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
