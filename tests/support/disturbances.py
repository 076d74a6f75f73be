"""The Skikda study as plain grids, and the ways in which people lay such tables out."""

import csv
from dataclasses import dataclass, field

import openpyxl

from tests.support.helpers import SKIKDA

NAMING = {
    "HAZOP": ["Node"],
    "LOPA": ["Scenario", "Description", "HAZOP", "Severity", "SIF"],
    "Subsystems": ["SIF"],
}


@dataclass
class Grid:
    rows: list  # the header comes first, until something is put above it
    merges: list = field(default_factory=list)

    def column(self, name):
        return self.rows[0].index(name)


def skikda_grids():
    grids = {}
    for path in sorted(SKIKDA.glob("*.xlsx")):
        for sheet in openpyxl.load_workbook(path):
            rows = [list(row) for row in sheet.iter_rows(min_row=4, values_only=True)]
            for merged in sheet.merged_cells.ranges:
                for row in range(max(4, merged.min_row), merged.max_row + 1):
                    rows[row - 4][merged.min_col - 1] = sheet.cell(merged.min_row, merged.min_col).value
            grids[sheet.title] = Grid(rows)
    return grids


def save_workbook(grids, folder):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, grid in grids.items():
        sheet = book.create_sheet(name)
        for row in grid.rows:
            sheet.append(row)
        for top, left, bottom, right in grid.merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(folder / "study.xlsx")


def save_csv(grids, folder, separator=",", encoding="utf-8"):
    for name, grid in grids.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding=encoding, errors="replace") as file:
            for row in grid.rows:
                commas = separator == ";"
                cells = [str(x).replace(".", ",") if commas and isinstance(x, float) else x for x in row]
                csv.writer(file, delimiter=separator).writerow(cells)


def tables(grids):
    return [(name, grid) for name, grid in grids.items() if "matrix" not in name]


def titles(grids):
    for grid in grids.values():
        grid.rows[:0] = [["ACME Refining"], ["Project:", "4711", "Date:", "1 May"], ["Page 1 of 1"], []]


def empty_rows_and_columns(grids):
    for grid in grids.values():
        grid.rows = [line for row in grid.rows for line in ([None, None, *row[:2], None, *row[2:]], [])]


def header_on_each_page(grids):
    for _, grid in tables(grids):
        header, *rows = grid.rows
        pages = [[["Unit 10 safety study", f"Page {page}"], header, row] for page, row in enumerate(rows, 1)]
        grid.rows = [row for page in pages for row in page]


def totals(grids):
    for name, label in (("LOPA", "Total"), ("Subsystems", "TOTAL:"), ("Devices", "Sum"), ("Events", "Total")):
        rows = grids[name].rows[1:]
        sums = [sum(c) if all(isinstance(x, float) for x in c) else None for c in zip(*rows, strict=True)]
        grids[name].rows += [[], [label, *sums[1:]], ["Note: checked against the P&ID on 1 May."]]
    grids["HAZOP"].rows.append(["Total entries: 2"])


def repeats(grids):
    for name, columns in NAMING.items():
        rows = grids[name].rows
        for number in map(grids[name].column, columns):
            yield from ((grids[name], row, number) for row in range(2, len(rows)))


def dittoed(mark):
    def disturb(grids):
        for grid, row, number in repeats(grids):
            grid.rows[row][number] = f"={chr(65 + number)}{row}" if mark == "=" else mark

    disturb.__name__ = f"ditto {mark}"
    return disturb


def merged(grids):
    for grid, row, number in repeats(grids):
        grid.merges += [(1, number, row, number)] if row == len(grid.rows) - 1 else []


def node_banners(grids):
    grid = grids["HAZOP"]
    number = grid.column("Node")
    header, *rows = [row[:number] + row[number + 1 :] for row in grid.rows]
    grid.rows = [header, [f"Node: {grid.rows[1][number]}"], *rows]


def sheet_for_each_entry(grids):
    header, *rows = grids.pop("HAZOP").rows
    grids.update({f"Part {number}": Grid([header, row]) for number, row in enumerate(rows, 1)})


def safeguards_on_further_rows(grids):
    grid = grids["HAZOP"]
    number, rows = grid.column("Safeguards"), [grid.rows[0]]
    for row in grid.rows[1:]:
        first, *others = row[number].split("\n")
        rows += [[*row[:number], first, *row[number + 1 :]], *([None] * number + [text] for text in others)]
    grid.rows = rows


def bullets(grids):
    number = grids["HAZOP"].column("Safeguards")
    for row in grids["HAZOP"].rows[1:]:
        row[number] = "• " + row[number].replace("\n", " • ")


def renamed(name, words):
    def disturb(grids):
        for _, grid in tables(grids):
            grid.rows[0] = [words.get(header, header) for header in grid.rows[0]]

    disturb.__name__ = name
    return disturb


def pairs(text):
    return dict(pair.split("=") for pair in text.split("; "))


