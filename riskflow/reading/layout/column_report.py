"""A block's columns: which can be used, and what the user is asked about the others."""

import re
from collections.abc import Sequence

from riskflow.errors import Choice
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.clutter import is_paperwork
from riskflow.reading.layout.column_names import ColumnMatch, near_miss
from riskflow.reading.layout.concerned import concerned
from riskflow.reading.layout.factors import WORKING
from riskflow.reading.layout.header import HeaderCell, HeaderRow, is_placeholder_cell
from riskflow.reading.layout.records import Record
from riskflow.reading.layout.units import knows_unit
from riskflow.reading.ledger import Mark, not_understood, own_result, set_aside, used
from riskflow.reading.log import Log
from riskflow.sheets.cells import Cell
from riskflow.study.further import NO, Further
from riskflow.study.model import Level
from riskflow.tables import DEVICES, EVENTS, LAYERS, LOPA, SIL_SHEET, SUBSYSTEMS, Column
from riskflow.tables.column import GUESS, NAME
from riskflow.tables.lopa import layer_kind_of
from riskflow.tables.values.basic import SECONDS, YES_NO, Quantity
from riskflow.tables.values.quantities import BadValueError
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_MAP_IT = "or say what it means in a Columns table"
_BARE_FIGURES = (words_of("PFD"), words_of("RRF"))
OF_EQUIPMENT = (SIL_SHEET, SUBSYSTEMS, DEVICES, EVENTS)
_NOT_IN_PLACE = re.compile(
    r"(?i)(?:not |to be |un)(?:yet )?(?:install|fitt|implement|in place|in service|commission).*"
    r"|(?:proposed|planned|recommended|future|on order|removed|withdrawn|deleted|cancel+ed|bypassed|out of service"
    r"|decommissioned|disabled|inhibited)(?: only| ?[-–(,;:].*| (?:in|under|since|until) .*)?"
)
_ROW = (
    r"(?:is|it|the|this|to|be|still|currently|actually|already|row|item|ipl|layer|safeguard|barrier|device|equipment"
    r"|subsystem|channel|sensor|valve|psv|relief|alarm|bpcs|bund|dike|\d+)"
)
_PRESENT = (
    r"(?:install\w*|instalad\w|fitted|built|present|exists?|implemented|commissioned|connected|available|operational"
    r"|operable|functional|functioning|in (?:place|service|use|operation|scope)|active?|actif|aktiv|enabled|used?|keep"
    r"|included?|count(?:s|ed)?|credit\w*|claim\w*|taken?|appl(?:y|ies|ied|icable)|considered|ok|status|vorhanden"
    r"|eingebaut|in betrieb|en (?:place|service|servicio)|retenue?)"
)
_WORTHY = (
    r"(?:ind[ée]pend|unabh|separate|effective|efficace|wirksam|audit|specific|dependable|reliable|adequate|sufficient"
    r"|suitable|valid|qualif|meets|tested|testable|maintained|sized|fast enough|(?:big )?enough|trained|criteria)"
)
# A header that asks whether its row counts. "MOS fitted" and "Shared with BPCS" ask about something else.
_ASKS_IF_IT_COUNTS = re.compile(
    rf"(?:{_ROW} )*(?:{_PRESENT}(?: (?:{_ROW}|{_PRESENT}|and|or|in|as|for|on|site|field|yet|now|today|calc\w*|pfd))*"
    rf"|{_WORTHY}\w*(?: enough)?|(?:ind[ée]pend|unabh|separate|meets|suitable).*)"
)
# Of equipment, "Tested online" asks how and not whether. Of a layer, whatever starts so is a criterion.
_ASKS_IF_IT_IS_AN_IPL = re.compile(rf"(?:{_ROW} )*{_WORTHY}.*")
_DIAGNOSTIC_INTERVAL = re.compile(
    r"(?:(?:max(?:imum)?|internal|worst case) )?(?:diagnostics?|diag|self)[ -]?(?:test )?(?:interval|period|cycle)"
)
_ON_THE_RATE = re.compile(
    r"(?:(?:severe|service|duty|environment\w*|derating|stress|rate|site) )+(?:factor|multiplier)|multiplier"
)
_OF_A_PART = re.compile(r"(?i)(?:actuator|solenoid|sov|relay|barrier|isolator|seal|positioner)\b.*\bFIT\b.*")
_CREDIT_FOR = re.compile(r"(?:bpcs|alarm|relief|psv|bund|dike) (?:credit(?: taken| claimed)?|credited)")
# Other unknown figures in a LOPA could only be more credit.
_IN_PLACE_OF = re.compile(r"(?i)\b(?:used|selected|adopted|allocated)\b")
_PROMPT = 3600  # seconds between diagnostic tests that add nothing worth counting to a repair time
# A layer's checklist has questions in any words, so there every "No" counts but under a header like these.
_NO_IS_SOUND = re.compile(
    r"\b(?:shared?|shares|common|same|depends?|dependent|bypass\w*|overrid\w*|mos|inhibit\w*|defeat\w*|new|modified"
    r"|changed?|overdue|obsolete|spares?|actions?|required|needs?|needed|critical|sce)\b"
    r"|^(?:fouling|plugging|corrosive|dirty|severe) (?:service|duty)$"
)
# A figure under such a header could change a PFD. Each term is given with the fields that account for it.
_BEARING = {
    "coverage": ("coverage",),
    "interval": ("test_interval", "pfd_interval"),
    "beta": ("beta",),
    "mttr": ("mttr",),
    "du": ("lambda_du",),
    "dd": ("lambda_dd",),
    "lambda": ("lambda_du", "lambda_d", "failure_rate"),
}
_VERDICTS = (
    "working",
    "target",
    "acceptable",
    "required",
    "result",
    "lopa",
    "sif",
    "sil",
    "achieved",
    "recommendation",
    "action",
    "partial",
    "pst",
    "certified",
)


