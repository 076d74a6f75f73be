"""Protection layers that stand as columns of the LOPA table, known by their headers and their values."""

import re
from typing import NamedTuple

from riskflow.reading.layout.column_names import QUESTION, ColumnMatch, pfd_unit
from riskflow.reading.layout.header import HeaderCell, Values
from riskflow.reading.layout.units import unit_in
from riskflow.sheets.cells import Cell
from riskflow.study.further import HEAD_COUNT
from riskflow.study.lists import SIF_TAG
from riskflow.study.names import word_key
from riskflow.tables import LAYERS
from riskflow.tables.column import GUESS, NAME, SPELLING, Column
from riskflow.tables.lopa import LAYER_KIND, category_of, layer_kind_of
from riskflow.tables.values.basic import ID, MINUTES, PFD, REMARK, TAG_LIST, YES_NO
from riskflow.tables.values.in_text import figures_in
from riskflow.tables.values.rounding import number_in
from riskflow.tables.words import Words, words_of

# The layers of the IEC 61511-3 worksheet.
_STANDARD = {
    **dict.fromkeys(
        ["generaldesign", "generalprocessdesign", "processdesign", "conceptiongenerale"], "other"
    ),
    **dict.fromkeys(["bpcs", "controlsystem", "basicprocesscontrolsystem", "systemedecontrole"], "bpcs"),
    **dict.fromkeys(["alarms", "alarm", "alarmsetc", "alarmes", "alarme"], "alarm"),
    **dict.fromkeys(["restrictedaccess", "additionalmitigationrestrictedaccess", "acceslimite"], "modifier"),
    **dict.fromkeys(["additionalmitigation", "attenuationsupplementaire"], "passive"),
}
DECLARING = ("layer", "modifier", "enabling")  # a header with one of these says that it is a layer
_SUGGESTING = ("bpcs", "alarm", "relief", "passive", "exposure", "safeguard", "mitigation", "design")
# What a worksheet works out from its layers must never be credited as one more.
_RESULTS = ("total", "intermediate", "mitigated", "unmitigated", "after", "required", "achieved", "result", "target",
            "quantity", "working", "frequency", "sil")  # fmt: skip
_PARTS = {
    "name": REMARK,
    "tags": TAG_LIST,
    "kind": LAYER_KIND,
    "reference": REMARK,
    "credited": YES_NO,
    "number": REMARK,
    "status": REMARK,
    "applies_to": LAYERS["applies_to"].kind,
}
_PART_TERMS = {"tag": "tags", "type": "kind", "category": "kind", "source": "reference", "comment": "reference",
               "description": "name", "name": "name", "credited": "credited", "id": "number"}  # fmt: skip
_UNIT = re.compile(r"(?i)[\s_,:-]*[(\[]?(?<![a-z])(rrf|frr|credits?|pfd(?:avg)?|%)(?![a-z])[)\]]?")
_PART = re.compile(
    r"(?i)[\s_:(-]*\b(description|descripción|descrição|name|tags?|source|type|kind|credited|status|no\.?|value|probability|prob\.?)\)?$"
)
_STATUS = re.compile(r"(?i)\bstatus\W*\d*$")
_BARE = frozenset({"pfd", "rrf", "credit", "probability"})
SHARED_NAME = Column("layers:name", "the name of the row's layer", ID, "")
SHARED_TIME = Column("layers:time", "the Time to respond of the row's alarm", MINUTES, "")
_TIME_LEFT = re.compile(
    r"(?i)time (?:available|to respond|(?:from|between|after) (?:the )?alarm)|available (?:\w+ ){0,2}time"
)
_MEASURED = re.compile(
    r"(?i)[(\[](?:(?-i:[sh])|secs?|seconds|mins?|minutes|hrs?|hours|days|months|years|bar ?[ga]?|psi[ga]?|[km]pa ?g?"
    r"|° ?[CF]|m[3³]|mm|kg/h)[)\]]"
)


class _Column(NamedTuple):
    number: int
    title: HeaderCell
    stem: str  # its header, without the word that says which part of the layer it holds
    part: str  # "pfd", or one of _PARTS


def companion(layer: Column, part: str) -> Column:
    """The column that gives a layer's name, tags, kind, source or status."""
    return Column(
        f"{layer.field}:{part}",
        f"{layer.name}: {'source' if part == 'reference' else part}",
        _PARTS[part],
        "",
    )


def is_layer(words: Words) -> bool:
    """Whether a header speaks of a layer or a modifier, and not of a result, the SIF or what is no IPL."""
    is_sif = words.has("sif") and not words.has("without", "other")
    is_none = words.has("without") and not words.has("sif")
    return words.has(*DECLARING, *_SUGGESTING) and not (is_sif or is_none or words.has(*_RESULTS))


