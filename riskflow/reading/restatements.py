"""Finds figures in unused columns and sheets, such as a maintenance plan, that the calculation also has."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from riskflow.notation import YEAR
from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.layout.column_names import ColumnMatch, heading
from riskflow.reading.list_subjects import is_awarded, subject_of
from riskflow.reading.ordinary import LOG, kind_by_name, kind_of, table_start
from riskflow.reading.recognition import Recognised
from riskflow.sheets.cells import Cell, Row
from riskflow.sheets.folder import is_superseded
from riskflow.study.dates import possible_days
from riskflow.study.further import NO
from riskflow.study.lists import SIF_TAG
from riskflow.study.restatements import (
    FAIL_POSITION,
    REPLACEMENT,
    RESPONSE_LIMIT,
    SUBSYSTEM,
    TURNAROUND,
    Restatement,
)
from riskflow.tables import (
    DEVICES,
    EVENTS,
    LOPA,
    LOPA_SUMMARY,
    REQUIREMENTS,
    SIFS,
    SIL_SHEET,
    STUDY,
    SUBSYSTEMS,
)
from riskflow.tables.column import GUESS
from riskflow.tables.sil import LEVEL, MODE, role_of
from riskflow.tables.values.basic import Quantity, Vote
from riskflow.tables.values.quantities import BadValueError

_TABLES = (SIFS, SUBSYSTEMS, SIL_SHEET, DEVICES, EVENTS, REQUIREMENTS, LOPA, LOPA_SUMMARY)
_FIELDS = (
    "test_interval",
    "beta",
    "coverage",
    "mttr",
    "lambda_du",
    "response_time",
    "voting",
    "process_safety_time",
    "mode",
    "sc",
    "pfd",
    "mission_time",
)
_LONGEST_LABEL = 60
_AS_IT_IS = re.compile(
    r"(?i)\b(?:resulting|achieved|validated|verified|calculated|assessed|actual|planned|scheduled|measured"
    r"|revised|extended|(?:SIF|overall)(?= (?:proof|test)))\b"
)
_OF_THE_WHOLE = re.compile(r"(?i)(?:SIF|overall) ")
_LIMIT = re.compile(
    r"(?i)\b(?:max(?:imum|\.)?|required|allowed|allowable) ?(?=response)|(?<=time) (?:limit|requirement)"
)
_MOVING = re.compile(
    r"(?i)\b(?:(?:full )?(?:closing|closure|close|opening|stroke|stroking|travel) time"
    r"(?:,? (?:from )?(?:open )?to closed?)?"
    r"|time (?:from open )?to closed?|open[ -]to[ -]closed? (?:travel |stroke )?time)\b"
)
_A_CREDIT = re.compile(
    r"(?i)(?:(?:approved|agreed|assigned|claimed|credited|allow\w+|accepted|justified|max\w*\.?|IPL) )+"
    r"(?=PFD|RRF|risk red)"
)
_HOW_OFTEN = re.compile(r"(?i)^(?:task |pm )?(?:freq(?:uency|\.)?|cycle)(?= ?\(|$)")
_PART = re.compile(r"(?i)\b(?:final[ -]elements?|FE|valves?|sensors?|logic(?: solver)?)\b")
_PLAN_UNITS = {"D": "days", "W": "weeks", "M": "months", "Y": "years"}
_PLAN_CODE = re.compile(r"(?i)(\d+)[ -]?(MON|MTH|WK|[DWMY])")  # as in "36M"
_NEVER = re.compile(r"(?i)(?:only )?on (?:failure|breakdown)(?: only)?|run[ -]to[ -]failure|never|not tested")
_PLANT_LIFE = 25 * YEAR  # stands for the interval of a test that is never done
_UNIT = re.compile(r"(?i)(?:cycle |time )?units?|uom")
_FAILS_TO = re.compile(r"(?i)fail(?:ure|[ -]?safe)? (?:position|action|state|direction)")
_IPL_CRITERION = re.compile(
    r"(?i)(?:independent(?: (?:of|from) (?:the )?(?:IE|cause|initiat\w+(?: \w+)?|SIF|other \w+))?|specific|dependable"
    r"|effective|auditable|credited|installed|annunciated|(?:accepted|valid|qualifies)(?: as)?(?: an)? IPL)"
    r" ?\??(?: ?\(?Y ?/ ?N\)?)?"
)
_UNDETECTED = re.compile(r"(?i)(?:λ|lambda) ?DU\b|dangerous undetected")
# A rate for comparison, for another duty or for several devices is not the device's own.
_ANOTHER_RATE = re.compile(
    r"(?i)generic|oreda|pds|handbook|typical|bound|upper|limit|max|confid|%|\b(?:old|rev|sum|total|channel|loop|x)\b"
    r"|previous|former|option|altern|without|\bno\b|service|severe|dirty|tight|tso|open|stroke|pv?st|[×*]"
)
_DONE = re.compile(
    r"(?i)(?:date (?:of )?)?last (?:done|completed|performed|(?:proof )?test(?:ed)?)(?: date)?"
)
_DUE = re.compile(r"(?i)next (?:(?:proof )?test(?: due)?|due)(?: date)?")
_TEST = re.compile(r"(?i)\btest|\bproof|\bP?TI\b|^(?:revised|extended) interval")
_UPKEEP = re.compile(
    r"(?i)(?!.*(?:proof|full|function)).*(?:overhaul|replac|leak|hydro(?:static|[ -]?test)|thickness|\bNDT\b)"
)
_PARTIAL_TEST = re.compile(r"(?i)partial[ -](?:valve )?stroke(?: test(?:ing)?)?|PV?ST")
_OVERHAUL = re.compile(r"(?i)(?:valve |major |full )?overhaul(?: (?:the )?valve)?")
_REPLACES = re.compile(
    r"(?i)(?:replace|renew)\w*(?: (?:the )?(?:device|unit|solenoid|valve|transmitter|sensor))?"
)
_TURNAROUND = re.compile(
    r"(?i)(?:turn-?around|shutdown|outage)s? (?:interval|cycle|period|frequency|(?:\w+ ){0,2}every)\b"
    r"(?: \((years|months)\))?(?: is| of|:| =)* (\d+(?:\.\d+)?) ?(years?|yrs?|y|months?)?\b"
)
_MOST_ROWS = 300  # of a sheet of assumptions
_OTHER_WORK = re.compile(
    r"(?i)partial|\bpv?st\b(?! calc)|option|alternativ|sensitivity|propos|previous|former"
)


def find_restatements(sheets: Sequence[Recognised]) -> Iterator[Restatement]:
    """The figures in the unused columns of the SIFs' own tables, and in tables that were set aside."""
    for item in sheets:
        yield from (x for block in item.blocks if block.header.table in _TABLES for x in _in_block(block))
        yield from (x for block in item.side_tables if is_current(item) for x in _subsystems_in(block))
        rows = item.sheet.rows
        if not item.is_study and is_current(item) and (start := table_start(rows)) is not None:
            titles, below = {n: x.text for n, x in rows[start].own.items()}, rows[start + 1 :]
            if subject_of(item.sheet.name, titles.values()) == "bids":
                below = tuple(x for x in below if is_awarded(x, titles))
            yield from restated_in(titles, below)
        if (STUDY in item.tables or not item.is_study) and is_current(item):
            yield from _turnarounds(rows[:_MOST_ROWS])


