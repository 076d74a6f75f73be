"""Tables that have some headers in common with one of the study's, and are something else."""

import re

from riskflow.reading.layout.blocks import TableBlock
from riskflow.reading.ordinary import (
    ACTIONS,
    CAUSE_AND_EFFECT,
    COMMAND,
    INDEX,
    LOG,
    LOOK_UP,
    SAMPLED_ROWS,
    has_trip_marks,
    is_log,
    kind_by_name,
)
from riskflow.study.lists import tags_in
from riskflow.study.names import word_key
from riskflow.tables import COSTS, FMEA, HAZOP, LOPA_SUMMARY, REQUIREMENTS, SIFS, SUBSYSTEMS
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import words_of

# A sheet with one of these is never set aside, since no comparison would make up for it.
BINDING = ("energy", "action", "safe_state", "target_sil", "target_pfd", "target_pfh")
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


def ordinary_kind(block: TableBlock) -> str | None:
    """What a table really is, where it only has some headers in common with one of the study's."""
    header, rows = block.header, block.rows[:SAMPLED_ROWS]
    if is_side_calculation(block):
        return LOOK_UP
    if _is_stock_list(block):
        return "a list of spares"
    if _is_alarm_list(block):
        return "an alarm list"
    if _is_io_list(block):
        return "an I/O list"
    if _is_index(block):
        return INDEX
    if _is_task_list(block):
        return "a maintenance plan"
    if (
        header.table is LOPA_SUMMARY
        and 2 * len(header.headings) < len(header.titles)
        and not _has_results(block)
    ):
        return LOOK_UP
    if _is_trip_history(block):
        return LOG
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
    is_of_the_study = is_full and fields & {"deviation", "guide_word", "target_sil", "target_pfd"}
    if is_log(rows, titles) and not (is_of_the_study or fields & {"energy", "safe_state"}):
        return LOG
    if (
        header.table is HAZOP
        and fields.isdisjoint(("deviation", "guide_word"))
        and has_trip_marks(block.sheet.rows)
    ):
        return CAUSE_AND_EFFECT
    if is_full or header.has_results:
        return None
    effects = [row.cells[n].text for row in rows if (n := header.number_of("consequence") or 0) in row.cells]
    is_named = kind_by_name(block.sheet.name) == CAUSE_AND_EFFECT
    if (
        has_trip_marks(block.sheet.rows)
        or 2 * sum(bool(COMMAND.match(x)) for x in effects) > len(effects)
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


def _is_trip_history(block: TableBlock) -> bool:
    """Whether it has dated rows for the SIFs, and nothing that only their requirements would give."""
    header, rows = block.header, block.rows[:SAMPLED_ROWS]
    if header.table is not REQUIREMENTS or word_key(block.sheet.name) in REQUIREMENTS.names:
        return False
    titles = {number: title.words for number, title in header.titles.items()}
    return header.fields.isdisjoint(BINDING) and bool(rows) and is_log(rows, titles)


def _is_index(block: TableBlock) -> bool:
    """Whether its rows are for tags, of which several belong to one SIF or some to none."""
    header = block.header
    sif, first = header.number_of("id" if header.table is SIFS else "sif"), min(header.titles)
    if header.table not in (REQUIREMENTS, SIFS) or sif in (None, first) or header.has_results:
        return False
    rows = [x for x in block.rows[:SAMPLED_ROWS] if first in x.cells and not x.is_banner]
    names = {x.cells[sif].text for x in rows if sif in x.cells}
    is_tagged = 2 * sum(bool(tags_in(x.cells[first].text)) for x in rows) > len(rows)
    # An index's SIL is compared with the SIF's.
    is_binding = not (header.fields - {"target_sil"}).isdisjoint(
        (*BINDING, "top_gate", "process_safety_time")
    )
    return is_tagged and len(names) < len(rows) and not (is_binding or has_trip_marks(block.sheet.rows))


def _has_results(block: TableBlock) -> bool:
    """Whether it names SIFs, or has any figure under the headers that were taken for the team's results."""
    columns = [n for n, x in block.header.headings.items() if x.column.figure]
    cells = (row.cells[n] for row in block.rows[:SAMPLED_ROWS] for n in columns if n in row.cells)
    is_figured = any(number_in(x) is not None or re.match(r"(?i)\W*(?:SIL|RRF|\d)", x.text) for x in cells)
    return is_figured or "sif" in block.header.fields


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
    cells = (cell for row in block.rows[:SAMPLED_ROWS] for cell in row.own.values())
    return (
        block.header.table is SUBSYSTEMS
        # With no SIF to check its rows against, only a checklist is safe to set aside.
        and not block.header.fields.isdisjoint(("sif", "beta"))
        and block.header.fields.isdisjoint(("voting", "devices"))
        and word_key(block.sheet.name) not in SUBSYSTEMS.names
        and not any(re.fullmatch(r"(?i)\d+ ?oo ?\d+D?", cell.text) for cell in cells)
    )
