"""One proof test for each tag or assembly, which satisfies every SIF that relies on it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from riskflow.findings.context import StudyContext
from riskflow.results.sifs import SifResult
from riskflow.results.specification import DeviceTest, Duty, ProofTestSheet
from riskflow.sil.equipment import Assembly, Piece, assemblies
from riskflow.study.names import tag_key

Use = tuple[SifResult, Assembly, Piece]


def proof_test_sheets(context: StudyContext, sifs: Sequence[SifResult]) -> tuple[ProofTestSheet, ...]:
    """The sheets, in the order in which the SIFs first use their equipment."""
    homes: dict[str, object] = {}  # a tag stays on the first sheet that has it
    uses: dict[object, list[Use]] = defaultdict(list)
    for result in sifs:
        for assembly in assemblies(context.sifs[result.id].calculation):
            key = _key(result, assembly)
            key = homes.get(key, key) if isinstance(key, str) else key
            for piece in assembly.pieces:
                home = homes.setdefault(tag_key(piece.tag), key) if piece.tag else key
                uses[home].append((result, assembly, piece))
    return tuple(_sheet(context, own) for own in uses.values())


def _key(result: SifResult, assembly: Assembly) -> object:
    if assembly.tag:
        return tag_key(assembly.tag)
    # Logic solvers of one make are tested by one procedure. Other untagged equipment is each SIF's own.
    return (assembly.main.name,) if assembly.kind == "logic" else (result.id, assembly.name)


def _least(values: Iterable[float | None]) -> float | None:
    return min(filter(None, values), default=None)


def _sheet(context: StudyContext, uses: Sequence[Use]) -> ProofTestSheet:
    result, first, _ = uses[0]
    alike: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    by_sif: dict[str, list[Use]] = defaultdict(list)
    for use in uses:
        alike[tag_key(use[2].tag or ""), use[2].name].append(use[2])
        by_sif[use[0].id].append(use)
    devices = tuple(_device(own, context.study.settings.mission_time) for own in alike.values())
    rows = [piece.row for _, _, piece in uses if piece.row]
    return ProofTestSheet(
        first.tag or (first.main.name if first.kind == "logic" else f"{result.id} {first.name}"),
        tuple(dict.fromkeys(x.tag for x in devices if x.tag)),
        first.kind,
        _least(x.interval for x in devices),
        max(x.coverage for x in devices),
        devices,
        tuple(_duty(context, own) for own in by_sif.values()),
        any(row.staggered for row in rows),
        _least(row.test_duration for row in rows),
    )


def _device(pieces: Sequence[Piece], mission_time: float | None) -> DeviceTest:
    strictest = min(pieces, key=lambda x: x.testing.interval or math.inf)
    partial = [x.testing for x in pieces if x.testing.partial_interval and x.testing.partial_coverage]
    life = strictest.life
    return DeviceTest(
        pieces[0].tag,
        strictest.name,
        strictest.testing.interval,
        max(x.testing.coverage for x in pieces),
        _least(x.partial_interval for x in partial),
        max((x.partial_coverage for x in partial), default=None),
        life if life and life < (mission_time or math.inf) else None,
        strictest.source,
    )


def _duty(context: StudyContext, uses: Sequence[Use]) -> Duty:
    result = uses[0][0]
    sheet = context.study.requirements.get(result.id)
    texts = sheet.texts if sheet else {}
    times = {piece.place: piece.row.response_time or 0.0 for _, _, piece in uses if piece.row}
    return Duty(
        result.id,
        result.description,
        result.verdict,
        bool(result.waiver_note),
        texts.get("trip_point"),
        texts.get("action") or texts.get("safe_state"),
        sum(times.values()) or None,
        context.sifs[result.id].calculation.response_time,
        texts.get("procedure"),
    )