def stated_safety_times(sheets: Sequence[Recognised]) -> Iterator[Restatement]:
    """The process safety times in the Requirements table. The one label of each is its SIF."""
    for block in (x for item in sheets for x in item.blocks if x.header.table is REQUIREMENTS):
        for item in _in_block(block):
            match = _meaning(block.header.titles[item.address.column].text.replace("_", " "))
            if match and match.column.field == "process_safety_time":
                yield item


def _turnarounds(rows: Sequence[Row]) -> Iterator[Restatement]:
    """The times between the plant's turnarounds that these rows state, as a setting or in a sentence."""
    for cells in (list(row.own.values()) for row in rows):
        words = _TURNAROUND.search(" ".join(cell.text for cell in cells[:3]))
        if words and (unit := words[3] or words[1]):
            hours = float(words[2]) * (YEAR if unit.lower().startswith("y") else YEAR / 12)
            yield Restatement(TURNAROUND, hours, "Turnaround", f"{words[2]} {unit}", (), cells[0].address)


def _in_block(block: TableBlock) -> Iterator[Restatement]:
    header = block.header
    unused = header.titles.keys() - header.headings.keys() - header.aside.keys()
    found = restated_in({n: header.titles[n].text for n in sorted(unused)}, block.rows)
    if header.table is DEVICES and (number := header.number_of("id")):
        names = {row.number: row.cells[number].text for row in block.rows if number in row.cells}
        found = (replace(x, device=names.get(x.address.row)) for x in found)
    if header.table in (SUBSYSTEMS, SIL_SHEET, DEVICES, EVENTS):
        for item in found:  # "SIF test interval" is about all of it, and not only its row's equipment
            whole = tuple(filter(SIF_TAG.fullmatch, item.labels)) if _OF_THE_WHOLE.match(item.header) else ()
            yield replace(item, labels=whole[:1]) if whole else item
        return
    # The row is about a whole SIF, whatever equipment its other cells mention.
    number = header.number_of("id" if header.table is SIFS else "sif")
    sifs = {row.number: row.cells[number].text for row in block.rows if number and number in row.cells}
    for item in (x for x in found if x.address.row in sifs):
        if header.table in (SIFS, REQUIREMENTS) or item.field == RESPONSE_LIMIT:
            yield replace(item, labels=(sifs[item.address.row],))