def ignoring(title: HeaderCell) -> Choice:
    """The answer that a column does not matter: a row of the Columns table that maps it to "ignore"."""
    return Choice("It does not matter", "Columns", {"Header": title.text, "Column": "ignore"})


def _meaning(title: HeaderCell, name: str, answer: str = "") -> Choice:
    return Choice(answer or f"It is {name}", "Columns", {"Header": title.text, "Column": name})


def usable_headings(block: TableBlock, log: Log) -> dict[int, ColumnMatch]:
    """The headings whose columns can be read. The faults of the others are logged."""
    header = block.header
    for column in header.missing:
        _report_missing(block, column, log)
    _ask_for_layers_figure(block, log)
    usable: dict[int, ColumnMatch] = {}
    for number, heading in header.headings.items():
        title, column = header.titles[number], heading.column
        if number in header.clashes:
            other = header.titles[header.clashes[number]]
            log.error(
                title.cell.address,
                f'"{title.text}" and "{other.text}" ({other.cell.address.cell}) could both be {column.name}.',
                "Say which of them riskflow should leave out, or rename it.",
                tuple(
                    Choice(f'Use "{x.text}"', "Columns", ignoring(y).row)
                    for x, y in ((other, title), (title, other))
                ),
            )
        elif isinstance(column.kind, Quantity) and heading.unit and not knows_unit(column, heading.unit):
            log.error(
                title.cell.address, f'"{heading.unit}" is not a unit of {column.name}.', column.kind.units
            )
        elif heading.unit == "%" and (cell := _fraction_in_percent_column(block, number)):
            log.error(
                cell.address,
                f'under "{title.text}", {cell.text} could be {cell.text}% or the fraction {cell.text}.',
                "Type the % sign in the cells, or take it out of the header.",
                tuple(
                    Choice(
                        f"They are {x}",
                        "Columns",
                        {"Header": title.text, "Column": column.name, "Unit": unit},
                    )
                    for x, unit in (("fractions", "fraction"), ("percentages", "percent"))
                ),
            )
        else:
            usable[number] = heading
    return usable


