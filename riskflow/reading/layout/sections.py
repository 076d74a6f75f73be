"""What stands between the rows of a table: titles that name what follows, and totals of what went before."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from riskflow.reading.layout.aliases import Vocabulary
from riskflow.reading.layout.column_names import ColumnMatch, meanings
from riskflow.reading.layout.header import HeaderRow
from riskflow.reading.layout.header_row import is_label
from riskflow.reading.layout.labels import Labelled, labelled_in, options_for
from riskflow.sheets.cells import Cell, Row
from riskflow.study.lists import SIF_TAG, is_tag
from riskflow.study.own_results import ACHIEVED_PFD
from riskflow.tables import CRITERIA, EVENTS, GATES, HAZOP, LOPA, SIFS, SIL_SHEET, STUDY, Table
from riskflow.tables.lopa import category_of
from riskflow.tables.sil import FAILURE_DATA, role_of
from riskflow.tables.values.basic import Quantity
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

_NODE = re.compile(
    r"(?is)(?:study |hazop )?(?:node|n(?:œ|oe)ud|knoten|nodo|nó)(?![a-z])\s*(?:(?:no\.?|#|description|name"
    r"|title) ?(?=:))?(:)?\s*(.*)"
)
_SIF = re.compile(r"(?is)SIF(?: (?:no\.?|id|tag|name))?\s*:\s*(\S+).*")
PAGE = re.compile(
    r"(?i)\W*\b(?:(?:page|seite|sheet|hoja|folha) \d+(?: ?(?:of|/|sur|von|de) ?\d+)?|continued|suite|fortsetzung)\W*$"
)
# What a company prints at the foot of each of its documents
_DOCUMENT_MARK = re.compile(
    r"(?i)\W*(?:(?:un)?controlled (?:when|if|once|copy|document)|printed (?:on\b|cop)|©|copyright\b|all rights"
    r"|(?:\w+ ){0,2}(?:confidential\b|proprietary information)|(?:for )?internal use"
    r"|not for (?:construction|distribution))"
)
_LEGEND = re.compile(
    r"(?i)(?:gr[ae]y|red|pink|orange|amber|yellow|green|blue|purple|shaded|highlighted)(?: cells?\b| ?[=:])"
)
_NOTE = re.compile(
    r"(?i)\*|(?:not[ea]s?|nb|remarks?|remarques?|anmerkung(?:en)?|hinweis|legend|key|source|design (?:intent"
    r"|conditions?)[^:]*|drawings?"
    r"|(?:prepared|checked|approved|reviewed) by)\b[ -]?\d* ?(?::|$)|end of |(?:see|refer to|voir|siehe|ver) "
)
_LEAST_SENTENCE = 7  # words
_FIGURES = (
    r"(?:pfd ?(?:avg)?|pfh|rrf|si[fl]|frequency|likelihood|rate|risk|entries|rows|count|scenario|mitigated)"
)
_SUM = r"(?:grand |sub-? ?)?(?:totals?|totaux|sum|somme|summe|gesamt(?:summe)?|σ)"
_TOTAL = re.compile(
    rf"(?i)(?:{_FIGURES} )?{_SUM}(?: (?:of|for|général|all|causes|{_FIGURES}))*"
    r"(?:(?<=for) .*| ?\(.*\)|:? \d+| \S*SIF\S*)? ?[:=]?"
    rf"|(?:required|achieved|overall|resulting|combined|intermediate|residual|(?:un)?mitigated)(?: {_FIGURES})+ ?[:=]?"
    rf"|produ[ck]t(?: of)?(?: {_FIGURES}s?)? ?[:=]?|produit|{_FIGURES} (?:globale?|totale)"
)
_SIGNATURE = re.compile(
    r"(?i)(?:(?:prepared|checked|approved|reviewed|signed)(?: by)?|\w+é par|\w+t von|signature) ?:"
    r"|(?:prepared|checked|approved|reviewed|signed) by$"
)
_FOOTER = re.compile(r"(?i)(?:date|number of (?:SIF|scenario|cause|row)s) ?:?")
_NO_DEVICE = frozenset({"result", "working", "sif", "name", "description", "comment"})
_ROW_NAME = re.compile(r"[^:=]*\d[A-Za-z]?|\w")  # "S1" names a row, though "S" could be a label
_VOTE = re.compile(r"(?i)\b\d{1,2}oo\d{1,2}d?\b")
SCENARIO_WIDE = frozenset(x for x in LOPA.by_field if x.startswith(("severity", "tolerable"))) | {
    "sif",
    "category",
}
OF_A_SIF = frozenset(
    {"sif", "sif_description", *(c.field for c in SIFS.columns if c.field in SIL_SHEET.by_field)}
) - {"response_time"}
# The fields that a label may give for a whole table, or for a part of it.
LABELLED = {
    LOPA: SCENARIO_WIDE | {"scenario", "description", "hazop"},
    SIL_SHEET: frozenset(SIL_SHEET.by_field)
    - {*FAILURE_DATA, "devices", "model", "code", "mission_time", "reference", "quantity", "role"},
}


class Banner(NamedTuple):
    """A title between rows, which may name the node below or give values to the rows.

    Nothing carries down past it.
    """

    cell: Cell
    name: str | None = None
    values: tuple[Labelled, ...] = ()
    is_head: bool = False  # of a subsystem, which must not vanish for want of rows


class Footer(NamedTuple):
    """Totals and labelled values, for the rows above it."""

    values: tuple[Labelled, ...]


@dataclass
class LabelledValues:
    """The labelled values in force at a point of a sheet: of the SIF or scenario, and of one subsystem."""

    table: Table
    outer: dict[str, Labelled] = field(default_factory=dict)
    inner: dict[str, Labelled] = field(default_factory=dict)
    has_rows: bool = False  # since the last head

    @property
    def values(self) -> tuple[Labelled, ...]:
        """The labelled values now in force. A subsystem's override those of its SIF."""
        return tuple((self.outer | self.inner).values())

    def begins(self, items: Sequence[Labelled]) -> bool:
        """Whether these labels head further rows, and are no footer of the last ones."""
        fields = {item.field for item in items if not item.heading.column.figure}
        if self.table is LOPA:
            return not self.has_rows or next(iter(self.outer), "scenario") in fields
        return not self.has_rows or not fields.isdisjoint({"sif", "id", "group", *self.inner})

    def take(self, items: Sequence[Labelled]) -> None:
        """Bring these labels into force, and drop those of the scenario, SIF or group that they end."""
        fields = {item.field for item in items}
        if self.has_rows and self.table is LOPA:
            self.outer = {}
        elif self.has_rows and "sif" in fields:
            self.outer = {
                name: x
                for name, x in self.outer.items()
                if name not in OF_A_SIF and not x.heading.column.figure
            }
            self.inner = {}
        elif "id" in fields:
            self.inner = {}
        elif self.has_rows:  # a further group of the same subsystem
            self.inner = {name: x for name, x in self.inner.items() if name == "id"}
        self.has_rows = False
        for item in items:
            is_inner = item.field in ("id", "group") or (self.inner and item.field not in OF_A_SIF)
            scope = self.inner if is_inner else self.outer
            key = f"{item.field} {item.label.address}" if item.heading.column.figure else item.field
            if key not in scope or _is_surer(item, scope[key]):
                scope[key] = item


