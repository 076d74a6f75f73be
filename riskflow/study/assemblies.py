"""Single devices in series that are one assembly, such as a solenoid, an actuator and a valve.

They may be calculated as rows of their own, but they can only be voted, tested and replaced together.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from riskflow.study.model import OWN_TESTS, Member, OwnTests, Sif, Study, Subsystem

ACCESSORIES = {
    "final": re.compile(
        r"(?i)solenoid|\bsov\b|actuat|positioner|booster|quick exhaust|pilot valve|\b[UX]Z?Y\b"
    ),
    "sensor": re.compile(r"(?i)barrier|isolator|impulse|remote seal|thermowell|process connection|manifold"),
}
MAIN = {
    "final": re.compile(
        r"(?i)(?<!solenoid )(?<!pilot )(?<!exhaust )\bvalves?\b(?! actuat)|damper|\b(?:[UX]Z?|E?SD)V\b"
    ),
    "sensor": re.compile(r"(?i)transmitter|switch|sensor|detector|analy[sz]er|radar|\b[AFLPT]D?[IZ]?T\b"),
}
_OF_THE_WHOLE = ("mrt", "detected", "test_offset", "test_duration", "bypass")


def assembled(study: Study, sif: Sif, wanted: Collection[str] | None = None) -> Sif:
    """The SIF with each assembly as one subsystem, or with `wanted` only the assemblies of those names."""
    rows = {row.id: row for row in sif.subsystems}
    for main, parts in _assemblies(study, sif):
        whole = _joined(main, parts)
        if whole.id not in rows and (wanted is None or whole.id in wanted):
            kept = (whole if row is main else row for row in rows.values() if row is main or row not in parts)
            rows = {row.id: row for row in kept}
    return sif if len(rows) == len(sif.subsystems) else replace(sif, subsystems=tuple(rows.values()))


def _assemblies(study: Study, sif: Sif) -> Iterator[tuple[Subsystem, list[Subsystem]]]:
    """The main row of each assembly, with all its rows. A row that has Options joins no assembly."""
    nested = {member.name for row in sif.subsystems for member in row.members() if member.nested}
    single = [
        row
        for row in sif.subsystems
        if row.voting.n == 1
        and not (row.inner_voting or row.id in nested or any(member.nested for member in row.members()))
        and (sif.id, row.id) not in study.choices.options
    ]
    for role, accessory in ACCESSORIES.items():
        words = {row.id: _words(study, row) for row in single if row.role in (role, None)}
        mains = [row for row in single if MAIN[role].search(words.get(row.id, ""))]
        others = [row for row in single if row not in mains and accessory.search(words.get(row.id, ""))]
        parts: dict[str, list[Subsystem]] = {row.id: [row] for row in mains}
        for row in others if mains else ():
            main = _main_of(row, mains, [x for x in single if x in mains or x in others])
            if all(getattr(row, name) == getattr(main, name) for name in _OF_THE_WHOLE):
                parts[main.id].append(row)
        yield from (
            (main, sorted(parts[main.id], key=single.index)) for main in mains if len(parts[main.id]) > 1
        )


def _words(study: Study, row: Subsystem) -> str:
    """The text that a row is classed by: its devices' names or, if they say nothing, its name and tags."""
    devices = [study.devices[member.name] for member in row.members()]
    own = " ; ".join(f"{device.id} ; {device.description or ''}" for device in devices)
    is_telling = any(x.search(own) for x in (*MAIN.values(), *ACCESSORIES.values()))
    return own if is_telling else " ; ".join((row.id, *row.tags))


def _main_of(row: Subsystem, mains: Sequence[Subsystem], rows: Sequence[Subsystem]) -> Subsystem:
    """The main row that an accessory belongs to.

    It is the one with the same number in its tag, or else the nearest on the side where the sheet puts them.
    """

    def numbers(own: Subsystem) -> set[str]:
        return {number for tag in own.tags for number in re.findall(r"\d+[A-Z]?$", tag)}

    numbered = [main for main in mains if numbers(main) & numbers(row)]
    later = [main for main in mains if rows.index(main) > rows.index(row)]
    earlier = [main for main in mains if main not in later]
    return next(iter([*numbered, *(later if rows[-1] in mains else ()), *earlier[::-1], *later]))


def _joined(main: Subsystem, parts: Sequence[Subsystem]) -> Subsystem:
    """One row with the main row's tests, in which the other devices keep their own."""

    def member(row: Subsystem, own: Member) -> Member:
        tests = {name: row.of_member(own, name) for name in OWN_TESTS}
        if tests["coverage"] is None and main.coverage is not None:
            tests["coverage"] = 1.0
        if tests["partial_interval"] is None and main.partial_interval:
            tests["partial_coverage"] = 0.0
        differing = {name: x for name, x in tests.items() if x is not None and x != getattr(main, name)}
        return own._replace(own=OwnTests(row.origin, **differing) if differing else None)

    times = [row.response_time for row in parts]
    return replace(
        main,
        id=f"{main.id.rpartition(': ')[2]} assembly",
        channels=(tuple(member(row, own) for row in parts for own in row.members()),),
        tags=tuple(dict.fromkeys(tag for row in parts for tag in row.tags)),
        response_time=None if None in times else sum(filter(None, times)),
        parts=tuple(row.id for row in parts),
    )