def _report_missing(block: TableBlock, column: Column, log: Log) -> None:
    header = block.header
    unknown = [
        title for n, title in header.titles.items() if n not in header.headings and n not in header.aside
    ]
    log.names_missing = True
    log.error(
        next(iter(header.titles.values())).cell.address,
        f'the {header.table.name} table has no column "{column.name}".',
        f"Add it, rename the header that means it, {_MAP_IT}.",
        (
            *(_meaning(title, column.name, f'"{title.text}" is {column.name}') for title in unknown[:4]),
            Choice(
                "The sheet is no part of the study", "Sheets", {"Sheet": str(block.sheet), "Table": "ignore"}
            ),
        ),
    )


def _unrated_layers(header: HeaderRow) -> list[HeaderCell]:
    """The columns that name layers, in a LOPA that has no figure for any."""
    if header.table is not LOPA or header.has_layers:
        return []
    return [x for n, x in header.titles.items() if n not in header.headings and x.words.has("layer")]


def _ask_for_layers_figure(block: TableBlock, log: Log) -> None:
    """Ask about a bare "PFD" or "RRF" that stands away from the column that names the layers.

    It may be theirs or the SIF's.
    """
    header = block.header
    named = _unrated_layers(header)
    for number, title in header.titles.items() if named else ():
        found = header.headings.get(number)
        is_open = number not in header.aside and (found is None or found.rank == GUESS)
        if is_open and title.words in _BARE_FIGURES:
            log.error(
                title.cell.address,
                f'"{title.text}" could rate the layers under "{named[0].text}", or be a result.',
                "Say which, or move it next to the layers.",
                (_meaning(title, "IPL", "It rates the layers"), ignoring(title)),
            )


def _fraction_in_percent_column(block: TableBlock, number: int) -> Cell | None:
    """The first of a column's bare numbers, if all are below 1 as fractions would be."""
    cells = [row.cells[number] for row in block.rows if number in row.cells]
    bare = [
        (cell, text)
        for cell in cells
        if (text := cell.text.replace(",", ".")).replace(".", "", 1).isdecimal()
    ]
    is_small = all(float(text) < 1 for _, text in bare)
    return next((cell for cell, text in bare if float(text)), None) if is_small else None


def column_marks(block: TableBlock, records: Sequence[Record], log: Log) -> dict[int, Mark]:
    """What becomes of the cells under each header. A column that is not understood gets its question."""
    header, marks = block.header, {}
    for number, title in header.titles.items():
        found, spare = header.headings.get(number), header.spares.get(number)
        if found:
            marks[number] = (own_result if found.column.figure else used)(meaning_of(header, number) or "")
        elif number in header.units or (spare and _stands_in(spare)):
            marks[number] = used(meaning_of(header, number) or "")
        elif number in header.aside:
            marks[number] = set_aside(header.aside[number])
        elif not spare:
            marks[number] = _unknown(block, title, _filled(block, number), records, log)
        elif spare.column.field == "credited" and _asks_if_in_place(
            block, title, _filled(block, number), records, log
        ):
            marks[number] = not_understood(f'the column "{title.text}"')
        else:
            marks[number] = set_aside(f"another column gives {spare.column.name}")
    return marks


def _filled(block: TableBlock, number: int) -> list[Cell]:
    return [
        row.cells[number]
        for row in block.rows
        if number in row.cells and not is_placeholder_cell(row.cells[number])
    ]


def _stands_in(spare: ColumnMatch) -> bool:
    return isinstance(spare.column.kind, Quantity) and spare.rank < GUESS


def meaning_of(header: HeaderRow, number: int) -> str | None:
    """What a column was taken for, in words. None if it is not known."""
    if (heading := header.headings.get(number)) is None:
        spare = header.spares.get(number)
        if number in header.units:
            is_adjacent = header.units[number][-1] == number - 1
            return (
                "the unit of the column before it" if is_adjacent else "the unit of the column that it names"
            )
        if spare and _stands_in(spare):
            return f"{spare.column.name}, where that is empty"
        return "not used; kept" if spare or number in header.aside else None
    name = f"a layer ({heading.layer_kind})" if heading.layer_kind else heading.column.name
    if heading.figure:
        name += f", with its {heading.figure.column.name}"
    if heading.column.figure:
        name = f"the team's {heading.column.figure}"
    if heading.unit and knows_unit(heading.column, heading.unit):
        name += f", in {heading.unit}"
    return f"{name} (by the Columns table)" if heading.rank < NAME else name