def _subsystems_in(block: TableBlock) -> Iterator[Restatement]:
    """The subsystem that each row of a side table says its SIF has."""
    columns = [block.header.number_of(field) or 0 for field in ("sif", "id", "tags")]
    sif = None
    for row in block.rows:
        own, name, tags = map(row.cells.get, columns)
        sif, name = own or sif, name or tags
        if sif and name:
            labels = tuple(x.text for x in (sif, name, tags) if x)
            role = role_of(name.text, is_strict=True)
            yield Restatement(SUBSYSTEM, 0, "Subsystem", name.text, labels, name.address, role)


def is_current(item: Recognised) -> bool:
    """Whether a sheet says how things are, as against how they were or might be."""
    name = item.sheet.name
    is_index = name.strip().lower() == "index"  # of the sheets, or of the instruments
    is_other = (kind_by_name(name) and not is_index) or is_superseded(name) or _OTHER_WORK.search(name)
    return not is_other and kind_of(item.sheet.rows) != LOG


def restated_in(titles: Mapping[int, str], rows: Sequence[Row]) -> Iterator[Restatement]:
    """The figures in these rows, under the titles that restate one of the calculation's."""
    yield from _between_dates(titles, rows)
    for number, typed in titles.items():
        title = typed.replace("_", " ")
        yield from _in_words(title, ((row.cells[number], row) for row in rows if number in row.cells))
        if not (match := _meaning(title)):
            continue
        is_limit = _LIMIT.search(title) or match.column.field == "process_safety_time"
        field = RESPONSE_LIMIT if is_limit else match.column.field
        part = _PART.search(title)
        role = (role_of(part[0]) or "final") if part else None
        for row in (x for x in rows if number in x.cells):
            cell, labels = row.cells[number], _labels(row)
            if _UNIT.fullmatch(titles.get(number + 1, "")) and (unit := row.cells.get(number + 1)):
                cell = cell._replace(value=f"{cell.text} {unit.text}")
            value = _value(match, cell)
            if value is not None and (field != "test_interval" or _is_proof_test(title, labels)):
                yield Restatement(field, value, title, cell.text, labels, cell.address, role)
            elif value is not None and any(map(_OVERHAUL.fullmatch, labels)):
                yield Restatement("mission_time", value, title, cell.text, labels, cell.address, role)
            elif value is not None and any(map(_PARTIAL_TEST.fullmatch, labels)):
                yield Restatement("partial_interval", value, title, cell.text, labels, cell.address, role)
            elif value is not None and any(map(_REPLACES.fullmatch, labels)):
                yield Restatement(REPLACEMENT, value, title, cell.text, labels, cell.address, role)


