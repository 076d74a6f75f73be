"""Which cells differ between two studies. Rows are matched by their IDs and columns by their meaning."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from riskflow import tables
from riskflow.reading.classify import Contents
from riskflow.reading.layout.records import Record
from riskflow.sheets.cells import Address, Cell
from riskflow.sheets.folder import Files
from riskflow.study.model import RiskMatrix, SilTable, Study
from riskflow.study.names import id_key, word_key
from riskflow.study.origin import Line
from riskflow.study.paperwork import Paperwork
from riskflow.tables.values.basic import Quantity

# The fields that name a row, where those are not just its "id".
_KEYS = {
    "Study": "key", "Criteria": "severity category", "LOPA": "scenario cause", "Layers": "scenario cause layer",
    "Subsystems": "sif id", "SIL sheet": "sif id devices", "Requirements": "sif", "Event trees": "tree id",
    "Nets": "net", "Places": "net id", "Transitions": "net id", "Arcs": "net from to",
    "Threat zones": "outcome threshold", "Releases": "outcome model", "Receptors": "id outcomes",
    "Severity rules": "category threshold severity", "Options": "sif subsystem", "Measures": "id scenario cause",
    "Changes": "sif subject field", "Waivers": "code subject", "Columns": "table header",
}  # fmt: skip
_IN_WORDS = {
    "HAZOP": "node deviation guide_word parameter cause",
    "FMEA": "component mode",
}  # for rows with no ID


class CellEntry(NamedTuple):
    """One input cell: the value that is compared, the text that is shown, and its address."""

    meaning: object  # so that "1 year" is 8760, and 5 under another unit is not 5
    text: str
    source: str


@dataclass(frozen=True)
class CellRow:
    """One row of an input table, with the name by which it is matched to the other study's rows."""

    table: str
    name: str
    entries: dict[str, CellEntry]  # by column
    source: str
    id: str | None = None  # as the results give it
    has_id: bool = False  # of the team's own, which no edit can change


class Edit(NamedTuple):
    """One changed cell, with its old and new text. With no column, a whole row was added or removed."""

    table: str
    row: str
    column: str | None
    old: str | None
    new: str | None
    source: str  # in the new study, unless the row is gone


def rows_of(study: Study, contents: Contents, files: Files) -> list[CellRow]:
    """A study's inputs as rows to compare: its tables, matrices, risk graph and Open-PSA gates and events."""
    cells = {
        cell.address: cell for sheet in files.sheets for row in sheet.rows for cell in row.cells.values()
    }
    rows = [_row(table, record, cells) for table, records in contents.records.items() for record in records]
    rows += _column_layers(study, contents.records[tables.LOPA])
    rows += _matrix(study.matrix) if study.matrix else ()
    for name, grid in (("SIL matrix", study.sil_matrix), ("Risk graph", study.risk_graph)):
        rows += _sil_table(name, grid) if grid else ()
    return [*rows, *_models(study), *_paperwork(study.paperwork), *_site_records(contents), *_library(study)]


def _library(study: Study) -> Iterator[CellRow]:
    for row in study.library_rows:
        entries = {
            column: CellEntry(value, f"{value:.12g}" if isinstance(value, float) else str(value), source)
            for column, (value, source) in row.cells.items()
        }
        yield CellRow(f"Library {row.table}", row.name, entries, row.source, has_id=True)


def _site_records(contents: Contents) -> Iterator[CellRow]:
    """The rows of the site's records as they are written, named by what they are about and their date."""
    for block in contents.logs.blocks:
        meanings = block.meanings
        titles = {n: cell.text for n, cell in block.header.cells.items()}
        is_plain = len(set(meanings.values())) == len(meanings)
        columns = meanings if is_plain else {n: f"{name} ({titles[n]})" for n, name in meanings.items()}
        for row in block.rows:
            entries = {
                columns[n]: CellEntry((cell.text, cell.style.struck), cell.text, str(cell.address))
                for n, cell in row.cells.items()
                if n in columns
            }
            names = (block.text(row, x) for x in ("tag", "sif", "date", "code"))
            name = block.text(row, "number") or block.text(row, "location") or " / ".join(filter(None, names))
            yield CellRow(block.table.name, name, entries, str(next(iter(row.cells.values())).address))