def layer_heading(name: str, key: str, text: str, rank: int = SPELLING, group: str = "") -> ColumnMatch:
    """The match for a column of one layer's PFDs, with its kind and unit. `text` is its whole header."""
    column, words = Column(f"layer:{key}", name, PFD, ""), words_of(text)
    stated = (
        layer_kind_of(group)
        if words_of(group).has("modifier", "enabling") and not words_of(group).has("layer")
        else None
    )
    own = _STANDARD.get(word_key(name)) or layer_kind_of(name)
    kind = own if own == "enabling" else stated or own or "other"
    unit = pfd_unit(column, words_of(text.removeprefix(group))) or pfd_unit(column, words)
    unit = "" if words_of(text.removeprefix(group)).has("pfd") else unit
    return ColumnMatch(column, "%" if "%" in text and not unit else unit, kind, rank)


def find_layers(
    headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values, taken: set[int]
) -> None:
    """Add the layers to a LOPA's headings. `taken` has the columns that the Columns table has settled."""
    _find_time_left(headings, {n: x for n, x in titles.items() if n not in taken}, values)
    columns: list[_Column] = []
    for number, title in titles.items():
        follows = bool(columns) and list(titles).index(number) - list(titles).index(columns[-1].number) == 1
        found = (
            None if number in taken else _layer_column(number, title, headings.get(number), values, follows)
        )
        if found and follows and _rates(found, columns[-1]):
            columns[-1] = columns[-1]._replace(part="name")
        if found and not (follows and _repeats(found, columns[-1])):
            columns.append(found)
    figures: dict[int, ColumnMatch] = {}
    for place, column in enumerate(columns):
        if column.part == "pfd":
            named = _named_by(column, columns[:place])
            figures[column.number] = _figure(column, named, {x.column.field for x in figures.values()})
    headings |= figures
    for column in columns if figures else ():
        if column.part != "pfd":
            owner = _owner(column, [x for x in columns if x.part == "pfd"])
            parts = {x.column.field for x in headings.values()}
            if owner and f"{figures[owner.number].column.field}:{column.part}" not in parts:
                headings[column.number] = ColumnMatch(companion(figures[owner.number].column, column.part))
            elif column.part == "name" and SHARED_NAME.field not in parts:
                headings[column.number] = ColumnMatch(SHARED_NAME)
            else:
                headings.pop(column.number, None)


def time_left(label: str) -> ColumnMatch | None:
    """The match for a form's line that gives the operator's Time to respond, with its unit. None for any other."""
    unit = unit_in(label, SHARED_TIME)
    return ColumnMatch(SHARED_TIME, unit) if unit and _TIME_LEFT.search(label) else None


def _find_time_left(headings: dict[int, ColumnMatch], titles: dict[int, HeaderCell], values: Values) -> None:
    """Take the one column of times such as "Time from alarm to overflow" for the operator's Time to respond."""
    found = {
        n: ColumnMatch(SHARED_TIME, unit_in(x.text, SHARED_TIME))
        for n, x in titles.items()
        if n not in headings and _TIME_LEFT.search(x.name) and values.get(n)
    }
    if len(found) == 1 and all(MINUTES.accepts(cell, x.unit) for n, x in found.items() for cell in values[n]):
        headings |= found


def _is_a_measurement(title: HeaderCell) -> bool:
    """Whether a header gives a time, a setting, a size or a count of people, and so no PFD."""
    words = words_of(title.name)
    if HEAD_COUNT.fullmatch(title.name):
        return True
    if words.has(*_BARE, "exposure", "enabling", "modifier"):
        return False
    is_named = words.has("setpoint", "interval") or {"time", "response"} <= words.terms
    return is_named or any(x.search(title.name) for x in (_MEASURED, _TIME_LEFT))


def _layer_column(
    number: int, title: HeaderCell, fixed: ColumnMatch | None, values: Values, follows: bool
) -> _Column | None:
    """The column as part of a layer, or None if it is not one.

    `fixed` is the LOPA column that the header might name, and `follows` says that a layer comes just before.
    """
    own, cells = words_of(title.name), values.get(number, [])
    grouped = bool(title.group) and is_layer(words_of(title.group))
    is_generic = own.terms <= _BARE | _PART_TERMS.keys() | {"class"} and not own.unknown
    is_own = (
        is_layer(own)
        or (own.has("layer") and SIF_TAG.search(title.name) and not own.has(*_RESULTS))
        or word_key(title.name) in _STANDARD
        or (layer_kind_of(title.name) and not own.has("sif", "without", *_RESULTS))
    )
    under = grouped and not own.has("sif", *_RESULTS) and (not title.carried or is_generic or is_own)
    if fixed and not (under and is_generic and not fixed.column.figure and not title.carried):
        return None
    if _is_a_measurement(title) or not (under or is_own or (is_generic and own.terms and follows)):
        return None
    text = title.text if under and is_generic else title.name
    stem = " ".join(
        _PART.sub("", _UNIT.sub("", QUESTION.sub(r"\1", text) if QUESTION.fullmatch(text) else text)).split()
    )
    return _Column(number, title, stem, _part(title, own, cells))


