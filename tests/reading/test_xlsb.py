"""A binary workbook built record by record, since no library writes one."""

import struct
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from riskflow.sheets.folder import read_files

RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def record(kind, data=b""):
    return (
        (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])) + bytes([len(data)]) + data
    )


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def relationships(*links):
    rows = "".join(f'<Relationship Id="{a}" Type="{RELATION}/{b}" Target="{c}"/>' for a, b, c in links)
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{rows}</Relationships>'


def sheet(*cells):
    rows = record(145) + record(0, bytes(25)) + b"".join(cells) + record(146)
    return record(129) + record(148, struct.pack("<4I", 0, 0, 0, 1)) + rows + record(130)


def link_to_data(column):
    """A formula that shows 0, in this column of row 1, and names the same cell of the sheet Data."""
    tokens = struct.pack("<BHIH", 0x5A, 0, 0, column)
    return record(9, struct.pack("<IIdHI", column, 0, 0.0, 0, len(tokens)) + tokens + bytes(4))


@pytest.mark.parametrize(("source", "expected"), [(357, {1: 0.0}), (667, {1: 0.0, 2: 0.0})])
def test_a_link_to_an_empty_cell_of_another_sheet_is_empty(tmp_path, source, expected):
    tabs = b"".join(record(156, bytes(8) + text(name) + text(name)) for name in ("Main", "Data"))
    links = record(353) + record(source) + record(362, struct.pack("<IIii", 1, 0, 1, 1)) + record(354)
    with zipfile.ZipFile(tmp_path / "s.xlsb", "w") as book:
        book.writestr("_rels/.rels", relationships(("book", "officeDocument", "xl/workbook.bin")))
        book.writestr("xl/workbook.bin", record(143) + tabs + record(144) + links + record(157) + record(132))
        parts = [(name, "worksheet", f"worksheets/{name}.bin") for name in ("Main", "Data")]
        book.writestr("xl/_rels/workbook.bin.rels", relationships(*parts))
        book.writestr("xl/worksheets/Main.bin", sheet(link_to_data(0), link_to_data(1)))
        book.writestr("xl/worksheets/Data.bin", sheet(record(5, struct.pack("<IId", 0, 0, 0.0))))
    assert CalamineWorkbook.from_path(tmp_path / "s.xlsb").get_sheet_by_name("Main").to_python() == [[0, 0]]
    (row,) = read_files(tmp_path / "s.xlsb").sheets[0].rows
    assert {column: cell.value for column, cell in row.cells.items()} == expected


def test_a_note_has_its_cell(tmp_path):
    note = record(635, struct.pack("<5I", 0, 2, 2, 1, 1) + bytes(16)) + record(
        637, b"\0" + text("Now 4 years")
    )
    with zipfile.ZipFile(tmp_path / "s.xlsb", "w") as book:
        book.writestr("_rels/.rels", relationships(("book", "officeDocument", "xl/workbook.bin")))
        book.writestr("xl/workbook.bin", record(156, bytes(8) + text("Main") + text("Main")))
        book.writestr("xl/_rels/workbook.bin.rels", relationships(("Main", "worksheet", "Main.bin")))
        book.writestr("xl/Main.bin", sheet(record(5, struct.pack("<IId", 0, 0, 1.0))))
        book.writestr("xl/_rels/Main.bin.rels", relationships(("notes", "comments", "comments1.bin")))
        book.writestr("xl/comments1.bin", note)
    assert read_files(tmp_path / "s.xlsb").sheets[0].notes == {(3, 2): "Now 4 years"}