def _paperwork(paperwork: Paperwork) -> Iterator[CellRow]:
    """The rows of the action lists, the revision histories and the references."""

    def row(table: str, name: str, source: str, values: Mapping[str, str | None]) -> CellRow:
        entries = {
            key.replace("_", " ").capitalize(): CellEntry(text, text, source)
            for key, text in values.items()
            if text and key != "source"
        }
        return CellRow(table, name, entries, source)

    for x in (*paperwork.listed, *paperwork.tracked):
        texts = {"text": x.text, "owner": x.owner, "due": x.due, "status": x.status}
        entries = {
            "Action" if key == "text" else key.capitalize(): CellEntry(text, text, x.cells.get(key, x.source))
            for key, text in texts.items()
            if text
        }
        yield CellRow("Actions", x.number or x.text or "", entries, x.source, has_id=bool(x.number))
    yield from (row("Revision history", x.revision, x.source, vars(x)) for x in paperwork.revisions)
    yield from (row("References", x.number or x.title or "", x.source, vars(x)) for x in paperwork.references)


def _row(table: tables.Table, record: Record, cells: dict[Address, Cell]) -> CellRow:
    columns = {column.field: column for column in table.columns}
    entries = {}
    for field, value in record.values.items():
        cell, column = cells.get(record.cells[field]) if field in record.cells else None, columns.get(field)
        if cell and not field.startswith("layer:"):
            entries[column.name if column else field] = _entry(value, cell, column)
    if table is tables.STUDY and len(entries) > 2:  # the value, as its setting reads it
        entries["Value"] = entries.pop(list(entries)[-1])
    entries |= {name: CellEntry(text, text, str(record.address)) for name, text in record.extra.items()}
    has_id = "id" in record.cells and table.name not in _KEYS and cells.get(record.cells["id"]) is not None
    fields = _KEYS.get(table.name) or ("id" if has_id else _IN_WORDS.get(table.name, "id"))
    names = (entries.get(columns[x].name) or record[x] for x in fields.split() if x in columns)
    name = " / ".join(x.text if isinstance(x, CellEntry) else str(x) for x in names if x)
    if table.name == "HAZOP" and has_id:
        name = record["id"]  # with its node, where the IDs start afresh in each
    return CellRow(table.name, " ".join(name.split()), entries, str(record.address), record["id"], has_id)


def _column_layers(study: Study, records: list[Record]) -> Iterator[CellRow]:
    """Layers that stand in the LOPA's own columns, each as a row of the Layers table would."""
    own = {at for record in records for part in (record, *record.further) for at in part.cells.values()}
    for scenario in study.scenarios.values():
        for cause, layer in ((x, y) for x in scenario.causes for y in x.layers):
            if layer.address in own:
                values = {"Layer": layer.name, "Kind": layer.kind, "PFD": f"{layer.pfd:.12g}"}
                values |= {
                    "Tags": ", ".join(layer.tags),
                    "Source": (layer.reference or "") * (layer.reference != cause.reference),
                }
                entries = {name: CellEntry(text, text, str(layer.address)) for name, text in values.items()}
                yield CellRow(
                    "LOPA layer", f"{scenario.id} / {cause.name} / {layer.name}", entries, str(layer.address)
                )


def _entry(value: object, cell: Cell, column: tables.Column | None) -> CellEntry:
    text = cell.text
    if isinstance(value, tuple) and value and isinstance(value[0], Cell):  # read once other tables are known
        text = "; ".join(f"{x.text} {unit}".strip() for x, unit in zip(value[::2], value[1::2], strict=True))
        try:
            value = float(text)
        except ValueError:
            value = text
    elif column and column.joins:
        text = value if isinstance(value, str) else "; ".join(map(str, value))  # type: ignore[call-overload]
        if column.field != "tags":  # whose order says which device has which
            value = sorted(value.split("\n") if isinstance(value, str) else value)  # type: ignore[call-overload]
    elif isinstance(value, str) and "\n" in value:
        text = value
    elif (
        column and isinstance(column.kind, Quantity) and isinstance(cell.value, float) and value != cell.value
    ):
        text = text if cell.style.percent or cell.style.unit else f"{text} (read as {value:g})"
    return CellEntry(value, text, str(cell.address))


def _matrix(matrix: RiskMatrix) -> Iterator[CellRow]:
    source = str(matrix.address)
    for noun, classes in (("Severity", matrix.severities), ("Likelihood", matrix.likelihoods)):
        yield from (
            CellRow("Risk matrix", f"{noun} {x.code}", {"Label": CellEntry(x.label, x.label, source)}, source)
            for x in classes
        )
    for place, cell in matrix.cells.items():
        at = str(cell.address)
        entries = {"Rank": CellEntry(cell.rank, cell.rank, at), "Colour": CellEntry(cell.fill, cell.fill, at)}
        yield CellRow("Risk matrix", " / ".join(place), entries, at, has_id=True)
    for rank, meaning in matrix.legend.items():
        yield CellRow(
            "Risk matrix",
            f"Rank {rank}",
            {"Meaning": CellEntry(meaning, meaning, source)},
            source,
            has_id=True,
        )


