"""Protection layers that stand as columns of the LOPA table."""

import re

from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.names import word_key
from riskflow.tables.column import Column
from riskflow.tables.lopa import LAYER_KIND
from riskflow.tables.values.basic import ID, PFD, REMARK, TAG_LIST, YES_NO
from riskflow.tables.values.quantities import plain_text

Found = tuple[Column, str, str]  # the column, its unit, and the layer's kind if the column holds its PFD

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
_PREFIXES = {"ipl": "", "modifier": "modifier", "conditionalmodifier": "modifier", "enabling": "enabling"}
_GROUPS = re.compile(
    r"\b(ipls|layers|modifiers|couches|barrières|schutzebenen)\b|^ipl\W*(pfd|rrf|credits)?\W*$"
)
# What a worksheet works out from its layers must never be credited as one more.
RESULT = re.compile(
    r"\b(total|sum|product|combined|overall|intermediate|(un)?mitigated|residual|required|achieved|"
    r"calculated|results?|gap|count|number of|gesamt)\b"
)
QUESTION = re.compile(r"(?i)(ipl ?\d*) ?(?:\?|\(?(?:y/n|yes/no|o/n|j/n)\)?\??| )+")
_UNIT = re.compile(r"(?i)[\s_,:-]*[(\[]?(?<![a-z])(rrf|credits?|pfd(?:avg)?|%)(?![a-z])[)\]]?")
_COMPANION = re.compile(r"(?i)(.*?)[\s_:(-]+(description|name|tags?|source|type|kind|credited)\)?", re.DOTALL)
_COMPANIONS = {
    **dict.fromkeys(["description", "name"], ("name", ID)),
    **dict.fromkeys(["tag", "tags"], ("tags", TAG_LIST)),
    **dict.fromkeys(["type", "kind"], ("kind", LAYER_KIND)),
    "source": ("reference", REMARK),
    "credited": ("credited", YES_NO),
}


def named(text: str, kind: str | None = None) -> Found | None:
    """The layer that a header names. With `kind`, any name will do, and "" leaves the kind to its words."""
    if match := QUESTION.fullmatch(text):
        text = f"{match[1]} credited"
    if (match := _COMPANION.fullmatch(text)) and (layer := named(match[1], kind)):
        return companion(layer[0], match[2].lower()), "", ""
    units = [unit.lower() for unit in _UNIT.findall(text)]
    name = " ".join(_UNIT.sub("", text).split())
    key = word_key(name)
    if key in _STANDARD:
        kind = _STANDARD[key]
    elif kind is None:
        kind = next((kind for prefix, kind in _PREFIXES.items() if key.startswith(prefix)), None)
    if kind is None or not key or RESULT.search(plain_text(name)):
        return None
    return (
        Column(f"layer:{key}", name, PFD, ""),
        units[-1] if units else "",
        kind or kind_by_words(name) or "other",
    )


def companion(layer: Column, word: str) -> Column:
    """The column that gives a layer's name, tags, kind or source."""
    part, kind = _COMPANIONS[word]
    return Column(f"{layer.field}:{part}", f"{layer.name}: {word}", kind, "")


def under(group: str, text: str, carried: bool, is_column: bool) -> Found | None:
    """The layer of a two-row header: "IPL 1" over "PFD", or "Protection layers" over "Relief valve"."""
    plain = plain_text(group)
    if word_key(text) in _COMPANIONS or not _UNIT.sub("", text).strip():
        return named(f"{group} {text}")
    if (
        not _GROUPS.search(plain)
        or is_column
        or re.search(r"\b(sif|sis|sil|notes?|comments?)\b", text.lower())
    ):
        return None
    is_sure = not carried or kind_by_words(text) or named(text)
    found = named(text, "modifier" if "modifier" in plain else "") if is_sure else None
    units = _UNIT.findall(group)
    return found and (found[0], found[1] or (units[-1].lower() if units else ""), found[2])