def _is_surer(item: Labelled, earlier: Labelled) -> bool:
    if item.field == "sif":
        return bool(SIF_TAG.fullmatch(item.cells[0].text)) and (
            item.label != item.cells[0] or earlier.label == earlier.cells[0]
        )
    return item.field == "description" and words_of(item.title).has("consequence")


def labels_of(row: Row, header: HeaderRow, vocabulary: Vocabulary, *, is_above: bool) -> list[Labelled]:
    """The values that a row gives by their labels, if it is no row of the table."""
    table, own = header.table, row.own
    if table is CRITERIA and len(own) == 1 and not is_above:
        cell = next(iter(own.values()))
        category = None if words_of(cell.text).unknown else category_of(cell.text)
        return (
            [Labelled(cell, ColumnMatch(CRITERIA["category"]), (cell._replace(value=category),))]
            if category
            else []
        )
    if (
        table is HAZOP
        and "deviation" not in header.fields
        and 0 < len(own) < 3
        and ":" in row.cells[min(own)].text
    ):
        return labelled_in(row, HAZOP, vocabulary, ("deviation",))
    if table not in LABELLED or not own or (not is_above and _has_data(row, header)):
        return []
    first = next(iter(own.values()))
    if table is LOPA and not is_above and min(own) in header.headings and _ROW_NAME.fullmatch(first.text):
        return []
    found = labelled_in(row, table, vocabulary, LABELLED[table])
    if table is SIL_SHEET:
        found = [
            x._replace(heading=ColumnMatch(table["sif_description"])) if x.field == "description" else x
            for x in found
        ]
        is_stray = not found and len(own) > 3 and any(number_in(cell) is not None for cell in own.values())
        found = [] if is_stray else [*_heads(row, header, is_above), *found]
    return found if is_above or any(item.label.address == first.address for item in found) else []