ENGLISH = pairs(
    "ID=Ref.; Cause=Possible Cause; Consequence=Effect; Safeguards=Safeguard/Protection; Severity=S; "
    "Likelihood=L; Recommendation=Action; Tags=TAG NOS.; Voting=CONFIGURATION; PFD=PFDavg; "
    "Test interval (h)=PROOF TEST INTERVAL T1 (hrs); Beta=β"
)
FRENCH = pairs(
    "ID=N°; Node=Nœud; Parameter=Paramètre; Guide word=Mot-guide; Deviation=Dérive; Cause=Causes; "
    "Consequence=Conséquences; Safeguards=Barrières; Severity=Gravité; Likelihood=Probabilité; "
    "Recommendation=Recommandations; Scenario=Scénario; Frequency (/yr)=Fréquence (/an); Tags=Repères; "
    "Subsystem=Sous-système; Test interval (h)=Intervalle de test (heures); Device=Dispositif"
)
GERMAN = pairs(
    "ID=Nr.; Node=Knoten; Guide word=Leitwort; Deviation=Abweichung; Cause=Ursache; Consequence=Auswirkung; "
    "Safeguards=Schutzmaßnahmen; Severity=Schwere; Likelihood=Wahrscheinlichkeit; Recommendation=Empfehlung; "
    "Scenario=Szenario; Frequency (/yr)=Häufigkeit (1/a); Voting=Architektur; Devices=Geräte; "
    "Test interval (h)=Prüfintervall [h]; Description=Beschreibung; Source=Quelle"
)
COMPANY = pairs("Cause=Why; Consequence=So what; Test interval (h)=Gap (h); Voting=Set-up; PFD=Figure")


def company_headers(grids):
    renamed("", COMPANY)(grids)
    grids["Columns"] = Grid(
        [["Header", "Column"], *([new, old.split(" (")[0]] for old, new in COMPANY.items())]
    )


def two_row_headers(grids):
    groups = pairs("Cause=Cause; Consequence=Consequence; Safeguards=Safeguard; Severity=Risk")
    grid = grids["HAZOP"]
    lower = [
        {"Severity": "S", "Likelihood": "L"}.get(h, "Description" if h in groups else None)
        for h in grid.rows[0]
    ]
    grid.rows[:1] = [[groups.get(h, None if h == "Likelihood" else h) for h in grid.rows[0]], lower]


def row_of_units(grids):
    for _, grid in tables(grids):
        parts = [header.partition(" (") for header in grid.rows[0]]
        grid.rows[:1] = [
            [part[0] for part in parts],
            [f"[{part[2][:-1]}]" if part[2] else None for part in parts],
        ]


def numbers_as_text(grids):
    def written(value):
        mantissa, exponent = f"{value:.6e}".split("e")
        raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"{mantissa.replace('.', ',')}×10{raised}"

    for _, grid in tables(grids):
        grid.rows = [[written(x) if isinstance(x, float) and x else x for x in row] for row in grid.rows]


def other_notations(grids):
    words = {
        8760: "12 months",
        "1oo1": "1 out of 1",
        "1oo2": 1002,
        0.1: "1/10",
        "G4": "G4 - catastrophic",
        1: "N/A",
    }
    for name, grid in tables(grids):
        grid.rows = grid.rows if name == "Study" else [[words.get(x, x) for x in row] for row in grid.rows]
    grids["Subsystems"].rows[3][grids["Subsystems"].column("Tags")] = "UY-2255A, B; UV-2255A/B"


def credits(grids):
    number = grids["Layers"].column("PFD")
    grids["Layers"].rows[0][number], grids["Layers"].rows[1][number] = "IPL credits", 1


def transposed_matrix(grids):
    header, *rows = grids["Risk matrix"].rows[:6]
    grids["Risk matrix"].rows = [list(row) for row in zip(["", *header[1:]], *rows[::-1], strict=True)]


def matrix_labels_in_two_cells(grids):
    header, *rows = grids["Risk matrix"].rows[:6]
    codes, ranges = zip(*(label.split(": ") for label in header[1:]), strict=True)
    grids["Risk matrix"].rows = [
        [None, None, *codes],
        ["Class", "Meaning", *ranges],
        *([*row[0].split(": "), *row[1:]] for row in rows),
    ]


def stacked_tables(grids):
    rows = [row for name in ("SIFs", "Devices", "Subsystems") for row in ([name], *grids.pop(name).rows, [])]
    grids["Instruments"] = Grid(rows)


def flat_sil_sheet(grids):
    pfd = {row[0]: row[2] for row in grids.pop("Devices").rows}
    del grids["Subsystems"], grids["SIFs"]
    header = ["SIF", "Subsystem", "Device", "TAG NOS.", "CONFIGURATION", "PFD", "PFD interval"]
    header += ["T1 (hrs)", "Beta", "MTTR"]
    rows = [
        ["I-2259", "Level transmitter", "LT", "LT-2259", "1oo1", pfd["LT"], 8760, 8760, None, 0],
        [None, "Logic unit", "LU", "LU-2259", "1oo1", pfd["LU"], 8760, 8760, None, 0],
        [None, "Shut-off valves", "UY", "UY-2255A, B", "1oo2", pfd["UY"], 8760, 8760, 0, 0],
        [None, None, "UV", "UV-2255A, B", "1oo2", pfd["UV"], 8760, 8760, 0, 0],
    ]
    grids["Calculation"] = Grid([header, *rows])


def settings_with_no_header(grids):
    del grids["Study"].rows[0]


def unnamed_sheets(grids):
    for number, name in enumerate(list(grids), 1):
        grids[name if name == "Arcs" else f"Sheet{number}"] = grids.pop(name)  # "From, To" could be anything


WORDINGS = [
    renamed("english", ENGLISH),
    renamed("french", FRENCH),
    renamed("german", GERMAN),
    company_headers,
]
CONTENTS = [*map(dittoed, [None, '"', "ditto", "〃"]), numbers_as_text, other_notations, credits, bullets]
LAYOUTS = [titles, empty_rows_and_columns, header_on_each_page, totals, row_of_units, two_row_headers]
SHAPES = [
    merged,
    dittoed("="),
    node_banners,
    sheet_for_each_entry,
    safeguards_on_further_rows,
    stacked_tables,
]
SHAPES += [
    transposed_matrix,
    matrix_labels_in_two_cells,
    flat_sil_sheet,
    settings_with_no_header,
    unnamed_sheets,
]
