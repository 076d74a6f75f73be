"""proof-test-sheets.xlsx: an index, and a sheet to print and fill in for each tag or assembly."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from riskflow.notation import duration, listing, percent, plain, span
from riskflow.report.excel.printing import Pages
from riskflow.report.excel.proof_test_steps import PARTIAL, PROCEDURES
from riskflow.report.excel.xlsx import as_text, new_book
from riskflow.results.specification import DeviceTest, Duty, ProofTestSheet
from riskflow.results.study import NO_DAY, Results

# Where a filled-in sheet has its record. Each label is in the cell to the left.
RECORD = {"Tag": "B4", "Date": "B5", "Kind": "B6", "Result": "B7"}
_WIDTHS = [15.0, 44.0, 17.0, 15.0]
_LONGEST_NAME = 31  # Excel's
_MOST_ON_A_PAGE = 12  # devices and SIFs
_SENSORS = ("pressure", "level", "flow", "temperature", "switch", "flame", "gas")
_GENERIC = (
    "These steps are generic. The site's procedure, with the maker's safety manual, must achieve the stated "
    "coverage. If the equipment fails as found, the Result is fail, even where it is then repaired."
)


def render_sheets(results: Results, digest: str) -> bytes:
    """The bytes of proof-test-sheets.xlsx."""
    tests = results.proof_test_sheets
    names = list(sheet_names([x.name for x in tests]))
    buffer = io.BytesIO()
    with new_book(buffer, f"riskflow {results.version}", results.study.day or NO_DAY) as book:
        pages = Pages(book, results, digest)
        _index(pages, names, tests)
        for name, test in zip(names, tests, strict=True):
            _sheet(pages, name, test)
    return buffer.getvalue()


def sheet_names(names: Sequence[str]) -> Iterator[str]:
    """A worksheet's name for each of these, which Excel accepts and no other has.

    >>> list(sheet_names(["XV-1/2", "xv-1:2", "Index", "'?'"]))
    ['XV-1_2', 'xv-1_2 (2)', 'Index (2)', '_']
    """
    taken = {"index", "history"}  # Excel keeps the second for itself
    for name in names:
        stem = re.sub(r"(?:[^\w .()+-]|[^\x00-\uffff])+", "_", name)[:_LONGEST_NAME].strip() or "Sheet"
        own, number = stem, 1
        while own.casefold() in taken:
            number += 1
            own = f"{stem[: _LONGEST_NAME - 3 - len(str(number))]} ({number})"
        taken.add(own.casefold())
        yield own


def _interval(hours: float | None) -> str:
    return span(hours) if hours else "Missing"


def _verdict(duty: Duty) -> str:
    return duty.verdict + (", on a waiver" if duty.on_waiver else "")


def _index(pages: Pages, names: Sequence[str], tests: Sequence[ProofTestSheet]) -> None:
    widths = [17.0, 20.0, 9.0, 9.0, 9.0, 30.0]
    sheet = pages.add("Index", widths)
    pages.title(sheet, "Proof test sheets")
    note = (
        "Equipment that several SIFs share has one sheet, with the shortest interval and the highest coverage that "
        "any of them assumes. Fill in a copy: the next run moves an edited file to “superseded”."
    )
    pages.note(sheet, 2, note)
    pages.write(
        sheet, 3, *((x, "head") for x in ("Tag", "Equipment", "Interval", "Coverage", "Partial test", "SIFs"))
    )
    for row, (name, test) in enumerate(zip(names, tests, strict=True), 4):
        sheet.write_url(row, 0, f"internal:'{name}'!A1", pages.styles["link"], as_text(test.name))
        partial = min((x.partial_interval for x in test.devices if x.partial_interval), default=None)
        sifs = listing(x.sif if x.verdict == "pass" else f"{x.sif} ({x.verdict})" for x in test.duties)
        texts = (
            PROCEDURES[test.kind].title,
            _interval(test.interval),
            percent(test.coverage),
            span(partial) if partial else None,
            sifs,
        )
        pages.write(sheet, row, *((x, "text") for x in texts), start=1)
    sheet.freeze_panes(4, 0)
    sheet.repeat_rows(3)


def _sheet(pages: Pages, name: str, test: ProofTestSheet) -> None:
    procedure = PROCEDURES[test.kind]
    sheet = pages.add(name, _WIDTHS, is_one_page=len(test.devices) + len(test.duties) <= _MOST_ON_A_PAGE)
    has_partial = any(x.partial_interval for x in test.devices)
    pages.title(sheet, f"Proof test: {test.name}", procedure.title)
    _record(pages, sheet, test, has_partial=has_partial)
    row = 9
    pages.write(
        sheet, row, ("Step", "head"), ("What to do", "head"), ("As found", "head"), ("As left", "head")
    )
    *steps, restore = procedure.steps
    for number, (step, words) in enumerate([*steps, *[PARTIAL] * has_partial, restore], 1):
        row += 1
        pages.write(
            sheet, row, (f"{number}. {step}", "label"), (words, "text"), (None, "entry"), (None, "entry")
        )
        sheet.set_row(row, 44)
    pages.note(sheet, row + 1, " ".join(_notes(test)))
    row += 2
    pages.write(
        sheet, row, ("Tag", "head"), ("Device", "head"), ("Test interval", "head"), ("Coverage", "head")
    )
    for device in test.devices:
        row += 1
        texts = device.tag, _about_device(device), _interval(device.interval), percent(device.coverage)
        pages.write(sheet, row, *((x, "text") for x in texts))
    row += 2
    pages.write(
        sheet, row, ("SIF", "head"), ("Requirement", "head"), ("Response time", "head"), ("Verdict", "head")
    )
    for duty in test.duties:
        row += 1
        texts = duty.sif, _about_duty(duty, test.kind), _times(duty), _verdict(duty)
        pages.write(sheet, row, *((x, "text") for x in texts))


def _record(pages: Pages, sheet: Any, test: ProofTestSheet, *, has_partial: bool) -> None:
    """The block at the top, whose first four lines are those of RECORD."""
    lines = (
        ("Tag", (test.name, "label"), "Test interval", (_interval(test.interval), "label")),
        ("Date", (None, "date"), "Coverage needed", (percent(test.coverage), "label")),
        ("Kind", (None if has_partial else "proof", "entry"), "Tester", (None, "entry")),
        ("Result", (None, "entry"), "Witness", (None, "entry")),
        ("Remarks", (None, "entry"), "Test equipment", (None, "entry")),
    )
    sheet.set_row(2, 6)
    for row, (label, value, other, second) in enumerate(lines, 3):
        pages.write(sheet, row, (label, "label"), value, (other, "label"), second)
        sheet.set_row(row, 40 if label == "Remarks" else 22)
    sheet.set_row(8, 8)
    sheet.data_validation(RECORD["Kind"], {"validate": "list", "source": ["proof", "partial"]})
    sheet.data_validation(RECORD["Result"], {"validate": "list", "source": ["pass", "fail"]})


def _notes(test: ProofTestSheet) -> Iterator[str]:
    yield "Kind is proof or partial, and Result is pass or fail."
    yield _GENERIC
    if len({(x.interval, x.coverage) for x in test.devices}) > 1:
        yield "The interval and coverage at the top are the strictest of the devices below."
    if test.is_staggered:
        yield "The channels are tested in turn, evenly spaced over the interval."
    if test.bypass:
        yield f"The test may take at most {duration(test.bypass)}."
    if procedures := dict.fromkeys(x.procedure for x in test.duties if x.procedure):
        yield f"Site procedure: {listing(procedures)}."
    if any(x.verdict != "pass" for x in test.duties):
        yield "Passing this test does not change the verdict of a SIF that fails or is incomplete."


def _about_device(device: DeviceTest) -> str:
    lines = [device.device]
    if device.partial_interval:
        lines.append(
            f"Partial test every {span(device.partial_interval)}, coverage {percent(device.partial_coverage)}"
        )
    if device.life:
        lines.append(f"Replace within {span(device.life)}")
    return "\n".join(lines)


def _about_duty(duty: Duty, kind: str) -> str:
    lines = [duty.description]
    if kind not in ("valve", "motor") and (duty.trip_point or kind in _SENSORS):
        lines.append(f"Trip set point: {duty.trip_point or 'not stated'}")
    if kind not in _SENSORS and duty.action:
        lines.append(f"Action: {duty.action}")
    return ("; " if kind == "logic" else "\n").join(filter(None, lines))


def _times(duty: Duty) -> str:
    times = (("This part", duty.response_time), ("Whole SIF", duty.sif_response_time))
    return "\n".join(f"{name} ≤ {plain(time)} s" for name, time in times if time) or "not stated"
