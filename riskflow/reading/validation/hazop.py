"""The HAZOP table."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from riskflow.notation import listing
from riskflow.reading.layout.records import Record, parse
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.reading.validation.outline import take_outline_numbers
from riskflow.reading.validation.trees import Trees
from riskflow.sheets.cells import Cell
from riskflow.study.lists import NONE_FOUND
from riskflow.study.model import HazopEntry, Rating, RiskMatrix
from riskflow.study.names import id_key, word_key
from riskflow.tables import HAZOP
from riskflow.tables.column import CATEGORIES
from riskflow.tables.values.basic import FREQUENCY
from riskflow.tables.values.matrix_classes import find_class

_CODED = re.compile(r"([A-Za-z]{0,2}\d{1,2}|[A-Z]{1,3})\s*(?::|[-–] |\(|=)\s*[^\W\d].*", re.DOTALL)
_PLAIN_FREQUENCY = re.compile(r"(?i)[\d.,]+(?:e-?\d+)?(?: ?(?:/|per) ?(?:y|yr|year))?")
_BY_CATEGORY = tuple(f"severity_{category}" for category in CATEGORIES)
_UNRATED = Rating()


def name_entries(records: list[Record], log: Log) -> None:
    """Give each entry a node where its sheet names one, and an ID that no other has by accident."""
    sheets = {record.address[:2] for record in records}
    for record in records:
        sheet = record.address.sheet
        if not record.given("node") and _names_node(sheet, len(sheets)):
            record.values["node"] = sheet
    take_outline_numbers(records)
    _part_shared_ids(records)
    _qualify_restarts(records, log)
    has_ids = any(record["id"] for record in records)
    for position, record in enumerate(records, 1):
        if not record.given("id"):
            record.values["id"] = f"({position})" if has_ids else str(position)


def _names_node(sheet: str, sheets: int) -> bool:
    key = word_key(sheet)
    is_plain = key in HAZOP.names or re.fullmatch(r"(?:sheet|feuil|tabelle|hazop|page|part)\d*", key)
    return not is_plain and (sheets > 1 or key.startswith(("node", "noeud", "nœud", "knoten", "nodo")))


def _part_shared_ids(records: list[Record]) -> None:
    """Number the causes that share one ID cell: 1.1, 1.1/2, 1.1/3. A LOPA's 1.1 means them all."""
    first: dict[str, Record] = {}
    for record in records:
        if record["id"] and "id" not in record.inherited:
            first[record["id"]] = record
        elif record["id"] and (head := first.get(record["id"])):
            head.add("same_id", (record,))
            record.values["id"] = f"{head['id']}/{len(head['same_id']) + 1}"


def _qualify_restarts(records: list[Record], log: Log) -> None:
    """Where the numbering starts afresh in each node, the node becomes part of the ID."""
    named = [record for record in records if record["id"]]
    uses = Counter(id_key(record["id"]) for record in named)
    if len(uses) == len(named):
        return
    parts: dict[str, list[Record]] = defaultdict(list)
    for record in named:
        parts[record["node"] or record.address.sheet].append(record)
    starts = Counter(part[0]["id"] for part in parts.values())
    restarts = max(starts.values()) > 1 and all(
        len({x["id"] for x in part}) == len(part) for part in parts.values()
    )
    is_plain = len({record.address[:2] for record in named}) > 1 or len(named) - len(uses) > 1
    if restarts and is_plain:
        for name, part in parts.items():
            for record in part:
                record.values["id"] = f"{' '.join(re.sub('[,;]', ' ', name).split())}/{record['id']}"
        message = (
            f'The IDs start afresh in each node, so each now includes its node, as in "{named[0]["id"]}".'
        )
        log.remark("restarted-ids", "HAZOP", named[0].at("id"), message, "Use that form in the LOPA.")


def read_hazop(index: Index, matrix: RiskMatrix | None, trees: Trees, log: Log) -> tuple[HazopEntry, ...]:
    """The HAZOP's entries, with their ratings resolved. Those that are incomplete get a remark."""
    likelihoods = {record["likelihood"][0].text for record in index if record["likelihood"]}
    rater = _Rater(matrix, trees, log, by_digits=len(likelihoods) > 1 and likelihoods <= set("0123456789"))
    entries = tuple(_entry(record, rater) for record in index)
    lacking = [
        entry
        for entry in entries
        if not (entry.cause and (entry.consequence or NONE_FOUND.match(entry.cause)))
    ]
    if lacking:
        log.remark(
            "incomplete-entry",
            "HAZOP",
            lacking[0].origin.of("consequence" if lacking[0].cause else "cause"),
            f"These entries lack a cause or a consequence: {listing(entry.id for entry in lacking)}.",
            "Fill them in, even if only to say that none was found.",
        )
    return entries