def _unknown(
    block: TableBlock, title: HeaderCell, cells: list[Cell], records: Sequence[Record], log: Log
) -> Mark:
    header, cell, words = block.header, title.cell, title.words
    if cell.fault:
        log.error(cell.address, f"the header {cell.fault[0]}.", cell.fault[1])
    elif title.name.startswith("?") and len(title.name.partition(" ")[0]) < 3 and block.sheet.delimited:
        log.error(
            cell.address,
            f'the header "{title.text}" seems to have lost a Greek letter.',
            'Spell it out, as in "Beta" or "Lambda D", or save the file as "CSV UTF-8".',
        )
    elif column := near_miss(title.name, header.table, header.columns):
        message = f'the header "{title.text}" is close to "{column.name}", and is not the same.'
        log.error(
            cell.address,
            message,
            "Say what it means, or rename it.",
            (_meaning(title, column.name), ignoring(title)),
        )
    elif not (
        _asks_if_in_place(block, title, cells, records, log)
        or _asks_of_figures(block, title, cells, records, log)
    ):
        if words.has("working"):
            return set_aside(WORKING)
        if words.unknown and not is_paperwork(words) and cells:
            message = f'The column "{title.text}" is kept, and takes no part in any calculation.'
            remedy = f"If it should, give it one of the headers in the manual, {_MAP_IT}."
            log.remark("unknown-column", header.table.name, cell.address, message, remedy)
        return set_aside("notes and references, kept in the results")
    return not_understood(f'the column "{title.text}"')


def _asks_if_in_place(
    block: TableBlock, title: HeaderCell, cells: list[Cell], records: Sequence[Record], log: Log
) -> bool:
    """Ask about a column that says no to a layer or device, which may mean that it is not there.

    Returns whether it asked.
    """
    header = block.header
    if not (header.table in (LAYERS, SIL_SHEET, SUBSYSTEMS) or header.has_layers) or title.words.has(
        *_VERDICTS
    ):
        return False
    is_yes_no = all(YES_NO.accepts(cell, "") and not cell.text.isdigit() for cell in cells)
    is_of_layers = header.table is LAYERS or header.has_layers
    question = _question(title)
    is_asked = not is_paperwork(title.words) and (
        _ASKS_IF_IT_COUNTS.fullmatch(question)
        or (is_of_layers and _ASKS_IF_IT_IS_AN_IPL.fullmatch(question))
        or (is_yes_no and header.table is LAYERS and not _NO_IS_SOUND.search(question))
        or (is_of_layers and re.fullmatch(rf"(?:{_ROW} ?|existing ?)+", question))
    )
    against = [x for x in cells if (is_asked and _says_no(x)) or _NOT_IN_PLACE.fullmatch(x.text)]
    if _ASKS_IF_IT_COUNTS.fullmatch(question) and {x.text for x in cells} <= {"0", "1"}:
        against = [x for x in cells if x.text == "0"]
    if not is_of_layers:  # a SIF's verdict is on its design
        against = [x for x in against if not x.text.lower().startswith("on order")]
    if header.table is LAYERS:
        uncredited = {x.address.row for x in records if x["credited"] is False or x["pfd"] == 1}
        against = [x for x in against if x.address.row not in uncredited]
    elif header.has_layers and _CREDIT_FOR.fullmatch(question) and (kind := layer_kind_of(question)):
        unused = {x.address.row for x in records if not _may_credit(x, kind)}
        against = [x for x in against if x.address.row not in unused]
    if not against:
        return False
    choices = (
        (_meaning(title, "Credited", "It says whether a layer is credited"),)
        if header.table is LAYERS
        else ()
    )
    log.remark(
        "not-understood",
        title.text,
        against[0].address,
        f'The column "{title.text}" says "{against[0].text}", and the row was used all the same.',
        "Take out what is not in place, or say what the column means.",
        **concerned(records, {cell.address.row for cell in against}),
        choices=(*choices, ignoring(title)),
    )
    return True