def _sil_table(name: str, table: SilTable) -> Iterator[CellRow]:
    labels = {item.code: item.label for item in table.demands}
    for path in table.paths:
        entries = {labels.get(x, x): CellEntry(c.rank, c.rank, str(c.address)) for x, c in path.cells.items()}
        source = next(iter(entries.values())).source if entries else name
        yield CellRow(
            name,
            " / ".join(", ".join(codes) or "any" for codes in path.classes),
            entries,
            source,
            has_id=True,
        )


def _models(study: Study) -> Iterator[CellRow]:
    for item in (*study.gates.values(), *study.events.values()):
        if isinstance(item.origin.address, Line):  # type: ignore[attr-defined]
            values = {
                key: x for key, x in vars(item).items() if x and key not in ("id", "origin", "reference")
            }
            if group := values.get("group"):
                values["group"] = f"{group.id}: {group.model} {group.factors}"
            source = str(item.origin)  # type: ignore[attr-defined]
            texts = {
                key: ", ".join(sorted(x)) if isinstance(x, tuple) else str(x) for key, x in values.items()
            }
            entries = {
                key.replace("_", " ").capitalize(): CellEntry(x, x, source) for key, x in texts.items()
            }
            yield CellRow("Open-PSA", item.id, entries, source, has_id=True)  # type: ignore[attr-defined]


def edits(old: Iterable[CellRow], new: Iterable[CellRow]) -> tuple[list[Edit], dict[str, str]]:
    """The edits that turn the old rows into the new, and the HAZOP entries' new IDs by their old ones.

    An entry's ID can change where it has only its position for one.
    """
    found, renamed = [], {}
    for before, after in _pairs(list(old), list(new)):
        if before and after:
            if before.table == "HAZOP" and before.id and after.id:
                renamed[before.id] = after.id
            for column, first, second in _unlike(before, after):
                source = second.source if second else after.source
                found.append(
                    Edit(
                        after.table, after.name, column, first and first.text, second and second.text, source
                    )
                )
        elif row := before or after:
            text = "; ".join(f"{name}: {entry.text}" for name, entry in row.entries.items() if entry.text)
            found.append(
                Edit(row.table, row.name, None, text if before else None, text if after else None, row.source)
            )
            if before and before.table == "HAZOP" and before.id and not before.has_id:
                renamed[before.id] = f"{before.id} (before)"
    return found, renamed


def _unlike(old: CellRow, new: CellRow) -> Iterator[tuple[str, CellEntry | None, CellEntry | None]]:
    before, after = (
        {word_key(name) or name: (name, x) for name, x in row.entries.items()} for row in (old, new)
    )
    for key, (name, _) in (before | after).items():
        first, second = (side[key][1] if key in side else None for side in (before, after))
        if (first and first.meaning) != (second and second.meaning):
            yield name, first, second


def _pairs(old: list[CellRow], new: list[CellRow]) -> Iterator[tuple[CellRow | None, CellRow | None]]:
    """Each old row with its new one, and None for the other side of a row that was added or removed.

    Rows are matched by ID, identical rows first. Rows that have no ID, and are left over, are paired if they
    mostly agree.
    """
    waiting: dict[tuple[str, str], list[CellRow]] = defaultdict(list)
    for row in old:
        waiting[row.table, id_key(row.name)].append(row)
    partners: dict[int, CellRow] = {}
    for must_be_same in (True, False):
        for number, row in enumerate(new):
            rivals = waiting[row.table, id_key(row.name)]
            if rivals and number not in partners:
                best = min(rivals, key=lambda rival: _distance(rival, row))
                if not (must_be_same and _distance(best, row)):
                    partners[number] = best
                    rivals.remove(best)
    left = [row for rows in waiting.values() for row in rows]
    for number, row in enumerate(new):
        if number not in partners and not row.has_id and len(left) < 500:
            alike = [
                x
                for x in left
                if x.table == row.table and not x.has_id and _distance(x, row) <= 0.4 * len(row.entries)
            ]
            if alike:
                partners[number] = min(alike, key=lambda rival: _distance(rival, row))
                left.remove(partners[number])
        yield partners.get(number), row
    yield from ((row, None) for row in left)


def _distance(old: CellRow, new: CellRow) -> int:
    return sum(1 for _ in _unlike(old, new))
