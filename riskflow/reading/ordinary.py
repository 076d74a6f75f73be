"""The sheets that come with any study and are no part of it, known by what they hold."""

import re
from collections.abc import Sequence
from datetime import date

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.header_row import is_label
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import is_tag, split_tags, tags_in
from riskflow.study.names import word_key
from riskflow.tables import COSTS, FMEA, HAZOP, REQUIREMENTS, SIFS, SUBSYSTEMS
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import Words, words_of

CAUSE_AND_EFFECT, LOG, ACTIONS = "a cause and effect matrix", "a log", "an action list"
LOOK_UP, FRONT = "a look-up table", "a front sheet or notes"
_SAMPLED_ROWS = 60
_OF_STORES = re.compile(r"(?i)\b(?:spares?|stock|stores|inventory|bin|on hand|shelf life|re-?order)\b")
_OF_ALARMS = (
    re.compile(r"(?i)set ?point|dead ?band|\balarm (?:tag|type|limit|setting)"),
    re.compile(r"(?i)priority|(?:operator|corrective) (?:action|response)|time to respond"),
)
_OF_FAILURES = re.compile(
    r"(?i)fail|fault|mode|effect|cause|severity|rpn|ausfall|fehler|d[ée]faill|fal[lh][ao]"
)
_OF_TASKS = re.compile(r"(?i)task|activity|job|\bwork\b|action|interval|frequency")
_OF_WIRING = re.compile(
    r"(?i)\b(?:I/?O|signal type|card|slot|rack|channel|terminals?|cable|junction box|cabinet)\b"
)
_MARK = re.compile(r"(?i)[a-z]{1,2}\d?|[x×✓✔●•■]\S{0,3}|close|open|trip|stop|start")
_COMMAND = re.compile(
    r"(?i)\W*(?:close|open|trip|stop|start|shut|isolate|de-?energi[sz]e|activate|initiate|fermer|ouvrir|arrêter|schließen"
    r"|cerrar|cierra|abrir|parar|fechar|desligar)\b"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[/.-](?:\d\d?|[A-Za-z]{3})[/.-]\d{2,4}\b.*")
_NAMED = (
    (
        re.compile(r"cause(?:and|et|y|e)?ef+e|causa[ye]?efe|^ce(?:matrix|extract|chart)?$|tripmatrix"),
        CAUSE_AND_EFFECT,
    ),
    (re.compile(r"attend|team|groupedetravail|particip|teilnehmer|asisten|presenca"), "an attendance list"),
    (re.compile(r"^(?:hazop|lopa|pha)?(?:action|finding|openitem|recom|acoes|acciones)"), ACTIONS),
    (re.compile(r"revis|history|changelog"), "a revision history"),
    (
        re.compile(
            r"cover|front|deckblatt|readme|contents|portada|^capa$|pagedegarde|admin|^index$|abbrev|gloss"
        ),
        FRONT,
    ),
)
_FIGURES = ("pfd", "rrf", "sil", "frequency", "probability", "lambda", "severity", "credit", "voting", "beta", "layer",
            "cause", "risk", "class", "modifier", "guideword", "parameter", "interval", "coverage")  # fmt: skip


def ordinary_kind(block: TableBlock) -> str | None:
    """What a table really is, where it only has some headers in common with one of the study's."""
    header, rows = block.header, block.rows[:_SAMPLED_ROWS]
    if is_side_calculation(block):
        return LOOK_UP
    if _is_stock_list(block):
        return "a list of spares"
    if _is_alarm_list(block):
        return "an alarm list"
    if _is_io_list(block):
        return "an I/O list"
    if _is_task_list(block):
        return "a maintenance plan"
    if header.table not in (HAZOP, SIFS) or not rows:
        return None
    fields = header.fields
    titles = {number: title.words for number, title in header.titles.items() if number not in header.headings}
    is_full = not fields.isdisjoint(
        {
            "safeguards",
            "guide_word",
            "severity",
            "likelihood",
            "target_sil",
            "target_pfd",
            "target_pfh",
            "top_gate",
        }
    )
    if _is_log(rows, titles) and not (
        is_full and fields & {"deviation", "guide_word", "target_sil", "target_pfd"}
    ):
        return LOG
    if (
        header.table is HAZOP
        and fields.isdisjoint(("deviation", "guide_word"))
        and _has_trip_marks(block.sheet.rows)
    ):
        return CAUSE_AND_EFFECT
    if is_full or header.has_results:
        return None
    effects = [row.cells[n].text for row in rows if (n := header.number_of("consequence") or 0) in row.cells]
    is_named = kind_by_name(block.sheet.name) == CAUSE_AND_EFFECT
    if (
        _has_trip_marks(block.sheet.rows)
        or 2 * sum(bool(_COMMAND.match(x)) for x in effects) > len(effects)
        or is_named
    ):
        return CAUSE_AND_EFFECT if "deviation" not in fields else None
    is_tracked = any(words.has("status", "date") for words in titles.values())
    is_titled = words_of(block.sheet.name).has("action", "recommendation")
    return (
        ACTIONS
        if is_titled or (is_tracked and "recommendation" in fields and "deviation" not in fields)
        else None
    )


def _is_stock_list(block: TableBlock) -> bool:
    """Whether it prices what is in the stores, and is no table of life-cycle costs."""
    header, name = block.header, block.sheet.name
    return (
        header.table is COSTS
        and header.fields <= {"id", "price"}
        and word_key(name) not in COSTS.names
        and any(map(_OF_STORES.search, (name, *(x.text for x in header.titles.values()))))
    )


def _is_alarm_list(block: TableBlock) -> bool:
    """Whether its causes and consequences are those of alarms, each with its setting and its response."""
    header = block.header
    return (
        header.table is HAZOP
        and header.fields.isdisjoint(("deviation", "guide_word", "likelihood"))
        and all(any(sign.search(x.text) for x in header.titles.values()) for sign in _OF_ALARMS)
    )


def _is_io_list(block: TableBlock) -> bool:
    """Whether its rows are for the signals of the SIFs, each with its wiring, and not for the SIFs."""
    header = block.header
    return (
        header.table in (REQUIREMENTS, SIFS)
        and header.fields.isdisjoint(("target_sil", "target_pfd", "target_pfh", "top_gate"))
        and sum(bool(_OF_WIRING.search(x.text)) for x in header.titles.values()) > 1
    )


def _is_task_list(block: TableBlock) -> bool:
    """Whether it gives equipment a task and how often that is done, and names no failure."""
    header = block.header
    return (
        header.table is FMEA
        and bool(header.missing)
        and word_key(block.sheet.name) not in FMEA.names
        and any(_OF_TASKS.search(x.text) for x in header.titles.values())
        and not any(_OF_FAILURES.search(x.text) for x in header.titles.values())
    )


def is_side_calculation(block: TableBlock) -> bool:
    """Whether rows for subsystems give only a figure or two, as a common cause checklist does."""
    cells = (cell for row in block.rows[:_SAMPLED_ROWS] for cell in row.own.values())
    return (
        block.header.table is SUBSYSTEMS
        # With no SIF to check its rows against, only a checklist is safe to set aside.
        and not block.header.fields.isdisjoint(("sif", "beta"))
        and block.header.fields.isdisjoint(("voting", "devices"))
        and word_key(block.sheet.name) not in SUBSYSTEMS.names
        and not any(re.fullmatch(r"(?i)\d+ ?oo ?\d+D?", cell.text) for cell in cells)
    )


def _is_date(cell: Cell) -> bool:
    return isinstance(cell.value, date) or _DATE.fullmatch(cell.text) is not None


def _is_log(rows: Sequence[Row], titles: dict[int, Words]) -> bool:
    """Whether its rows begin with the date on which something happened."""
    leading = sorted({number for row in rows for number in row.cells})[:3]
    dated = (
        n for n in leading if n in titles and titles[n].terms <= {"date", "time", "demand", "failure", "test"}
    )
    return any(2 * sum(n in row.cells and _is_date(row.cells[n]) for row in rows) > len(rows) for n in dated)


def _has_trip_marks(rows: Sequence[Row]) -> bool:
    """Whether several columns hold only marks, each under a tag or a command."""
    columns: dict[int, list[Cell]] = {}
    for row in rows[:_SAMPLED_ROWS]:
        for number, cell in row.own.items():
            columns.setdefault(number, []).append(cell)
    marked = 0
    for cells in columns.values():
        heads = [
            n
            for n, x in enumerate(cells[:8])
            if _COMMAND.match(x.text) or tags_in(x.text) or _is_one_tag(x.text)
        ]
        below = [cell.text for cell in cells[heads[0] + 1 :] if cell.text != "-"] if heads else []
        marked += bool(below) and sum(bool(_MARK.fullmatch(text)) for text in below) >= 0.6 * len(below)
    return marked > 1


def _is_one_tag(text: str) -> bool:
    return len(text) < 25 and "-" in text and all(map(is_tag, split_tags(text)))


def kind_by_name(name: str) -> str | None:
    """The kind of ordinary sheet that a sheet's name suggests, such as "a revision history", or None."""
    return next((kind for pattern, kind in _NAMED if pattern.search(word_key(name))), None)


def kind_of(rows: Sequence[Row]) -> str | None:
    """What some rows are that hold no table of the study. None for a table that is of no known kind."""
    if _has_trip_marks(rows):
        return CAUSE_AND_EFFECT
    position = table_start(rows)
    if position is None:
        return FRONT
    titles = {n: words_of(cell.text[:120]) for n, cell in rows[position].own.items()}

    def some(*terms: str) -> int:
        return sum(words.has(*terms) for words in titles.values())

    if some("action", "recommendation") and some("owner", "status", "date", "id"):
        return ACTIONS
    if any(words.terms <= {"revision", "id"} and words.has("revision") for words in titles.values()) and some(
        "date", "owner", "description"
    ):
        return "a revision history"
    if some("attendance"):
        return "an attendance list"
    if _is_log(rows[position + 1 : _SAMPLED_ROWS], titles):
        return LOG
    if some("node", "drawing", "comment", "status", "owner", "price", "tag") and not some(*_FIGURES):
        return "a list of nodes, documents or equipment"
    if some("cause") and some("consequence", "effect", "safeguard", "deviation"):
        return None
    return (
        LOOK_UP
        if some(*_FIGURES)
        or any(
            cell.text.lower() in ("value", "valor", "valeur", "wert") for cell in rows[position].own.values()
        )
        else None
    )


def table_start(rows: Sequence[Row]) -> int | None:
    """The position of a row of short labels, with rows under it that fill most of their columns."""
    for position, top in enumerate(rows[:50]):
        labels = {
            n
            for n, cell in top.own.items()
            if isinstance(cell.value, str) and len(cell.value) < 60 and number_in(cell) is None
        }
        dates = sum(map(_is_date, top.own.values()))
        is_known = 2 * sum(is_label(top.cells[n].text) for n in labels) > len(labels)
        if len(labels) < max(3, len(top.own) - dates) or any(top.cells[n].text.endswith(":") for n in labels):
            continue
        below = rows[position + 1 : position + 6]
        full = sum(len(labels & row.own.keys()) >= max(3, 0.6 * len(labels)) for row in below)
        is_solid = len(labels) > 3 or max(labels) - min(labels) == 2 or is_known
        if 2 * full > len(below) and is_solid and not any(":" in top.cells[n].text for n in labels):
            return position
    return None