def labels_over(rows: Sequence[Row], header: HeaderRow, vocabulary: Vocabulary) -> list[Labelled]:
    """A SIF's results and targets, where the first of three rows has labels and only the next has values."""
    if header.table is not SIL_SHEET or len(rows) < 2:
        return []
    row, values = rows[:2]
    aligned = [x.number - row.number for x in rows[1:] if x.own.keys() == row.own.keys()]
    if aligned[:1] != [1] or aligned[1:] == [2]:
        return []
    if not all(isinstance(cell.value, str) and is_label(cell.text) for cell in row.own.values()):
        return []
    found = []
    for number, label in row.own.items():
        options = options_for(label.text, SIL_SHEET, vocabulary)
        if options and not (
            options[0].column.figure or options[0].column.field in {*OF_A_SIF, "pfd"} - {"sif"}
        ):
            return []  # it heads a table
        if options:
            is_total = options[0].column.field == "pfd"
            heading = ColumnMatch(SIL_SHEET[f"own:{ACHIEVED_PFD}"]) if is_total else options[0]
            found.append(Labelled(label, heading, (values.cells[number],)))
    return found if len(found) > 1 else []


def _has_data(row: Row, header: HeaderRow) -> bool:
    """Whether it has a figure under the header of one, and no label before that."""
    cause, frequency = (row.own.get(header.number_of(name) or 0) for name in ("cause", "frequency"))
    if cause and frequency and not any(x.text.endswith(":") for x in (cause, frequency)):
        is_labelled = any(
            x.text.endswith(":") for x in row.own.values() if x.address.column < cause.address.column
        )
        is_result = any(x.column.figure for x in meanings(cause.text, LOPA)) or words_of(cause.text[:90]).has(
            "target"
        )
        if number_in(cause) is None and not (is_labelled or is_result):
            return True
    fields = ("frequency",) if header.table is LOPA else ("voting", *FAILURE_DATA[:3])
    numbers = [n for n in map(header.number_of, fields) if n in row.own]
    accepted = [
        n
        for n in numbers
        if n and header.headings[n].column.kind.accepts(row.cells[n], header.headings[n].unit)
    ]
    return bool(accepted) and (len(row.own) > 3 or (header.table is SIL_SHEET and len(row.own) > 2))


def _heads(row: Row, header: HeaderRow, is_above: bool) -> Iterator[Labelled]:
    """The SIF or the subsystem that a title names."""
    number, cell = next(iter(row.own.items()))
    text, column = " ".join(cell.text.split()), header.headings.get(number)
    is_alone = len(row.own) == 1 or (
        len(row.own) < 4 and (is_above or not column or len(row.cells) > len(row.own) + 1)
    )
    tag = (
        SIF_TAG.search(text)
        if is_above and len(SIF_TAG.findall(text)) == 1 and len(text) < 120
        else SIF_TAG.match(text)
    )
    name = match[1] if (match := _SIF.fullmatch(text)) else tag and tag[0]
    if not name and column and column.column.field in ("id", "role") and _is_tag_and_title(row, header):
        name, is_alone = text, True
    if (is_alone or is_above) and name:
        named = cell._replace(value=name)
        yield Labelled(named, ColumnMatch(SIL_SHEET["sif"]), (named,))
    elif is_alone and len(text) < 80 and not words_of(text).has("pfd", "total", "comment", "rrf"):
        name = re.split(r" ?[(:]| [-–] ", re.sub(r"^\w[.)] +", "", text))[0]
        is_own_column = column and column.column.field == "id" and not row.is_banner and not is_above
        # "Sensor - Voting" with its values is a line of a form.
        is_line = len(row.own) > 1 and bool(meanings(text.partition(" - ")[2], SIL_SHEET))
        if role_of(name, is_strict=True) and not (is_own_column or is_line):
            yield Labelled(cell, ColumnMatch(SIL_SHEET["id"]), (cell._replace(value=name),))
            if vote := _VOTE.search(" ".join(x.text for x in row.own.values())):
                yield Labelled(cell, ColumnMatch(SIL_SHEET["voting"]), (cell._replace(value=vote[0]),))


def _is_tag_and_title(row: Row, header: HeaderRow) -> bool:
    """Whether it is a loop's tag with what the loop does, in a table that has no column for the SIF."""
    cells = list(row.own.values())
    is_titled = len(cells) == 2 and len(cells[1].text.split()) > 2 and "sif" not in header.fields
    return is_titled and is_tag(cells[0].text) and "-" in cells[0].text and not role_of(cells[0].text)