def _may_credit(record: Record, kind: str) -> bool:
    """Whether a row of the LOPA credits a layer of this kind, or one whose header gives no kind."""
    rated = (x for part in (record, *record.further) for x in part.layers if (part[x.column.field] or 1) < 1)
    return any(x.layer_kind in (kind, "other", "operator") for x in rated)


def _says_no(cell: Cell) -> bool:
    """Whether a cell is a no, by itself or with its reason."""
    is_word = YES_NO.accepts(cell, "") and not cell.text.isdigit()
    return YES_NO.parse(cell, "") is False if is_word else bool(NO.fullmatch(cell.text))


def _asks_of_figures(
    block: TableBlock, title: HeaderCell, cells: list[Cell], records: Sequence[Record], log: Log
) -> bool:
    header, words = block.header, title.words
    numbers = [number for cell in cells[:200] if (number := number_in(cell)) is not None]
    if 2 * len(numbers) <= len(cells[:200]) or is_paperwork(words) or words.has("working"):
        return False
    if words in _BARE_FIGURES and _unrated_layers(header):
        return True  # it has been asked about
    level: Level = "warning"
    if header.table is LOPA:
        if words.has("opportunity", "quantity") and not words.has("layer") and max(numbers) > 1:
            level, choices = (
                "error",
                [_meaning(title, LOPA["multiplier"].name, "The frequency is multiplied by it")],
            )
        elif max(numbers) <= 1 and not words.has("total", "result"):
            level = "error" if _IN_PLACE_OF.search(title.text) else level
            choices = [
                _meaning(title, "IPL", "It is a layer's PFD"),
                _meaning(title, "Modifier", "It is a modifier"),
            ]
        else:
            return False
    elif header.table in OF_EQUIPMENT and _DIAGNOSTIC_INTERVAL.fullmatch(_question(title)):
        if all(_is_prompt(cell, title) for cell in cells):
            return False
        level, choices = "error", []
    elif header.table in OF_EQUIPMENT and _OF_A_PART.fullmatch(title.text) and max(numbers) > 0:
        level, choices = "error", []
    elif header.table in OF_EQUIPMENT and _ON_THE_RATE.fullmatch(_question(title)):
        cells = [x for x in cells if (number_in(x) or 0) > 1]
        if not cells:
            return False
        level, choices = "error", []
    elif header.table in OF_EQUIPMENT:
        fields = [
            x
            for term, names in _BEARING.items()
            if words.has(term) and header.fields.isdisjoint(names)
            for x in names
        ]
        columns = [header.table[name] for name in fields if name in header.table.by_field]
        if not columns and (words.terms or not all(0 < number < 1 for number in numbers)):
            return False
        level, choices = "error", [_meaning(title, column.name) for column in columns]
    else:
        return False
    log.remark(
        "not-understood",
        title.text,
        title.cell.address,
        f'The figures under "{title.text}" were not understood, and take no part in any calculation.',
        "Say what they are.",
        **concerned(records, {cell.address.row for cell in cells}),
        choices=(*choices, ignoring(title)),
        level=level,
    )
    return True


def _question(title: HeaderCell) -> str:
    return Further(title.text, "", title.cell.address).title


def _is_prompt(cell: Cell, title: HeaderCell) -> bool:
    """Whether a cell plainly gives a short time. A number with no unit, there or in its header, does not."""
    stated = re.search(r"[(\[](.+)[)\]]", title.text)
    unit = stated[1] if stated else ""
    try:
        return bool(SECONDS.split(cell, unit)[1]) and SECONDS.parse(cell, unit) <= _PROMPT
    except BadValueError:
        return cell.text.lower() in ("continuous", "continuously")
