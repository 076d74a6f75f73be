"""Findings about a tag that two SIFs describe differently. Each SIF is calculated from its own rows alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from riskflow.findings.context import Audit, Function
from riskflow.notation import listing, sci, span
from riskflow.results.findings import Finding
from riskflow.sil.calculation import Calculation
from riskflow.sil.checks import surely_meets
from riskflow.sil.parameters import varied
from riskflow.sil.requirement import Requirement
from riskflow.sil.verification import verify
from riskflow.study.model import Member, Subsystem
from riskflow.study.names import tag_key


class _Use(NamedTuple):
    """What one SIF says of a tag."""

    sif: str
    tag: str
    devices: tuple[str, ...]
    row: Subsystem  # of those that list it, the one tested least often


def conflicting_tag(a: Audit) -> Iterator[Finding]:
    by_sif: dict[str, list[tuple[_Use, list[_Use]]]] = defaultdict(list)
    for uses in _uses(a):
        kinds = {use.devices: use for use in reversed(uses)}
        for use in uses:
            # One SIF may rely on only a part of what the tag names.
            if unlike := [x for x in kinds.values() if _beyond(x, use) and _beyond(use, x)]:
                by_sif[use.sif].append((use, unlike))
    for name, conflicts in by_sif.items():
        yield from _other_devices(a.functions[name], conflicts)


def tests_differ(a: Audit) -> Iterator[Finding]:
    for uses in _uses(a):
        by_interval = {x.row.test_interval: x for x in reversed(uses) if x.row.test_interval}
        if len(by_interval) > 1:
            least, most = min(by_interval), max(by_interval)
            use = by_interval[least]
            yield Finding(
                "tests-differ",
                "warning",
                use.tag,
                f"It is tested every {span(least)} in {use.sif}, and every {span(most)} in {by_interval[most].sif}.",
                "Each SIF relies on its own interval. Plan for the shortest, or correct the rows.",
                use.row.origin.of("test_interval"),
                tuple(x.sif for x in uses),
            )


def _uses(a: Audit) -> Iterator[list[_Use]]:
    found: dict[str, dict[str, _Use]] = defaultdict(dict)
    for sif in a.study.sifs.values():
        for row in sorted(sif.subsystems, key=lambda row: row.test_interval or 0.0):
            for member in row.members():
                if member.tag and (key := tag_key(member.tag)) in a.study.tags_between_sifs:
                    before = found[key][sif.id].devices if sif.id in found[key] else ()
                    found[key][sif.id] = _Use(sif.id, member.tag, tuple(sorted({*before, member.name})), row)
    return (list(uses.values()) for uses in found.values())


def _beyond(use: _Use, other: _Use) -> list[str]:
    return [name for name in use.devices if name not in other.devices]


def _other_devices(f: Function, conflicts: Sequence[tuple[_Use, list[_Use]]]) -> Iterator[Finding]:
    """An error where the verdict turns on which is right, for one tag or for several together."""
    standing = _standing(f.calculation, f.required)

    def falls(variant: Calculation) -> bool:
        return any(
            now and not then for now, then in zip(standing, _standing(variant, f.required), strict=True)
        )

    worse, together = [], f.calculation
    for use, unlike in conflicts:
        variants = [(other, _as_in(f.calculation, use, other)) for other in unlike]
        other, variant = max(variants, key=lambda pair: pair[1].measure or 0.0)
        if fallen := next((pair for pair in variants if falls(pair[1])), None):
            yield _conflict(f, use, *fallen)
        elif (variant.measure or 0.0) > (f.calculation.measure or 0.0):
            worse.append((use, other))
            together = _as_in(together, use, other)
        else:
            yield _conflict(f, use, other, None)
    failing = together if len(worse) > 1 and falls(together) else None
    swap = f"the other devices of {listing(use.tag for use, _ in worse)} together"
    yield from (_conflict(f, use, other, failing, swap) for use, other in worse)


def _conflict(
    f: Function, use: _Use, other: _Use, failing: Calculation | None, swap: str = "that"
) -> Finding:
    message = f"{use.tag} is {listing(use.devices)} here, and {listing(other.devices)} in {other.sif}."
    if failing:
        message += (
            f" With {swap} it would not pass. Its {f.required.measure} would be {sci(failing.measure)}."
        )
    remedy = "Give it the same Devices in both, or tag two things apart. If it fails in two ways, waive this."
    level = "error" if failing else "warning"
    finding = f.finding("conflicting-tag", level, message, remedy, use.row.origin.of("tags"))
    return replace(finding, tags=(use.tag,))


def _standing(calculation: Calculation, required: Requirement) -> tuple[bool, bool]:
    """Whether it meets its figure, and whether it passes."""
    return surely_meets(calculation, required), verify(calculation, required).verdict == "pass"


def _as_in(calculation: Calculation, use: _Use, other: _Use) -> Calculation:
    own, theirs = _beyond(use, other), _beyond(other, use)

    def swapped(channel: tuple[Member, ...]) -> tuple[Member, ...]:
        kept = tuple(x for x in channel if x.name not in own or tag_key(x.tag or "") != tag_key(use.tag))
        return kept if kept == channel else (*kept, *(Member(name, tag=use.tag) for name in theirs))

    rows = {x.id: replace(x, channels=tuple(map(swapped, x.channels))) for x in calculation.sif.subsystems}
    return varied(calculation, rows=rows)


RULES = (conflicting_tag, tests_differ)