def node_in(row: Row, header: HeaderRow) -> Banner | None:
    """The node that a title names, in one cell or in a label and the cell beside it."""
    cells = list(row.own.values()) if header.table is HAZOP else []
    for cell, beside in zip(cells, [*cells[1:], None], strict=False):
        text = " ".join(cell.text.split())
        if beside and (text.endswith(":") or text.isalpha() or len(cells) == 2):
            text = f"{text.rstrip(':')}: {' '.join(beside.text.split())}"
        if (match := _NODE.fullmatch(text)) and match[2]:
            return Banner(cell, match[2] if match[1] else text)
    return None


def plain_banner(cell: Cell, header: HeaderRow) -> Banner:
    """The banner for a plain title. It names the node, in a HAZOP that has no column for that."""
    is_node = header.table is HAZOP and "node" not in header.fields and ":" not in cell.text
    return Banner(cell, " ".join(cell.text.split()) if is_node and not _NOTE.match(cell.text) else None)


def is_title(row: Row, own: dict[int, Cell], header: HeaderRow) -> bool:
    """Whether a row is a title, a note or a signature."""
    number, cell = next(iter(own.items()))
    if cell.fault or not isinstance(cell.value, str):
        return False
    if header.table is STUDY:
        return row.is_banner
    found, text = header.headings.get(number), cell.value
    if (
        _SIGNATURE.match(text)
        or (len(own) == 2 and _FOOTER.fullmatch(text))
        or (
            _DOCUMENT_MARK.match(text)
            and all(isinstance(x.value, str) for x in own.values())
            and len(own) < 4
        )
        or _is_note(row, own, header)
        or _is_label_of_result(cell, found, len(own), header)
    ):
        return True
    field = found.column.field if found else ""
    names_a_node = field != "node" and _NODE.match(text) is not None
    if len(own) > 2:
        is_pairs = len(own) <= 6 and text.endswith(":") and number <= min(header.titles)
        return is_pairs or (header.table is HAZOP and names_a_node and len(own) <= 4 and ":" in text)
    if len(own) == 1 and PAGE.match(text):
        return True
    if len(own) < len(row.cells) and any(other.address.row < row.number for other in row.cells.values()):
        return False  # it lies within the merged cells of an entry
    if number > min(header.titles):
        return row.is_banner and field not in (
            "cause",
            "consequence",
            "safeguards",
            "recommendation",
            "inputs",
        )
    if len(own) == 2:
        is_wide = sum(other is cell for other in row.cells.values()) > 2
        return text.endswith(":") or names_a_node or is_wide
    return row.is_banner or _reads_as_title(text, field, header, names_a_node)


def is_page_footer(rows: Sequence[Row], position: int) -> bool:
    """Whether a row of words stands apart under a table, and one of its cells numbers the page."""
    cells = rows[position].own.values()
    return (
        max(1, len(rows) - 3) <= position
        and rows[position].number - rows[position - 1].number > 1
        and all(isinstance(x.value, str) for x in cells)
        and not any(SIF_TAG.match(x.text) or _VOTE.match(x.text) for x in cells)
        and any(PAGE.match(x.text) or _DOCUMENT_MARK.match(x.text) for x in cells)
    )


def _is_label_of_result(cell: Cell, column: ColumnMatch | None, cells: int, header: HeaderRow) -> bool:
    """Whether a short row begins with a label such as "Meets target?", under the figures or the devices."""
    text = str(cell.value)
    kind = column.column.kind if column and not column.layer_kind else None
    if isinstance(kind, Quantity) and not kind.could_be(cell) and header.table in LABELLED and cells < 4:
        return is_label(text)
    return (
        header.table is SIL_SHEET
        and cells == 2
        and words_of(text[:60]).terms <= _NO_DEVICE
        and is_label(text)
    )


def _reads_as_title(text: str, field: str, header: HeaderRow, names_a_node: bool) -> bool:
    """Whether a row's only cell, under the first header or to its left, is a title or a note."""
    words = len(text.split())
    if _NOTE.match(text) or _LEGEND.match(text):
        return True
    if header.table is not HAZOP:
        return words > (1 if header.table in (GATES, EVENTS) and field == "id" else 4) and field != "cause"
    is_no_number = words > 1 or len(text) > 12 or re.fullmatch(r"\D{5,}", text) is not None
    return names_a_node or (field in ("", "id") and is_no_number)


