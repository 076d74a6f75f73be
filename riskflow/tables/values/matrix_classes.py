"""The classes of a matrix: their labels, and the texts that name them."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from riskflow.notation import YEAR
from riskflow.sil_bands import round_for_comparison
from riskflow.study.model import MatrixClass
from riskflow.study.names import id_key
from riskflow.tables.values.quantities import NUMBER, BadValueError, per_hour, plain_text, to_number

_LABEL = re.compile(r"(.+?)\s*(?::|\s[-–]\s|\n|\()\s*(.+?)\)?", re.DOTALL)
_SIDE = r"(?: ?[fpl] ?)?"
_UNIT = r"(?: ?(?:/|per |par |pro |por )[a-zñ]+)?"
_BETWEEN = re.compile(
    rf"(?<![a-z])({NUMBER}){_UNIT} ?(?:to|à|bis|-|\.\.|[<>≤≥]=?{_SIDE}[<>≤≥]=?) ?({NUMBER})({_UNIT})$"
)
_BOUND = re.compile(rf"([<>≤≥]=?|below|above|less than|more than|\b(?:up )?to) ?({NUMBER})({_UNIT})$")


def find_class(classes: Sequence[MatrixClass], text: str, *, by_digits: bool = True) -> MatrixClass | None:
    """The one class that `text` names: by its label, its code, its name or, as "4" for "G4", its digits."""
    key = id_key(text)
    parts = _LABEL.fullmatch(text)
    code = id_key(parts[1]) if parts else key
    tests = [
        lambda item: key in (id_key(item.label), id_key(item.code)),
        lambda item: key == id_key(item.name),
        lambda item: key in map(id_key, (*item.code.split("/"), re.split(r"[:(]| [-–] ", item.name)[0])),
        lambda item: code == id_key(item.code) and not _range(text),
        lambda item: by_digits and key.isdigit() and re.fullmatch(rf"[a-z]+ ?{key}", id_key(item.code)),
        lambda item: item.name and key == id_key(f"{item.code} {item.name}"),
        lambda item: by_digits and item.code.isdigit() and re.fullmatch(rf"[a-z] ?{item.code}", key),
        lambda item: key == id_key(item.code).partition(" ")[0],
        lambda item: by_digits and key.isdigit() and re.match(rf"[a-z]{{1,2}}{key} ", id_key(item.code)),
    ]
    for test in tests:
        if len(found := list(filter(test, classes))) == 1:
            return found[0]
    return None


def matrix_class(text: str) -> MatrixClass:
    """The code, name and frequency range in a label such as "G4: catastrophic" or "3: 1e-4 to 1e-3"."""
    label = " ".join(text.split())
    parts = _LABEL.fullmatch(text)
    only_range = _BETWEEN.fullmatch(plain_text(text))
    code, name = (parts[1], " ".join(parts[2].split())) if parts and not only_range else (label, "")
    return MatrixClass(code, name, label, *(_range(name or label) or (None, None)))


def as_ladder(classes: Sequence[MatrixClass]) -> list[MatrixClass]:
    """The classes, with open frequency ranges closed.

    Where classes give only one bound, as "< 1e-3" beside "< 1e-2", each ends where its neighbour begins.
    """
    ranged = [(item.low, item.high) for item in classes if item.low is not None and item.high is not None]
    tops = [high for low, high in ranged if low == 0]
    floors = [low for low, high in ranged if high == math.inf]

    def closed(item: MatrixClass) -> MatrixClass:
        if item.low == 0 and item.high is not None:
            return replace(item, low=max((top for top in tops if top < item.high), default=0.0))
        if item.high == math.inf and item.low is not None:
            return replace(item, high=min((floor for floor in floors if floor > item.low), default=math.inf))
        return item

    return [closed(item) for item in classes]


def _range(text: str) -> tuple[float, float] | None:
    text = re.sub(r"(?<=\d) ?(?:/|per) ?(?=[a-z])", "/", plain_text(text).rstrip(")"))
    try:
        if match := _BETWEEN.search(text):
            low, high = sorted([to_number(match[1], "."), to_number(match[2], ".")])
        elif match := _BOUND.search(text):
            bound = to_number(match[2], ".")
            low, high = (0.0, bound) if match[1][0] in "<≤blut" else (bound, math.inf)
        else:
            return None
    except BadValueError:
        return None
    # "1 in 10 to 100" and "every 10 to 100" are periods, which would read the wrong way round.
    if re.search(r"(\bin|every|per|/) ?$", text[: match.start()]):
        return None
    size = per_hour(match[3].strip()) if match[3] else 1 / YEAR
    return (
        None
        if size is None
        else (round_for_comparison(low * size * YEAR), round_for_comparison(high * size * YEAR))
    )