def _entry(record: Record, rater: "_Rater") -> HazopEntry:
    values = record.values

    def in_words(prefix: str) -> str:
        return " ".join(filter(None, [values.get(f"{prefix}guide_word"), values.get(f"{prefix}parameter")]))

    rows = [row for row in (record, *record.further) if row["category"]] if "category" in values else []
    by_category = tuple(
        (row["category"], rater.rating(_like(row, record), ""), rater.rating(_like(row, record), "_after"))
        for row in rows
    )
    rating = rater.rating(record, "")
    if severities := {category: own.severity for category, own, _ in by_category if own.severity}:
        rating = replace(rating, other_severities=tuple(severities.items()))
    return HazopEntry(
        id=record["id"],
        node=values.get("node"),
        deviation=values.get("deviation") or in_words("") or None,
        cause=values.get("cause") or in_words("cause_"),
        consequence=values.get("consequence") or in_words("consequence_"),
        safeguards=values.get("safeguards", ()),
        rating=rating,
        residual=rater.rating(record, "_after"),
        recommendation=values.get("recommendation"),
        origin=record.origin,
        unit=values.get("unit"),
        by_category=by_category,
    )


def _like(row: Record, first: Record) -> Record:
    """A further category's row, with the entry's likelihoods where it has none of its own."""
    for name in ("likelihood", "likelihood_after"):
        if row[name] is None:
            row.copy_from(first, name)
    return row


class _Rater:
    def __init__(self, matrix: RiskMatrix | None, trees: Trees, log: Log, *, by_digits: bool) -> None:
        """`by_digits` says that every likelihood is one digit, and so names a class and is no frequency."""
        self._matrix, self._trees, self._log, self._by_digits = matrix, trees, log, by_digits
        self._known: dict[tuple[object, ...], Rating] = {(None, None, None): _UNRATED}

    def rating(self, record: Record, stage: str) -> Rating:
        severity, likelihood, risk = (
            record.values.get(name + stage) for name in ("severity", "likelihood", "risk")
        )
        others = (
            []
            if stage or record.values.keys().isdisjoint(_BY_CATEGORY)
            else [x for x in _BY_CATEGORY if x in record.values]
        )
        key: tuple[object, ...] = (
            severity,
            likelihood and (likelihood[0].text, likelihood[0].style, likelihood[1]),
            risk,
        )
        key += tuple((name, record[name]) for name in others)
        if (rating := self._known.get(key)) is None:
            faults = len(self._log.problems)
            rating = Rating(
                severity and self._severity(severity, record.at("severity" + stage)),
                *(self._likelihood(*likelihood) if likelihood else (None, None, None)),
                risk,
                tuple((n.removeprefix("severity_"), self._severity(record[n], record.at(n))) for n in others),
            )
            if len(self._log.problems) == faults:  # a fault is reported at each cell that has it
                self._known[key] = rating
        return rating

    def _severity(self, text: str, source: object) -> str:
        if self._matrix is None:
            return _code(text)
        if found := find_class(self._matrix.severities, text):
            return found.code
        self._log.error(
            source,
            f'the severity "{text}" is not on the risk matrix.',
            f"Enter {listing((item.code for item in self._matrix.severities), 'or')}.",
        )
        return text

    def _likelihood(self, cell: Cell, unit: str) -> tuple[str | None, float | None, str | None]:
        """A class, a frequency or a gate."""
        text, matrix, log = cell.text, self._matrix, self._log
        classes = matrix.likelihoods if matrix else ()
        has_ranges = any(item.low is not None for item in classes)
        unit = unit if FREQUENCY.knows(unit) else ""
        could_be_class = not (unit and re.match(r"[\d.]+$", text))
        if could_be_class and (
            found := find_class(classes, text, by_digits=self._by_digits or not has_ranges)
        ):
            return found.code, None, None
        if self._trees.has(text):
            return None, None, self._trees.frequency_gate(text, cell.address)
        if not text[0].isdigit() and (event := self._trees.initiating_event(text, cell.address)):
            return None, event.frequency, None
        # A bare whole number is more likely a mistyped class than so many times a year.
        numbered = not has_ranges or any(re.search(r"\d", item.code) and item.name for item in classes)
        is_number = FREQUENCY.could_be(cell) and not (text.isdigit() and numbered and not unit)
        if is_number and (has_ranges or (not matrix and _PLAIN_FREQUENCY.fullmatch(text))):
            return None, parse("Likelihood", FREQUENCY, cell, unit, log), None
        if matrix and not log.names_missing:
            other = (
                'a frequency such as "0.01/yr", or a gate'
                if has_ranges
                else "or give the matrix's classes ranges"
            )
            log.error(
                cell.address,
                f'the likelihood "{text}" is neither a class of the risk matrix nor a gate.',
                f"Enter a class ({listing((item.code for item in classes), 'or')}), {other}.",
            )
        return _code(text), None, None


def _code(text: str) -> str:
    """The code that begins a class's label, or else the whole label.

    >>> _code("S2 - geringe"), _code("High")
    ('S2', 'High')
    """
    return match[1] if (match := _CODED.fullmatch(text)) else text
