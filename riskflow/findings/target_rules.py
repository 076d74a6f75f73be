"""Doubts where a cell that no calculation uses asks more of a SIF than it is held to.

A cell is known by the terms of its header and the form of its value, in whichever table it stands.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from riskflow.findings import texts
from riskflow.findings.comments import contradicted, contradicted_by
from riskflow.findings.context import ScenarioContext, SifContext, StudyContext
from riskflow.findings.doubts import Doubt, asking, tolerating, with_scenario
from riskflow.findings.plausible import ROUNDING
from riskflow.findings.quantities import figure_in
from riskflow.lopa.other_methods import by_classes, other_methods
from riskflow.notation import scientific, sil_name
from riskflow.study.further import Further, further_in
from riskflow.study.lists import SIF_TAG
from riskflow.study.model import Criterion, Scenario
from riskflow.study.names import id_key, tag_key, word_key
from riskflow.study.restatements import TARGET_SIL, TOLERABLE, Restatement
from riskflow.tables.lopa import category_of
from riskflow.tables.values.basic import FRACTION, FREQUENCY, RATE
from riskflow.tables.values.matrix_classes import matrix_class
from riskflow.tables.words import words_of

_ASKED = re.compile(r"requir|target|integrity|\bsil\b|performance|\bm(?:ax|in)|limit|allow|tolera|needed")
_NOT_ASKED = re.compile(r"achiev|calculat|verifi|result|capab|certif|claim|without|before")
_PAST = re.compile(r"(?i)previous|former|\bold\b|option|\brev\b|original")
_A_SIL = re.compile(r"(?:(?:target|required|assigned|min\w*) )?[seac]il(?: (?:target|required|level))?")
_OF_A_SIL = {"sil", "required", "target", "class", "lopa", "sif", "hazop", "safety", "environment", "asset"}
_OF_AN_RRF = {"rrf", "required", "target", "lopa", "sif"}
_RRF = re.compile(r"(?i)\bRRF(?: of| at least|[ =:>≥])*(\d[\d,]*(?:\.\d+)?)(?![\d,]* ?(?:-|–|to) ?\d)")
_A_PART = ("sensor", "logic", "final", "subsystem", "device", "layer", "safe", "su", "sd")
_HAZARD_RATE = re.compile(r"(?i)hazard(?:ous event)? rate.*(?:/ ?|per )h")
_A_LIMIT = re.compile(r"(?i)\b(?:tmel|tmef|tef|tolerable|target|severity|frequency|likelihood|class)\b|/ ?yr")


def _is_current(cell: Further) -> bool:
    """Whether a header could be of what is asked now, and is not of a result or of an earlier revision."""
    return not (_NOT_ASKED.search(cell.title) or _PAST.search(cell.header))


def _own_cells(f: SifContext) -> list[Further]:
    cells = (*texts.cells_of_sif(f), *f.calculation.sif.listed)
    return [x for x in cells if _is_current(x)]


def _applies(key: Further, f: SifContext) -> bool:
    """Whether a key of the Study table is for this SIF, by any SIF, SIL or demand mode that it names."""
    sif, level = f.calculation.sif, re.search(r"\bsil ?(\d)", key.header.lower())
    mode = re.search(r"\b(low|high|continuous)\b", key.header.lower())
    named = set(map(tag_key, SIF_TAG.findall(key.header))) or {tag_key(sif.id)}
    is_its_own = tag_key(sif.id) in named and (not level or int(level[1]) == f.required.sil)
    is_asked = _ASKED.search(key.title) and _is_current(key)
    return bool(is_asked) and is_its_own and (not mode or (mode[1] == "low") == sif.low_demand)


def _sil_in(cell: Further) -> int:
    """The SIL that a cell asks for, or 0."""
    words, level = words_of(cell.header), re.fullmatch(r"(?i)(?:[SEAC]?IL ?)?([1-4])", cell.text)
    is_asked = words.has("sil") and words.terms <= _OF_A_SIL and not (words.unknown or "max" in cell.title)
    is_asked = is_asked or cell.title in ("integrity requirement", "integrity target")
    if cell.title in ("target", "requirement") and (stated := re.match(r"SIL ?([1-4])\b", cell.text)):
        return int(stated[1])
    return int(level[1]) if level and (is_asked or _A_SIL.fullmatch(cell.title)) else 0


def _sil_doubt(f: SifContext, cell: Further) -> Doubt:
    return contradicted_by(f, "The SIF is held to a lower SIL", cell, asking(sil=_sil_in(cell)))


def _limit_in(cell: Further, *, per_hour: bool) -> float | None:
    """The PFD or, with `per_hour`, the PFH that a cell asks for."""
    words, is_asked = words_of(cell.header), _ASKED.search(cell.title)
    # A least PFD, or a greatest RRF, is a cap on what may be claimed.
    if words.has(*_A_PART) or re.search(
        r"\bmin\w* (?:\w+ )?pf[dh]|\bmax\w* (?:\w+ )?(?:rrf|risk red)", cell.title
    ):
        return None
    if per_hour:
        is_a_rate = words.has("pfh") or {"d", "lambda"} <= words.terms or _HAZARD_RATE.search(cell.header)
        return figure_in(cell, RATE) if is_asked and is_a_rate else None
    if is_asked and (rrf := _RRF.search(cell.text)):
        return 1 / max(1.0, float(rrf[1].replace(",", "")))
    if words.has("rrf") and words.terms <= _OF_AN_RRF and not words.unknown and cell.text.isdecimal():
        return 1 / max(1, int(cell.text))
    if is_asked and words.has("pfd"):
        return figure_in(cell, FRACTION)
    is_of_safety = is_asked and re.fullmatch(
        r"(?:required|target|min\w*|safety|sif| )*availability", cell.title
    )
    share = figure_in(cell, FRACTION) if is_of_safety else None
    return 1 - share if share and 0.5 < share < 1 else None


def more_asked(f: SifContext) -> Iterator[Doubt]:
    """A doubt where a further cell asks a higher SIL, RRF or HFT, or a lower PFD or PFH, than the SIF is held to."""
    required, calculation = f.required, f.calculation
    keys = (x for x in calculation.study.settings.further if _applies(x, f))
    # A form's labels are on each of its rows.
    rows = (x for x in calculation.sif.subsystems if x.origin.extra)
    labels = {str(y): y for x in rows for y in further_in(x.origin) if y.title in ("target", "requirement")}
    for cell in (*_own_cells(f), *keys, *labels.values()):
        limit = _limit_in(cell, per_hour=required.per_hour)
        if limit and limit * ROUNDING < (required.limit or 1.0):
            reading = asking(pfh=limit) if required.per_hour else asking(limit=limit)
            yield contradicted_by(f, f"The SIF is held to a higher {required.term}", cell, reading)
        elif _sil_in(cell) > (required.sil or 0):
            yield _sil_doubt(f, cell)
        elif re.search(r"\bhft\b|fault tolerance", cell.title) and _ASKED.search(cell.title):
            role = next((x for x in ("sensor", "logic", "final") if words_of(cell.header).has(x)), None)
            roles = (role,) if role else ("sensor", "final")
            own = [x.hft for x in calculation.limits if calculation.roles.get(x.place) in roles]
            if own and cell.text.isdecimal() and int(cell.text) > min(own):
                yield contradicted_by(f, f"The SIF has an HFT of {min(own)}", cell, None)


def sil_in_a_title(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a title or a note gives a SIF, by its name, a higher target SIL."""
    stated = [x for x in a.study.restatements if x.field == TARGET_SIL]
    for f in a.sifs.values() if stated else ():
        for item in (x for x in stated if tag_key(f.calculation.sif.id) in x.name_keys):
            if item.value > (f.required.sil or 0):
                reading = asking(sil=int(item.value))
                yield contradicted(f, "The SIF is held to a lower SIL", item.text, item.address, reading)


