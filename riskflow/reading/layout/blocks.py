"""A sheet as blocks: each a header, and the rows under it without titles, repeated headers or totals."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import Heading
from riskflow.reading.layout.header_row import HEADER_ROWS, Header, Title, find_header
from riskflow.sheets.cells import Cell, Row, Sheet
from riskflow.study.lists import NOTHING
from riskflow.study.names import word_key
from riskflow.tables import HAZOP, LOPA, SIL_SHEET, STUDY, TABLES

_NODE = re.compile(r"(?is)(?:study )?(?:node|n(?:œ|oe)ud|knoten)(?![a-z])\s*(:)?\s*(.*)")
_SIF = re.compile(r"(?is)SIF(?: (?:no\.?|id|tag|name))?\s*:\s*(\S+).*|(SIF[- ]?\d\S*?):?(?:\s.*)?")
_PAGE = re.compile(
    r"(?i)\W*\b(?:(?:page|seite|sheet) \d+(?: ?(?:of|/|sur|von) ?\d+)?|continued|suite|fortsetzung)\W*$"
)
_NOTE = re.compile(
    r"(?i)\*|(?:notes?|nb|remarks?|remarques?|anmerkung(?:en)?|hinweis|legend|key|source|design intent|drawings?"
    r"|(?:prepared|checked|approved|reviewed) by)\b ?\d* ?(?::|$)|end of "
)
_FIGURES = (
    r"(?:pfd ?(?:avg)?|pfh|rrf|si[fl]|frequency|likelihood|rate|risk|entries|rows|count|scenario|mitigated)"
)
_SUM = r"(?:grand |sub-? ?)?(?:totals?|totaux|sum|somme|summe|gesamt(?:summe)?|σ)"
_TOTAL = re.compile(
    rf"(?i)(?:{_FIGURES} )?{_SUM}(?: (?:of|for|général|all|causes|{_FIGURES}))*"
    r"(?:(?<=for) .*| ?\(.*\)|:? \d+)? ?[:=]?"
    rf"|(?:required|achieved|overall|resulting|combined|intermediate|residual|(?:un)?mitigated)(?: {_FIGURES})+ ?[:=]?"
    rf"|produ[ck]t(?: of)?(?: {_FIGURES}s?)? ?[:=]?|produit|{_FIGURES} (?:globale?|totale)"
)
_RANK = re.compile(r"(?:[A-Z]{0,2}\d|[A-Z]|[IV]+)(?: ?[-–:(].*)?")
_SIGNATURE = re.compile(
    r"(?i)(?:(?:prepared|checked|approved|reviewed|signed) by|\w+é par|\w+t von|signature) ?:"
)
_NUMBERED = re.compile(r"\d\d")
_SCENARIO_WIDE = ("severity", "tolerable_frequency", "sif")
_SPELLINGS = frozenset(key for table in TABLES for key in table.by_spelling)


class Banner(NamedTuple):
    """A title between rows. Nothing carries down past it, and it may name the node or the SIF below."""

    cell: Cell
    name: str | None


@dataclass
class Block:
    sheet: Sheet
    header: Header
    above: Sequence[Row]
    body: list[Row | Banner] = field(default_factory=list)
    skipped: list[Row] = field(default_factory=list)  # titles, notes and totals among the rows


def find_blocks(sheet: Sheet, vocabulary: Vocabulary) -> list[Block]:
    header = find_header(sheet.name, sheet.rows, vocabulary)
    if word_key(sheet.name) in STUDY.names and (header is None or header.missing):
        return _settings_without_header(sheet)
    if header is None:
        return []
    rows = sheet.rows
    header, above = _topmost(header, rows, vocabulary)
    parts = [(header, above, list[Row]())]
    titles = {_texts(row) for row in above if not any(_names_in(row, header))}
    title_sizes = {len(row.cells) for row in above}
    for position, row in enumerate(rows):
        if row.number <= header.rows[-1].number or _repeats(row, header):
            continue
        if len(row.cells) in title_sizes and _texts(row) in titles:
            continue
        is_like_header = _is_like_header(row, vocabulary)
        found = find_header("", rows[position : position + 3], vocabulary, 2) if is_like_header else None
        if found and found.rows[0] is row and _is_plain_header(found):
            before = parts[-1][2]
            has_title = before and len(before[-1].own) == 1 and min(before[-1].cells) <= min(header.titles)
            header = found
            parts.append((header, [before.pop()] if has_title else [], []))
        else:
            parts[-1][2].append(row)
    return [_block(sheet, *part) for part in parts]


def _topmost(header: Header, rows: Sequence[Row], vocabulary: Vocabulary) -> tuple[Header, list[Row]]:
    """The sheet's first header, which need not be the one that fits best, and the rows above it."""
    above = [row for row in rows[:HEADER_ROWS] if row.number < header.rows[0].number]
    earlier = find_header("", above, vocabulary)
    if (
        earlier
        and _is_plain_header(earlier)
        and any(len(r.own) > 1 for r in above if r.number > earlier.rows[-1].number)
    ):
        return _topmost(earlier, above, vocabulary)
    return header, above


