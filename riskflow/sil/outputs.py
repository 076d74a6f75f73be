"""A SIF's final elements against the outputs that the study's own cause and effect matrix marks for it."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from riskflow.sil.calculation import Calculation
from riskflow.sil.equipment import Assembly, assemblies
from riskflow.study.cause_effect import MarkedOutput
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.names import tag_key

_NOT_A_VALVE = re.compile(r"(?i)\b(?:stop|start|pump|motor|compressor|fan|blower)")
_VALVE = re.compile(r"(?i)\b(?:close|open|valve|damper)")
_SECONDARY = re.compile(r"(?i)secondary|\bnot (?:part|credited|required|needed|safety)|housekeep")


class Compared(NamedTuple):
    """The final elements that the matrix marks, each with its mark, and what is left over on each side."""

    finals: list[Assembly]
    marks: dict[int, MarkedOutput]  # by position in `finals`
    absent: list[MarkedOutput]  # marked, and not calculated
    secondary: list[MarkedOutput]  # likewise, but the study says that the safe state does not need them
    unmarked: list[Assembly]


def compare_outputs(calculation: Calculation) -> Compared:
    """How a SIF's final elements and its row of the matrix agree. With no row, nothing is left over."""
    every = assemblies(calculation)
    finals = [x for x in every if x.main.role == "final"]
    entry = calculation.study.own_matrix.entries.get(calculation.sif.id)
    if entry is None or not finals:
        return Compared(finals, {}, [], [], [])
    marks: dict[int, MarkedOutput] = {}
    others = {tag_key(tag) for x in every if x.main.role != "final" for tag in x.tags}
    left = []
    for output in (x for x in entry.outputs if tag_key(x.name) not in others):
        found = [n for n, final in enumerate(finals) if _is_named(output, final)]
        marks |= {n: output for n in found if n not in marks}
        left += [] if found else [output]
    tests: tuple[Callable[[MarkedOutput, Assembly], bool], ...] = (_is_numbered, _shares_words, _could_be)
    for test in tests:
        for output in sorted(left, key=lambda x: x.is_secondary):
            if (n := _free(output, finals, marks, test)) is not None:
                marks.setdefault(n, output)
                left.remove(output)
    left = [x for x in left if x.is_certain]
    aside = _called_secondary(calculation)
    secondary = [x for x in left if x.is_secondary or tag_key(x.name) in aside]
    unmarked = [x for n, x in enumerate(finals) if n not in marks and not _serves_a_marked(x, finals, marks)]
    return Compared(finals, marks, [x for x in left if x not in secondary], secondary, unmarked)


def _free(
    output: MarkedOutput,
    finals: Sequence[Assembly],
    marks: dict[int, MarkedOutput],
    test: Callable[[MarkedOutput, Assembly], bool],
) -> int | None:
    """The position of a final element that has no mark yet and passes the test.

    A machine's redundant contactors all take its one mark, and so do valves that the matrix gives no tags.
    """
    found = [n for n, x in enumerate(finals) if n not in marks and test(output, x)]
    if found and (output.tag is None or finals[found[0]].kind == "motor"):
        row = finals[found[0]].main.row
        if row and row.voting.k < row.voting.n:
            marks |= {n: output for n in found if finals[n].main.row is row}
    if not found and output.tag is None:  # the second of a pair that the first has taken
        found = [
            n for n, x in marks.items() if x.tag is None and _has_room(x, marks) and test(output, finals[n])
        ]
        if found:
            marks[found[-1]] = output
    return found[-1] if found and found[0] in marks else next(iter(found), None)


def _has_room(output: MarkedOutput, marks: dict[int, MarkedOutput]) -> bool:
    return sum(x is output for x in marks.values()) > 1


def _is_named(output: MarkedOutput, final: Assembly) -> bool:
    """Whether the output is this assembly beyond doubt: by one of its tags, or the machine that it stops."""
    if output.tag is None:
        return tag_key(output.name) in map(tag_key, (final.name, *final.tags))
    loop, main = loop_of(output.tag), final.main
    is_group = bool(main.row and main.row.voting.n > 1 and main.channel is None)
    said = [] if final.tags and final.kind != "motor" else equipment_in(f"{main.place} ; {main.words}")
    for own in map(
        loop_of, (*final.tags, *(x for x in said if final.kind == "motor" or loop_of(x).is_valve))
    ):
        if final.kind == "motor":
            own = own._replace(
                area=loop.area if own.area in ("52", "42") else own.area
            )  # ANSI device numbers
        if own.is_numbered_as(loop) and (own.suffix or not loop.suffix or is_group):
            if own.letters == loop.letters:
                return True
            has_valve = any(loop_of(tag).is_valve for tag in final.tags)
            is_its_solenoid = loop.is_solenoid and (loop.letters[0] in f"XUS{own.letters[:1]}")
            if final.kind == "valve" and (
                is_its_solenoid or (loop.is_valve and own.is_solenoid and not has_valve)
            ):
                return True
    return False


def _is_numbered(output: MarkedOutput, final: Assembly) -> bool:
    """Whether it has the output's number, as the relay XR-201 has that of K-201, or XV-1 that of XV-1A."""
    loop = loop_of(output.tag or "")
    owns = [x for x in map(loop_of, final.tags) if x.number == loop.number]
    if final.kind == "valve":
        return any(x.letters == loop.letters and x.is_numbered_as(loop) for x in owns)
    return not loop.is_valve and any(x.suffix in (loop.suffix, "") or not loop.suffix for x in owns)


def _shares_words(output: MarkedOutput, final: Assembly) -> bool:
    words = {x for x in tag_key(output.name).split("-") if len(x) > 2} - {
        "valve",
        "close",
        "open",
        "trip",
        "stop",
    }
    return (
        output.tag is None
        and _could_be(output, final)
        and not words.isdisjoint(tag_key(final.main.place).split("-"))
    )


def _could_be(output: MarkedOutput, final: Assembly) -> bool:
    """Whether nothing tells them apart: one has no tag, or switchgear is tagged without its machine."""
    loop = loop_of(output.tag or "")
    words = f"{output.action or ''} {output.name}"
    is_valve = loop.is_valve or loop.is_solenoid or bool(_VALVE.search(words))
    if final.kind == "motor":
        names = (*final.tags, *equipment_in(final.main.place))
        has_machine = any(x.is_machine and len(x.number) > 2 for x in map(loop_of, names))
        return not is_valve and not (output.tag and has_machine)
    if final.kind == "valve" and not is_valve and (loop.is_machine or _NOT_A_VALVE.search(words)):
        return False
    return output.tag is None or not any(loop_of(tag).letters for tag in final.tags)


def _serves_a_marked(final: Assembly, finals: Sequence[Assembly], marks: dict[int, MarkedOutput]) -> bool:
    """Whether it is a common solenoid or a relay, which a matrix does not show beside what it operates."""
    is_valve = any(loop_of(tag).is_valve for tag in final.tags)
    return final.is_accessory and not is_valve and any(not finals[n].is_accessory for n in marks)


def _called_secondary(calculation: Calculation) -> set[str]:
    """The keys of the tags that the SIF's Output action or Safe state calls secondary."""
    sheet = calculation.study.requirements.get(calculation.sif.id)
    texts = [sheet.texts.get(field, "") for field in ("action", "safe_state")] if sheet else []
    clauses = (
        x for text in texts for x in re.split(r"[;\n]|\. |, (?=[a-z]+ )", text) if _SECONDARY.search(x)
    )
    return {tag_key(tag) for clause in clauses for tag in equipment_in(clause)}
