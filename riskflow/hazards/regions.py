"""Which ranks of a risk matrix are unacceptable, which ALARP and which broadly acceptable."""

import colorsys
import re
from collections.abc import Callable, Sequence
from statistics import mean

from riskflow.results.hazards import Region
from riskflow.study.model import MatrixClass, RiskMatrix, Settings
from riskflow.study.names import id_key

BY_PLACE = "their places on the matrix"
_WORDS: tuple[tuple[Region, str], ...] = (
    (
        "unacceptable",
        r"unaccept|intolera|not (accept|tolera)|inaccept|non accept|inakzept|nicht (akzept|toler)|inacept"
        r"|inaceit|n[oã]o? (tolera|toler[aá]|acept|aceit)",
    ),
    ("alarp", r"alarp|tol[eé]ra|tolerier|undesirable|indese|indésir"),
    ("acceptable", r"accept|akzept|acept|aceit"),
    (
        "unacceptable",
        r"^(h|vh|e|r|u)$|high|extreme|criti|severe|\bred\b|élevé|\bfort|hoch|\balt[oa]|rouge|\brot\b",
    ),
    (
        "alarp",
        r"^(m|y|s|t)$|medium|mod[eé]r|serious|significant|yellow|amber|orange|moyen|m[eé]di[oa]|mittel|jaune|gelb",
    ),
    ("acceptable", r"^(l|vl|g)$|\blow|negligible|green|faible|baj[oa]|baix[oa]|niedrig|gering|vert|grün"),
)
_WORST = re.compile(r"(?i)catastroph|disast|fatal|major|severe|extreme|\bfrequent|certain|\blikely|often")
_MILDEST = re.compile(r"(?i)neglig|insignif|slight|minor|rare|remote|improbab|unlikely|incredible")


def regions(matrix: RiskMatrix, settings: Settings) -> tuple[dict[str, Region], str | None]:
    """The region of each rank of the matrix, and the evidence that it was taken from.

    Both are empty where nothing tells: a wrong "acceptable" would mislead.
    """
    fills = {cell.rank: cell.fill for cell in matrix.cells.values()}
    ways: dict[str, Callable[[str], Region | None]] = {
        "their names and legend": lambda rank: _by_words(matrix.legend.get(rank, "")) or _by_words(rank),
        "their colours": lambda rank: _by_colour(fills[rank]),
        BY_PLACE: _by_place(matrix).get,
    }
    found: dict[str, Region] = {}
    told_by = None
    for name, way in ways.items():
        found = {rank: region for rank in fills if (region := way(rank))}
        if len(found) == len(fills) and (len(set(found.values())) > 1 or len(fills) == 1):
            told_by = name
            break
        found = {}
    stated: dict[Region, set[str]] = {
        "acceptable": set(map(id_key, settings.acceptable_ranks)),
        "unacceptable": set(map(id_key, settings.unacceptable_ranks)),
    }
    if not (found or stated["unacceptable"]):
        return {}, None
    for rank in fills:
        region = found.get(rank, "alarp")
        listed = [name for name, ranks in stated.items() if id_key(rank) in ranks]
        found[rank] = listed[-1] if listed else "alarp" if stated.get(region) else region
    return found, "the Study table" if stated["unacceptable"] else told_by


def _by_words(text: str) -> Region | None:
    return next((region for region, words in _WORDS if re.search(words, text.lower())), None)


def _by_colour(fill: str) -> Region | None:
    if not fill:
        return None
    hue, saturation, _ = colorsys.rgb_to_hsv(*(int(fill[start : start + 2], 16) / 255 for start in (1, 3, 5)))
    if saturation < 0.08:
        return None
    return (
        "unacceptable"
        if hue < 0.05 or hue > 0.9
        else "alarp"
        if hue < 0.19
        else "acceptable"
        if hue < 0.7
        else None
    )


def _by_place(matrix: RiskMatrix) -> dict[str, Region]:
    """The regions by each rank's mean distance from the mild, rare corner: the far third is unacceptable."""
    up, across = direction(matrix.severities), direction(matrix.likelihoods)
    steps: dict[str, list[int]] = {}
    for row, severity in enumerate(matrix.severities if up and across else ()):
        for column, likelihood in enumerate(matrix.likelihoods):
            steps.setdefault(matrix.cells[severity.code, likelihood.code].rank, []).append(
                up * row + across * column
            )
    ranks = sorted(steps, key=lambda rank: mean(steps[rank]))
    third = max(1, len(ranks) // 3)
    return {
        rank: "unacceptable" if place >= len(ranks) - third else "acceptable" if place < third else "alarp"
        for place, rank in enumerate(ranks)
    }


def direction(classes: Sequence[MatrixClass]) -> int:
    """1 if an axis gets worse along its order, -1 if better and 0 if unclear, by its ranges or its words."""
    first, last = classes[0], classes[-1]
    if first.low is not None and last.low is not None:
        return 1 if last.low > first.low else -1

    def gravity(item: MatrixClass) -> int:
        return bool(_WORST.search(item.label)) - bool(_MILDEST.search(item.label))

    return max(-1, min(1, gravity(last) - gravity(first)))