def _tolerable_in(cell: Further, a: StudyContext) -> float | None:
    """The tolerable frequency that a cell gives, or that Criteria give the severity in it."""
    words = words_of(cell.header)
    if words.has("after", "acceptable") or words.unknown:
        return None
    if words.has("severity") or words.terms == {"consequence", "class"}:
        return a.ranking.tolerable(cell.text, category_of(cell.header) or "safety")
    is_a_limit = {"target", "frequency"} <= words.terms and not words.has("test", "safe", "demand", "pfh")
    return figure_in(cell, FREQUENCY) if is_a_limit else None


def _code(severity: str) -> str:
    return id_key(matrix_class(severity).code) if severity else ""


def _strictest(scenario: Scenario) -> Criterion | None:
    return min(scenario.criteria, key=lambda x: x.tolerable_frequency, default=None)


def criterion_on_the_sif(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a SIF's own row has a severity or a TMEL that is stricter than all of its scenarios'."""
    for f in a.sifs.values():
        cells = _own_cells(f)
        for cell, limit in ((x, y) for x in cells if (y := _tolerable_in(x, a))):
            own = [(least, x.id) for x in f.scenarios if (least := _strictest(a.study.scenarios[x.id]))]
            if own:
                criterion, name = min(own, key=lambda x: x[0].tolerable_frequency)
                if limit * ROUNDING < criterion.tolerable_frequency:
                    what = f"The SIF is held to a TMEL of {scientific(criterion.tolerable_frequency)}"
                    yield contradicted_by(
                        f, what, cell, with_scenario(name, tolerating(limit, criterion.category))
                    )
            beside = (x for x in cells if x.address[:3] == cell.address[:3])
            for left in (figure_in(x, FREQUENCY) for x in beside if words_of(x.header).has("intermediate")):
                if (
                    left
                    and f.calculation.sif.low_demand
                    and limit / left * ROUNDING < (f.required.limit or 1.0)
                ):
                    what = f"The SIF is not held to the PFDavg of {scientific(limit / left)} that its row implies"
                    yield contradicted_by(f, what, cell, asking(limit=limit / left))


def _tmel_doubt(f: SifContext, scenario: str, criterion: Criterion, cell: Further, limit: float) -> Doubt:
    what = f"{scenario} has a TMEL of {scientific(criterion.tolerable_frequency)}"
    return contradicted_by(f, what, cell, with_scenario(scenario, tolerating(limit, criterion.category)))


def asked_in_the_hazop(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a HAZOP entry that only this scenario cites has a lower TMEL or a higher SIL."""
    criterion = _strictest(s.entered)
    entries = (a.entries[x] for x in s.entered.hazop if x in a.entries and a.citations[x] == 1)
    for cell in (y for x in entries if s.entered.sif and x.origin.extra for y in further_in(x.origin)):
        f = a.sifs[s.entered.sif or ""]
        if not _is_current(cell) or cell.address[:2] == s.entered.origin.address[:2]:
            continue  # on the LOPA's own sheet, these are the LOPA's columns
        limit = None if words_of(cell.header).has("severity") else _tolerable_in(cell, a)
        if limit and criterion and limit * ROUNDING < criterion.tolerable_frequency:
            yield _tmel_doubt(f, s.entered.id, criterion, cell, limit)
        elif _sil_in(cell) > (f.required.sil or 0):
            yield _sil_doubt(f, cell)


def asked_in_the_criteria(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the scenario's row of Criteria has a least SIL or a design target that asks for more."""
    criteria = s.entered.criteria if s.entered.sif else ()
    for criterion, cell in ((x, y) for x in criteria if x.origin.extra for y in further_in(x.origin)):
        f = a.sifs[s.entered.sif or ""]
        limit = _tolerable_in(cell, a) if words_of(cell.header).has("lopa", "design") else None
        if limit and limit * ROUNDING < criterion.tolerable_frequency:
            yield _tmel_doubt(f, s.entered.id, criterion, cell, limit)
        if cell.title.startswith("min") and _sil_in(cell) > (f.required.sil or 0):
            yield _sil_doubt(f, cell)


def further_category(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where a scenario has a severity or a TMEL for a category that riskflow does not know."""
    for cell in dict.fromkeys(y for x in s.entered.causes if x.origin.extra for y in further_in(x.origin)):
        words, name = words_of(cell.header), word_key(_A_LIMIT.sub("", cell.header))
        if not _is_current(cell) or words.has("after", "acceptable") or not name:
            continue
        stated = [cell] if {"target", "frequency"} <= words.terms and not words.has("test", "safe") else []
        if words.has("severity"):
            rows = (x for x in a.study.criteria if _code(x.severity or "") == _code(cell.text))
            stated = [
                y for x in rows for y in further_in(x.origin) if word_key(_A_LIMIT.sub("", y.header)) == name
            ]
        for item, limit in ((x, y) for x in stated if (y := figure_in(x, FREQUENCY))):
            message = f'"{item}" is a criterion for this scenario, and was not applied.'
            remedy = "Say which category it is in a Columns table, or have a waiver approved."
            change = partial(_with_criterion, category_of(cell.header) or "community", limit, item)
            doubt = s.doubt(s.finding("criterion-differs", message, remedy, cell.address), change, a.gates)
            yield replace(doubt, is_quiet=not s.corrected(change, a.gates))


def _with_criterion(category: str, limit: float, cell: Further, scenario: Scenario) -> Scenario:
    more = Criterion(None, limit, None, category, scenario.origin, str(cell.address))
    return replace(scenario, criteria=(*scenario.criteria, more))


def criterion_restated(a: StudyContext) -> Iterator[Doubt]:
    """A doubt where another sheet, or a key of the Study table, gives a severity a lower tolerable frequency."""
    stated = [x for x in a.study.restatements if x.field == TOLERABLE]
    # Where Criteria are on several sheets, each restates the others.
    if len({x.origin.address[:2] for x in a.study.criteria}) > 1:
        stated += (
            Restatement(TOLERABLE, limit, "TMEL", scientific(limit), (x.severity or "",), x.origin.address)
            for x in a.study.criteria
            if not x.category and (limit := x.tolerable_frequency)
        )
    for s in a.scenario_parts if stated else ():
        for criterion in (x for x in s.entered.criteria if x.severity):
            category = criterion.category or "safety"
            own = (x for x in stated if _code(criterion.severity or "") in map(_code, x.labels))
            own = (x for x in own if (category_of(" ".join((x.header, *x.labels))) or "safety") == category)
            item = max(own, key=lambda x: x.value, default=None)
            if item and item.value * ROUNDING < criterion.tolerable_frequency:
                message = (
                    f"The TMEL for {criterion.severity} is {scientific(criterion.tolerable_frequency)} per year, "
                    f'but the study also gives "{item.header}: {item.text}".'
                )
                remedy = "Correct whichever is wrong. If the other does not apply, have its sheet ignored."
                finding = s.finding("criterion-differs", message, remedy, item.address)
                yield s.doubt(finding, tolerating(item.value, criterion.category), a.gates)


def milder_demand_class(s: ScenarioContext, a: StudyContext) -> Iterator[Doubt]:
    """A doubt where the scenario's own frequency puts it in a demand class with a higher SIL than the one typed."""
    graph, entered = a.study.risk_graph, s.entered
    if not (entered.sif and (entered.demand_class or entered.graph_path)):
        return
    path = {n: x for n, x in entered.graph_path.items() if graph and n < len(graph.paths[0].classes)}
    by_rate = other_methods(a.study, replace(entered, demand_class=None, graph_path=path), s.result)
    for typed, other in zip(s.result.other_methods, by_rate, strict=True):
        if typed.required_sil is not None and (other.required_sil or 0) > typed.required_sil:
            message = (
                f"With the demand class that the frequency gives, the {other.method} asks for "
                f"{sil_name(other.required_sil or 0)} ({other.basis})."
            )
            finding = s.finding(
                "methods-differ", message, "Correct the class, or the frequency.", other.source
            )
            yield Doubt(finding, asking(sil=other.required_sil or 0))


def _classes_asked(f: SifContext, cells: Sequence[Further]) -> Iterator[Doubt]:
    """The doubts from cells that hold a path of the risk graph or the SIL matrix, singly or together."""
    study = f.calculation.study
    short = [x for x in cells if len(x.text) < 30 and _is_current(x)]
    codes = [(x, re.split(r"[ ,;/-]+", x.text)) for x in short]
    choices = [[x] for x in codes if len(x[1]) > 1] + [[x for x in codes if len(x[1]) == 1]]
    for name, table in (("risk graph", study.risk_graph), ("SIL matrix", study.sil_matrix)):
        for chosen in choices if table else ():
            found = table and by_classes(table, [code for _, own in chosen for code in own])
            if found and found[0] > (f.required.sil or 0):
                cell = next(x for x, own in chosen if found[1][0] in own)
                what = f"The SIF is held to a lower SIL than the {name} gives, which is {sil_name(found[0])}"
                yield contradicted(f, what, ", ".join(found[1]), cell.address, asking(sil=found[0]))


def classes_on_the_sif(f: SifContext) -> Iterator[Doubt]:
    """A doubt where further cells of a SIF or its causes hold classes for which a higher SIL is required."""
    study = f.calculation.study
    if study.risk_graph or study.sil_matrix:
        causes = (y for x in f.scenarios for y in study.scenarios[x.id].causes)
        for cells in (texts.cells_of_sif(f), *(further_in(x.origin) for x in causes)):
            yield from _classes_asked(f, cells)


RULES = (more_asked, classes_on_the_sif)
SCENARIO_RULES = (asked_in_the_hazop, asked_in_the_criteria, further_category, milder_demand_class)
STUDY_RULES = (sil_in_a_title, criterion_on_the_sif, criterion_restated)
