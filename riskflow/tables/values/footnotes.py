"""The mark that points from a cell to a footnote, which is no part of its value."""

import re

from riskflow.sheets.cells import Cell

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍⁿ"
# A raised number is a power after a bare 10, an E, or a unit of length or time.
_POWER = rf"(?:(?<![\d.,])10|\d ?[eE]|\b(?:[cmk]?m|ft|in|h|hr|s|y|yr|a|an|año|ano))[⁺⁻]?[{_RAISED[:10]}]+"
_MARK = re.compile(
    rf"({_POWER})| ?(?:⁽[{_RAISED}]+⁾|(?<![⁻{_RAISED}])[{_RAISED}]+(?:,[{_RAISED}]+)*⁾?|[†‡]+|(?<=\S)\*+$)"
)
_AFTER_NUMBER = re.compile(r"(?i) ?(?:\[\d{1,2}\]|\((?:see )?not[ea] \d{1,2}\)|\*+)$")


def unmarked(text: str) -> str:
    """The text without its footnote marks. A superscript that is a power stays.

    >>> unmarked("700¹"), unmarked("λDU ⁽²⁾ (per 10⁶ h)"), unmarked("1 in 10⁵ years*"), unmarked("110²")
    ('700', 'λDU (per 10⁶ h)', '1 in 10⁵ years', '110')
    """
    if text.isascii() and not text.endswith("*"):
        return text
    return _MARK.sub(lambda match: match[1] or "", text).strip() or text


def without_footnote(cell: Cell, *, after_number: bool = False) -> Cell:
    """The cell without its footnote marks. With `after_number`, "[2]" and "(Note 2)" are marks too."""
    if not isinstance(cell.value, str):
        return cell
    text = unmarked(_AFTER_NUMBER.sub("", cell.value) or cell.value if after_number else cell.value)
    return cell if text == cell.value else cell._replace(value=text)
