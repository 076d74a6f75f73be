"""The tests that were late, and those that are overdue, with the risk that each leaves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from riskflow.faulttree.events import Floats
from riskflow.operations.equipment import PARTIAL, PROOF, Unit
from riskflow.operations.figures import Operated
from riskflow.operations.logbook import Logbook
from riskflow.results.operations import OverdueTest
from riskflow.study.names import tag_key


def overdue_tests(sifs: Mapping[str, Operated], log: Logbook) -> list[OverdueTest]:
    """Each tag whose interval has passed since its last test, the riskiest first."""
    found: dict[tuple[str, str], OverdueTest] = {}
    for sif in sifs.values() if log.hours and "tests" in log.records.kept else ():
        for test in _of_sif(sif, log):
            key = tag_key(test.tag), test.kind
            if other := found.get(key):
                first = min(other, test, key=lambda x: x.interval)
                test = replace(first, risk=other.risk + test.risk, sifs=other.sifs + test.sifs)
            found[key] = test
    # Rounded, so that the order of equal risks is the same on every processor.
    return sorted(found.values(), key=lambda x: (-float(f"{x.risk:.6e}"), -x.days, x.tag))


def late_tests(units: Sequence[Unit], log: Logbook) -> int:
    """How many tests of these units were done after the day on which they were due."""
    return sum(
        log.is_late(last, interval, now)
        for tag, kind, interval, unit in _duties(units)
        for last, now in pairwise([0.0, *log.tested(tag_key(tag), kind, unit).tolist()])
    )


def _duties(units: Sequence[Unit]) -> list[tuple[str, str, float, Unit]]:
    """Each tag and kind of test once, with the shortest interval of the units that have that tag."""
    found: dict[tuple[str, str], tuple[str, str, float, Unit]] = {}
    for unit in units:
        for kind, interval in ((PROOF, unit.interval), (PARTIAL, unit.partial_interval)):
            for tag in unit.tags:
                key = tag_key(tag), kind
                if interval and (key not in found or interval < found[key][2]):
                    found[key] = tag, kind, interval, unit
    return list(found.values())


def _of_sif(sif: Operated, log: Logbook) -> Iterator[OverdueTest]:
    listed, now = set(), None
    for tag, kind, interval, unit in _duties(sif.history.units):
        done = log.tested(tag_key(tag), kind, unit)
        last = float(done.max(initial=0.0))
        if tag in listed or not log.is_late(last, interval, log.hours):
            continue
        listed.add(tag)  # its proof test will do for its partial test
        now = sif.history.at(log.hours, log.tests()) if now is None else now
        due = log.due(last, interval)
        yield OverdueTest(
            tag=tag,
            kind=kind,
            interval=interval,
            last_test=log.day(last) if len(done) else None,
            due=log.day(due) or "",
            days=max(1, round((log.hours - due) / 24)),
            risk=max(0.0, now - _once_tested(sif, tag_key(tag), kind, log)) / (sif.required.limit or 1.0),
            sifs=(sif.sif.id,),
            source=unit.source,
        )


def _once_tested(sif: Operated, key: str, kind: str, log: Logbook) -> float:
    """The SIF's figure at the end of the records, had this test been done a day before."""
    real, yesterday = log.tests(), log.hours - 24

    def tests(unit: Unit, asked: str) -> Sequence[Floats]:
        times = real(unit, asked)
        if key in unit.keys and (kind == PROOF or asked == PARTIAL):
            return [np.union1d(x, [yesterday]) for x in times]
        return times

    return sif.history.at(log.hours, tests)