def _settings_without_header(sheet: Sheet) -> list[Block]:
    rows = [row for row in sheet.rows if len(row.own) > 1]
    if not rows:
        return []
    numbers = list(rows[0].own)[:2]
    titles = {
        n: Title(rows[0].cells[n], column.name) for n, column in zip(numbers, STUDY.columns, strict=True)
    }
    headings = {n: Heading(column) for n, column in zip(numbers, STUDY.columns, strict=True)}
    has_header = word_key(rows[0].cells[numbers[1]].text) in STUDY.by_spelling
    return [Block(sheet, Header(STUDY, (), titles, headings), (), list(rows[has_header:]))]


def _texts(row: Row) -> tuple[str, ...]:
    return tuple(_PAGE.sub("", cell.text).strip().casefold() for cell in row.own.values())


def _repeats(row: Row, header: Header) -> bool:
    """Whether it is the header again, as on each printed page."""
    for top in header.rows:
        if top.cells.keys() == row.cells.keys() and all(
            cell.text.casefold() == top.cells[number].text.casefold() for number, cell in row.cells.items()
        ):
            return True
    return False


@lru_cache(maxsize=4096)
def _is_spelling(text: str) -> bool:
    return word_key(text.partition("(")[0]) in _SPELLINGS


def _is_like_header(row: Row, vocabulary: Vocabulary) -> bool:
    """A quick test, since it is made of every row."""
    texts = [cell.value for cell in row.cells.values() if isinstance(cell.value, str)]
    labels = [text for text in texts if len(text) <= 40 and not _NUMBERED.search(text)]
    if len(texts) < len(row.cells) or 2 * len(labels) < len(texts):
        return False
    return 3 * sum(_is_spelling(text) or text in vocabulary for text in labels) >= len(texts) > 1


def _is_plain_header(header: Header) -> bool:
    labels = any(title.name.endswith(":") for title in header.titles.values())
    return not header.missing and not labels and header.weight > len(header.titles) / 2


def _block(sheet: Sheet, header: Header, above: Sequence[Row], rows: list[Row]) -> Block:
    header = _with_ranked_consequence(header, rows)
    block = Block(sheet, header, above)
    block.body += [banner for row in above for banner in _names_in(row, header)]
    filled: set[int] = set()
    for row in rows:
        own = row.own
        first = next(iter(own.values()), None)
        if first is None or (
            first.text.lower() in NOTHING and all(c.text.lower() in NOTHING for c in own.values())
        ):
            continue
        if (len(own) <= 2 and _is_banner(row, own, header)) or _is_signature(first, header):
            block.skipped.append(row)
            if not _PAGE.search(first.text):
                block.body.append(next(_names_in(row, header), None) or _plain_banner(row, first, header))
        elif _is_total(row, own, header, block):
            block.skipped.append(row)
            block.body += _scenario_values(row, header, filled)
        else:
            filled.update(own)
            block.body.append(row)
    return block


def _with_ranked_consequence(header: Header, rows: Sequence[Row]) -> Header:
    """Beside an Effect in words, a Consequence that holds only ranks is the severity."""
    effect = next((n for n, found in header.spares.items() if found.column.field == "consequence"), None)
    if effect is None or "severity" in header.fields:
        return header
    number = next(n for n, found in header.headings.items() if found.column.field == "consequence")
    texts = [row.cells[number].text for row in rows if number in row.own]
    if 2 * sum(bool(_RANK.fullmatch(text)) for text in texts) <= len(texts):
        return header
    headings = header.headings | {effect: header.spares[effect], number: Heading(HAZOP["severity"])}
    return replace(header, headings=headings, spares={n: h for n, h in header.spares.items() if n != effect})