def _between_dates(titles: Mapping[int, str], rows: Sequence[Row]) -> Iterator[Restatement]:
    """The test interval that a schedule implies, by the last test's date and the next one's."""
    columns = [next((n for n, x in titles.items() if y.fullmatch(x)), 0) for y in (_DONE, _DUE)]
    for row in (x for x in rows if all(n in x.cells for n in columns)) if all(columns) else ():
        done, due = (row.cells[n] for n in columns)
        title, labels = f"{titles[columns[0]]} to {titles[columns[1]]}", _labels(row)
        spans = [(y - x).days for x in possible_days(done.text) for y in possible_days(due.text)]
        if spans and min(spans) > 0 and _is_proof_test(title, labels):
            text = f"{done.text} to {due.text}"
            yield Restatement("test_interval", 24 * min(spans), title, text, labels, due.address)


def _in_words(title: str, cells: Iterable[tuple[Cell, Row]]) -> Iterator[Restatement]:
    """What a column of words states: a valve's fail position, or that a layer earns no credit."""
    if _FAILS_TO.fullmatch(title):
        yield from (Restatement(FAIL_POSITION, 0, title, x.text, _labels(row), x.address) for x, row in cells)
    elif _IPL_CRITERION.fullmatch(title):
        refused = ((x, row) for x, row in cells if NO.fullmatch(x.text))
        yield from (Restatement("pfd", 1, title, x.text, _labels(row), x.address) for x, row in refused)


def _meaning(title: str) -> ColumnMatch | None:
    """The column that a header restates, once the words that only qualify it are taken out."""
    for qualifier in (_LIMIT, _AS_IT_IS, _A_CREDIT, _PART):
        title = qualifier.sub("", title).strip()
    if _UNDETECTED.search(title) and not _ANOTHER_RATE.search(title):  # whoever's figure it is
        title = " ".join(("λDU", *re.findall(r"[(\[][^)\]]*(?:FIT|/|per )[^)\]]*[)\]]", title)))
    title = _HOW_OFTEN.sub("Test interval", _MOVING.sub("response time", title))
    title = re.sub(r"(?i)^overhaul (?:interval|period|frequency)", "Mission time", title)
    matches = (heading(title, table) for table in (SUBSYSTEMS, DEVICES, SIFS, SIL_SHEET) if title)
    return next((x for x in matches if x and x.rank != GUESS and x.column.field in _FIELDS), None)


def _labels(row: Row) -> tuple[str, ...]:
    return tuple(
        x.text for x in row.cells.values() if isinstance(x.value, str) and len(x.text) < _LONGEST_LABEL
    )


def _value(match: ColumnMatch, cell: Cell) -> float | None:
    """A cell's figure, or None if it has none. The cell is no part of the study, so it may hold anything."""
    kind, is_time = match.column.kind, match.column.field in ("test_interval", "mission_time")
    if match.column.field == "test_interval" and _NEVER.fullmatch(cell.text):
        return _PLANT_LIFE
    if is_time and (code := _PLAN_CODE.fullmatch(cell.text)):
        cell = cell._replace(value=f"{code[1]} {_PLAN_UNITS[code[2][0].upper()]}")
    with suppress(BadValueError):
        if kind is MODE:
            return float(kind.parse(cell, "") != "low")
        if kind is LEVEL:
            return LEVEL.parse(cell, "")
        if isinstance(kind, Vote) and cell.text.upper() in ("AND", "ALL"):
            return 0
        if isinstance(kind, Vote):
            voting = kind.parse(cell, "")
            return voting.n - voting.k
        # A bare interval could be in any unit.
        if isinstance(kind, Quantity) and (not is_time or kind.split(cell, match.unit)[1]):
            return kind.parse(cell, match.unit)
    return None


def _is_proof_test(title: str, labels: Sequence[str]) -> bool:
    is_other = any(_OTHER_WORK.search(x) or _UPKEEP.match(x) for x in labels)
    return any(map(_TEST.search, (title, *labels))) and not is_other
