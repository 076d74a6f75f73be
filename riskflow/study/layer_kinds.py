"""The kind of protection layer that a name suggests."""

import re
from functools import lru_cache

_WORDS = {
    "alarm": r"\balarm|\b[aflpt]d?a[hl]{1,2}(?![a-z])",
    "bpcs": r"\b(bpcs|dcs|régulation|regelung|[flpt]ic(?![a-z])|control(ler| (loop|system|valve))"
    r"|(^|(flow|level|pressure|temperature|process|ratio|speed|surge) )control\b(?! (room|orifice|building|of)))",
    "operator": r"\b(op[eé]rat(or|eur)|bediener)(?!s? (in |on site|presen|near|expos))",
    "relief": r"\b(psv|prv|rv(?![a-z])|relief|safety valve|rupture|burst\w* dis[ck]|soupape|sicherheitsventil)",
    "passive": r"\b(dike|dyke|bund|cuvette)s?\b",
    "modifier": r"\b(ignition|occupancy|presence|fatality|vulnerability)",
}


@lru_cache(maxsize=4096)  # many rules ask it of the same name
def kind_by_words(name: str) -> str | None:
    """The kind of protection layer that a name suggests, such as "alarm" for LAH-101; None if none."""
    return next((kind for kind, words in _WORDS.items() if re.search(words, name.lower())), None)