def _names_in(row: Row, header: Header) -> Iterator[Banner]:
    """The node or the SIF that a title names, in one cell or in a label and the cell beside it."""
    cells = list(row.own.values())
    for cell, beside in zip(cells, [*cells[1:], None], strict=False):
        text = " ".join(cell.text.split())
        if beside and (text.endswith(":") or text.isalpha() or len(cells) == 2):
            text = f"{text.rstrip(':')}: {' '.join(beside.text.split())}"
        if header.table is HAZOP and (match := _NODE.fullmatch(text)) and match[2]:
            yield Banner(cell, match[2] if match[1] else text)
        elif header.table is SIL_SHEET and (match := _SIF.fullmatch(text)):
            yield Banner(cell, match[1] or match[2])


def _plain_banner(row: Row, cell: Cell, header: Header) -> Banner:
    is_node = header.table is HAZOP and "node" not in header.fields and ":" not in cell.text
    return Banner(cell, " ".join(cell.text.split()) if is_node and not _NOTE.match(cell.text) else None)


def _is_signature(cell: Cell, header: Header) -> bool:
    return header.table is not STUDY and _SIGNATURE.match(cell.text) is not None


def _is_banner(row: Row, own: dict[int, Cell], header: Header) -> bool:
    number, cell = next(iter(own.items()))
    if cell.fault or not isinstance(cell.value, str):
        return False
    if header.table is STUDY:
        return row.is_banner
    found = header.headings.get(number)
    name, text = found.column.field if found else "", cell.value
    if len(own) == 1 and _PAGE.match(text):
        return True
    if len(own) < len(row.cells) and any(other.address.row < row.number for other in row.cells.values()):
        return False  # it lies within the merged cells of an entry
    if number > min(header.titles):
        return row.is_banner and name not in (
            "cause",
            "consequence",
            "safeguards",
            "recommendation",
            "inputs",
        )
    if len(own) == 2:
        return text.endswith(":") or (name != "node" and _NODE.match(text) is not None)
    if row.is_banner or _NOTE.match(text) or (header.table is HAZOP and name != "node" and _NODE.match(text)):
        return True
    if header.table is SIL_SHEET and _SIF.fullmatch(text):
        return True
    words = len(text.split())
    if header.table is HAZOP:
        return name in ("", "id") and (words > 1 or len(text) > 12)
    return words > 4 and name != "cause"


def _is_total(row: Row, own: dict[int, Cell], header: Header, block: Block) -> bool:
    if header.table is STUDY:
        return False
    every = (
        (n, cell.value) for n, cell in own.items() if isinstance(cell.value, str) and cell.value[0].isalpha()
    )
    words = list(islice(every, 4))
    if not words:
        return header.table is not HAZOP and _is_sum(own, block)
    if len(words) > 3:
        return False
    for number, text in words[:2]:
        name = header.headings[number].column.field if number in header.headings else ""
        if (
            name in ("description", "reference", "safeguards", "recommendation", "guide_word")
            and len(words) > 1
        ):
            continue
        is_named = (
            name in ("id", "inputs") and len(words) > 1 and header.table is not HAZOP
        )  # a gate called TOTAL
        if _TOTAL.fullmatch(text) and not is_named:
            return True
    required = [n for n, found in header.headings.items() if found.column.required]
    is_cause = words[0][0] in header.headings and header.headings[words[0][0]].column.field == "cause"
    is_partial = not all(number in row.cells for number in required)
    return (
        is_partial
        and not is_cause
        and len(words) == 1
        and re.search(rf"(?i)^{_SUM}\b|\b{_SUM}:?$", words[0][1]) is not None
    )


def _is_sum(own: dict[int, Cell], block: Block) -> bool:
    """A row of bare numbers, one of which adds up its column."""
    names = {block.header.headings[n].column for n in own if n in block.header.headings}
    if any(column.field in ("id", "scenario", "cause", "sif", "severity") for column in names):
        return False

    def number(cell: Cell | None) -> float:
        try:
            return float(str(cell.value).replace(",", ".")) if cell else 0.0
        except ValueError:
            return 0.0

    rows = [row for row in block.body[-2000:] if isinstance(row, Row)]
    return len(rows) > 1 and any(
        number(cell) and math.isclose(number(cell), sum(number(row.own.get(n)) for row in rows), rel_tol=1e-3)
        for n, cell in own.items()
    )


def _scenario_values(row: Row, header: Header, filled: set[int]) -> list[Row]:
    """A scenario's SIF or tolerable frequency that stands only on the row of its total."""
    cells = {
        number: cell
        for number, cell in row.own.items()
        if number in header.headings.keys() - filled
        and header.headings[number].column.field in _SCENARIO_WIDE
        and not _TOTAL.fullmatch(cell.text)
    }
    return [row._replace(cells=cells)] if cells and header.table is LOPA else []