def _rates(column: _Column, before: _Column) -> bool:
    """Whether it is the PFD column of a description, which is then a name whatever figures it holds."""
    own, theirs = words_of(column.title.name), words_of(before.title.name)
    is_described = theirs.has("description", "name") and theirs.terms.isdisjoint(_BARE)
    return column.part == "pfd" and own.has(*_BARE) and is_described and column.stem in ("", before.stem)


def _repeats(column: _Column, before: _Column) -> bool:
    """Whether a figure comes straight after another with no name of its own: that one again, or a result."""
    return column.part == before.part == "pfd" and column.stem in ("", before.stem)


def _part(title: HeaderCell, words: Words, cells: list[Cell]) -> str:
    named = next((part for term, part in _PART_TERMS.items() if words.has(term)), None)
    is_rated = not words.terms.isdisjoint(_BARE)
    numbers = sum(
        number_in(cell._replace(value=cell.text.partition("\n")[0])) is not None
        or bool(figures_in(cell.text))
        for cell in cells
    )
    if (QUESTION.fullmatch(title.name) and not title.name[-1].isalnum()) or title.name.endswith("?"):
        return "credited"
    if cells and not is_rated and all(YES_NO.accepts(x, "") and not x.text.isdigit() for x in cells):
        return "credited"
    if _STATUS.search(title.name) and not is_rated and 2 * numbers <= len(cells):
        return "status"
    if named == "number" and not is_rated:
        return "number" if 2 * numbers >= len(cells) else "tags"
    # Elsewhere, "condition" heads a remark.
    is_condition = words.has("enabling", "modifier") and re.search(r"(?i)conditions?\W*\d*$", title.name)
    if 2 * numbers > len(cells) and (is_rated or is_condition or named in (None, "name", "credited")):
        return "pfd"
    if is_rated and not named:
        return "pfd"
    if named == "credited" and cells:
        named = None  # as in "Independent alarm"
    return named or ("name" if cells else "pfd")


def _named_by(figure: _Column, before: list[_Column]) -> _Column:
    """The column whose header names the layer that a bare "PFD" rates."""
    if figure.stem and not (figure.stem == " ".join(_UNIT.sub("", figure.title.group).split()) and before):
        return figure
    names = (x for x in reversed(before) if x.part in ("name", "pfd") and x.stem)
    found = next(names, figure)
    return found if found.part == "name" and found.title.group == figure.title.group else figure


def _figure(column: _Column, named: _Column, fields: set[str]) -> ColumnMatch:
    title, name = column.title, named.stem or "IPL"
    key = word_key(name) if f"layer:{word_key(name)}" not in fields else f"{word_key(name)} {column.number}"
    is_declared = column.title.words.has(*DECLARING) or named.title.words.has(*DECLARING) or key in _STANDARD
    group = title.group if is_layer(words_of(title.group)) else ""
    heading = layer_heading(name, key, f"{group} {title.name}".strip(), NAME if is_declared else GUESS, group)
    only = re.search(r"[(\[]([^()\[\]]+)[)\]]$", title.name)
    return heading._replace(category=category_of(only[1]) if only else None)


def _owner(column: _Column, figures: list[_Column]) -> _Column | None:
    """The figure that a column of names, tags or kinds describes."""
    after = [x for x in figures if x.number > column.number]
    before = [x for x in figures if x.number < column.number][::-1]
    nearest = (
        [*after[:1], *before[:1]] if column.part not in ("reference", "status") else [*before[:1], *after[:1]]
    )
    alike = [
        x
        for x in sorted(figures, key=lambda x: abs(x.number - column.number))
        if word_key(x.stem) == word_key(column.stem)
    ]
    if column.stem and len(alike) == 1:
        return alike[0]
    # A figure whose header is only "PFD" has no name of its own.
    bare = [
        x
        for x in nearest
        if words_of(x.title.name).terms <= _BARE | {*DECLARING} and not words_of(x.title.name).unknown
    ]
    same_group = [x for x in bare if x.title.group == column.title.group]
    kinds = {layer_kind_of(x.title.name) for x in (column, *figures)} - {None}
    is_the_only = len(figures) == 1 and (column.part != "credited" or len(kinds) < 2)
    return next(iter(same_group or bare), figures[0] if is_the_only else None)
