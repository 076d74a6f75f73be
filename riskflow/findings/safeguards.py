"""Whether a layer of the LOPA is one of the HAZOP's safeguards, though the two are worded differently."""

import re
from collections.abc import Sequence

from riskflow.study.layer_kinds import kind_by_words
from riskflow.study.lists import tags_in
from riskflow.study.model import Layer
from riskflow.study.names import tag_key

# Words that a trip, an alarm and a valve on one vessel would all have.
_COMMON = frozenset(
    {
        "high",
        "low",
        "very",
        "level",
        "pressure",
        "flow",
        "temperature",
        "the",
        "and",
        "with",
        "for",
        "ipl",
        "protection",
        "layer",
        "pfd",
        "valve",
    }
)
_SYNONYMS = re.compile(r"\b(nrv|non[- ]?return( valve)?|check valve)")
_TRIP = re.compile(r"(?i)\b(trips?|sif|interlock|shutdown)\b")
_FAMILIES = {"operator": "alarm"}
_NONE = re.compile(
    r"(?i)(?:^|(?<=[.;:(,] )|(?<=\()|\b(?:is|are|has|have) )no (?!other|second|further|add|credit|spare|known|change)"
    r"(?P<what>(?:[\w-]+ ){0,3}?(?:relief(?: (?:valve|device))?|safety valve|psv|prv|dis[ck]|alarm|bund|d[iy]ke"
    r"|check valve|non-?return valve|nrv)s?)"
    r"(?=$|[.,;)]| (?:on|at|in|for|around|(?:is |are )?(?:fitted|installed|provided|available)|exists?)\b)[^.;,]*"
)
_UNLIKE = (
    (r"\bhigh|\b[a-z]{1,2}ah", r"\blow|\b[a-z]{1,2}al{1,2}\b"),
    (r"valve|psv|prv", r"dis[ck]|pse"),
)


def lacking(clause: str, layer: Layer) -> bool:
    """Whether a clause, such as "no relief valve on the header", says that there is no layer of this kind."""
    words = _NONE.search(clause)
    if not words:
        return False
    what, name = words["what"].lower(), layer.name.lower()
    for one, other in (*_UNLIKE, *(x[::-1] for x in _UNLIKE)):
        if re.search(one, what) and re.search(other, name) and not re.search(one, name):
            return False
    if _SYNONYMS.search(what):
        return bool(_SYNONYMS.search(name))
    kind = kind_by_words(what)
    return kind is not None and kind == (kind_by_words(name) or layer.kind)


def is_among(layer: Layer, safeguards: Sequence[str]) -> bool:
    """Whether a LOPA layer matches one of these HAZOP safeguards, by its tags, its kind or its words."""
    safeguards = [x for text in safeguards if (x := _NONE.sub("", text).strip())]
    words = _words(layer.name)
    if (
        not layer.is_named
        and layer.kind in ("other", "passive")
        and (not words or layer.name.lower()[:3] in ("gen", "add"))
    ):
        return bool(safeguards)  # "IPL 1" could be any of them
    # The column of a worksheet takes whatever is nearest to its kind, unless that is a trip or an alarm.
    others = (text for text in safeguards if not (_TRIP.search(text) or kind_by_words(text)))
    if not layer.is_named and layer.kind in ("bpcs", "relief", "passive", "other") and any(others):
        return True
    named = set(map(tag_key, tags_in(layer.name)))
    tags = named | set(map(tag_key, layer.tags))
    kinds = {_FAMILIES.get(kind, kind) for kind in (layer.kind, kind_by_words(layer.name)) if kind}
    for text in safeguards:
        key, kind = f"-{tag_key(text)}-", kind_by_words(text) or ""
        if any(f"-{tag}-" in key for tag in (*tags, tag_key(layer.name))):
            return True
        letters = {tag.partition("-")[0] for tag in tags}
        is_another = any(named or tag_key(tag).partition("-")[0] in letters for tag in tags_in(text))
        shared = words & _words(text)
        is_alike = 2 * len(shared) >= len(words) > 0 or (len(shared) > 1 and shared == _words(text))
        if not is_another and (_FAMILIES.get(kind, kind) in kinds or is_alike):
            return True
    return False


def _words(text: str) -> set[str]:
    return {
        word.rstrip("s")
        for word in re.findall(r"[^\W\d_]{3,}", _SYNONYMS.sub("checkvalve", text.lower()))
        if word not in _COMMON
    }