def _is_note(row: Row, own: dict[int, Cell], header: HeaderRow) -> bool:
    """Whether it is a label that names no entry, and a sentence that lies across the table's columns."""
    if len(own) != 2:
        return False
    label, (number, sentence) = next(iter(own.values())), list(own.items())[1]
    if len(sentence.text.split()) < _LEAST_SENTENCE or label.address.column > min(header.titles):
        return False
    found = header.headings.get(number)
    is_across = sum(cell is sentence for cell in row.cells.values()) > 2
    is_misplaced = found is not None and not found.column.kind.accepts(sentence, found.unit)
    is_named = _NOTE.fullmatch(label.text) is not None
    is_worded = not SIF_TAG.search(label.text) and not any(map(str.isdigit, label.text))
    return is_named or (is_worded and is_across and is_misplaced)


def is_total(own: dict[int, Cell], row: Row, header: HeaderRow, body: Sequence[object]) -> bool:
    """Whether a row adds up those above it."""
    if header.table is STUDY:
        return False
    every = (
        (n, cell.value) for n, cell in own.items() if isinstance(cell.value, str) and cell.value[0].isalpha()
    )
    words = list(islice(every, 4))
    if not words:
        return header.table is not HAZOP and _is_sum(own, header, body)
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
            name in ("id", "inputs") and len(words) > 1 and header.table not in (HAZOP, SIL_SHEET)
        )  # a gate called TOTAL
        if _TOTAL.fullmatch(text) and not is_named:
            return True
    required = [n for n, found in header.headings.items() if found.column.required]
    is_cause = words[0][0] in header.headings and header.headings[words[0][0]].column.field == "cause"
    is_partial = not all(number in own for number in required)
    says_total = re.search(rf"(?i)^{_SUM}\b|\b{_SUM}:?$", words[0][1]) is not None
    return is_partial and not is_cause and len(words) == 1 and says_total


def _is_sum(own: dict[int, Cell], header: HeaderRow, body: Sequence[object]) -> bool:
    """Whether a row of bare numbers has one that adds up its column."""
    names = {header.headings[n].column for n in own if n in header.headings}
    if any(column.field in ("id", "scenario", "cause", "sif", "severity") for column in names):
        return False

    def number(cell: Cell | None) -> float:
        try:
            return float(str(cell.value).replace(",", ".")) if cell else 0.0
        except ValueError:
            return 0.0

    rows = [row for row in body[-2000:] if isinstance(row, Row)]
    return len(rows) > 1 and any(
        number(cell) and math.isclose(number(cell), sum(number(row.own.get(n)) for row in rows), rel_tol=1e-3)
        for n, cell in own.items()
    )


def totals_in(row: Row, header: HeaderRow, filled: set[int], vocabulary: Vocabulary) -> list[Labelled]:
    """The results on the row of a total, and a SIF or a tolerable frequency that stands only there."""
    label, found = next(iter(row.own.values())), []
    for number, cell in row.own.items():
        heading = header.headings.get(number)
        if heading is None or _TOTAL.fullmatch(cell.text):
            continue
        if heading.column.figure or (
            header.table is LOPA and heading.column.field in SCENARIO_WIDE and number not in filled
        ):
            found.append(Labelled(label, heading, (cell,)))
        elif header.table is SIL_SHEET and heading.column.field == "pfd":
            found.append(
                Labelled(label, ColumnMatch(SIL_SHEET[f"own:{ACHIEVED_PFD}"], heading.unit), (cell,))
            )
    taken = {label, *(cell for item in found for cell in item.cells)}
    labelled = (
        labelled_in(row, header.table, vocabulary, LABELLED[header.table]) if header.table in LABELLED else []
    )
    return found + [x for x in labelled if x.heading.column.figure and taken.isdisjoint((x.label, *x.cells))]


def placed(item: Labelled, header: HeaderRow) -> Iterator[Labelled]:
    """A label below a table, with the value that it means: one for each category, or the one result.

    Such a label may have a value under each of several columns.
    """
    under = {cell: header.headings.get(cell.address.column) for cell in item.cells}
    by_category = {cell: found.category for cell, found in under.items() if found and found.category}
    if len(by_category) > 1:
        for cell, category in by_category.items():
            column = header.table.by_field.get(f"{item.field}_{category}", item.heading.column)
            yield item._replace(
                heading=item.heading._replace(column=column, category=category), cells=(cell,)
            )
        return
    results = [
        cell
        for cell, found in under.items()
        if found and (found.column.figure or found.column.field == "pfd")
    ]
    numbers = [cell for cell in item.cells if cell.text[0].isdigit()]
    yield item._replace(
        cells=(next(iter([*results, *numbers]), item.cells[0]),)
        if item.heading.column.figure
        else item.cells[:1]
    )
