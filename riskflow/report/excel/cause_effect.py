"""cause-and-effect.xlsx: the matrix, a block to a worksheet, and its differences from the study's own."""

import io
from collections.abc import Sequence
from itertools import groupby

from riskflow.notation import listing
from riskflow.report.excel.printing import Pages
from riskflow.report.excel.xlsx import new_book
from riskflow.results.specification import CauseAndEffect
from riskflow.results.study import NO_DAY, Results

_MARKS = {"calculated": "X", "not marked": "X?", "not calculated": "!", "secondary": "S"}
_MEANINGS = {
    "calculated": "a final element in the SIL calculation",
    "not marked": "in the SIL calculation, and not marked in the study's own matrix",
    "not calculated": "marked in the study's own matrix, and not in the SIL calculation",
    "secondary": "a secondary action, which the safe state does not need",
}
_CAUSES = {
    "SIF": 11.0,
    "Service": 27.0,
    "Initiators (voting)": 19.0,
    "Trip set point": 12.0,
    "Target SIL": 7.0,
    "Verdict": 10.0,
}
_TOP = 3  # the row of the outputs


def render_matrix(results: Results, digest: str) -> bytes:
    """The bytes of cause-and-effect.xlsx."""
    rows = results.cause_and_effect
    blocks = [list(own) for _, own in groupby(rows, lambda row: row.block)]
    names = [f"Matrix {n}" for n in range(1, len(blocks) + 1)] if len(blocks) > 1 else ["Matrix"]
    buffer = io.BytesIO()
    with new_book(buffer, f"riskflow {results.version}", results.study.day or NO_DAY) as book:
        pages = Pages(book, results, digest)
        if len(blocks) > 1:
            _index(pages, names, blocks)
        for name, block in zip(names, blocks, strict=True):
            _block(pages, name, block)
        if any(row.comparison == "differs" for row in rows):
            _differences(pages, rows)
    return buffer.getvalue()


def _outputs(rows: Sequence[CauseAndEffect]) -> list[str]:
    return list(dict.fromkeys(x.output for row in rows for x in row.effects))


def _index(pages: Pages, names: Sequence[str], blocks: Sequence[Sequence[CauseAndEffect]]) -> None:
    sheet = pages.add("Index", [12, 60, 70], is_wide=True)
    pages.title(sheet, "Cause and effect matrix: index")
    pages.write(sheet, _TOP, ("Sheet", "head"), ("SIFs", "head"), ("Outputs", "head"))
    for number, (name, rows) in enumerate(zip(names, blocks, strict=True), _TOP + 1):
        sheet.write_url(number, 0, f"internal:'{name}'!A1", pages.styles["link"], name)
        pages.write(
            sheet,
            number,
            (", ".join(x.sif for x in rows), "text"),
            (", ".join(_outputs(rows)), "text"),
            start=1,
        )
    sheet.repeat_rows(_TOP)


def _block(pages: Pages, name: str, rows: Sequence[CauseAndEffect]) -> None:
    causes = _CAUSES | ({"Study's own matrix": 12.0} if rows[0].comparison else {})
    outputs = _outputs(rows)
    widths = [*causes.values(), *[3.2] * len(outputs)]
    sheet = pages.add(name, widths, is_wide=True)
    pages.title(sheet, f"Cause and effect {name.lower()}")
    headings = []
    for output in outputs:
        actions = dict.fromkeys(
            x.action for row in rows for x in row.effects if x.output == output and x.action
        )
        headings.append(f"{output}: {listing(actions, 'or').lower()}" if actions else output)
    pages.write(sheet, _TOP, *((x, "head") for x in causes), *((x, "turned") for x in headings))
    sheet.set_row(_TOP, min(190, 14 + 5.6 * max(map(len, headings), default=3)))
    for number, row in enumerate(rows, _TOP + 1):
        sil = None if row.required_sil is None else str(row.required_sil or "none")
        texts = [row.description, "\n".join(row.initiators), row.trip_point, sil, row.verdict, row.comparison]
        statuses = {x.output: x.status for x in row.effects}
        marks = (
            (_MARKS.get(statuses.get(x, "")), "differs" if statuses.get(x, "").startswith("not") else "mark")
            for x in outputs
        )
        pages.write(
            sheet, number, (row.sif, "label"), *((x, "text") for x in texts[: len(causes) - 1]), *marks
        )
    used = {"calculated", *(x.status for row in rows for x in row.effects)}
    legend = [f"{mark} = {_MEANINGS[status]}" for status, mark in _MARKS.items() if status in used]
    for number, text in enumerate(legend, _TOP + len(rows) + 2):
        pages.write(sheet, number, (text, "line"))
    sheet.freeze_panes(_TOP + 1, 1)
    sheet.repeat_rows(_TOP)


def _differences(pages: Pages, rows: Sequence[CauseAndEffect]) -> None:
    sheet = pages.add("Differences", [14, 22, 62, 44], is_wide=True)
    pages.title(sheet, "Differences from the study's own matrix")
    pages.write(sheet, _TOP, *((x, "head") for x in ("SIF", "Output", "Difference", "Cell")))
    found = ((row, x) for row in rows for x in row.effects if x.status.startswith("not"))
    for number, (row, x) in enumerate(found, _TOP + 1):
        pages.write(
            sheet,
            number,
            *((y, "text") for y in (row.sif, x.output, f"It is {_MEANINGS[x.status]}.", x.source)),
        )
    sheet.repeat_rows(_TOP)
