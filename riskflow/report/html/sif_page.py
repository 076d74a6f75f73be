"""What the summary and a SIF's own pages say of it, in the field's words."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from riskflow.notation import MONTH, UNKNOWN, YEAR, listing, plain, ratio, scientific, sil_name
from riskflow.results.sifs import UNRESOLVED, Check, ProofTest, SifResult, SubsystemResult

_HARDWARE, _SYSTEMATIC, _TRIPS = "Hardware fault tolerance", "Systematic capability", "Spurious trips"
_RESPONSE = "Response time"
_LIMITS = {_HARDWARE.lower(): "architectural constraints", "PFD": "PFDavg"}


class Row(NamedTuple):
    """A line of the table of target against achieved. With no target, `status` is empty."""

    name: str
    target: str
    achieved: str
    status: str


class TestRow(NamedTuple):
    """The tests and the repair time of the equipment that is tested together."""

    subject: str
    proof: ProofTest | None
    partial: ProofTest | None
    overhaul: ProofTest | None
    mttr: str | None


@dataclass(frozen=True)
class SifPage:
    """One SIF's figures as text."""

    sif: SifResult

    @property
    def is_low(self) -> bool:
        """Whether it is in low demand mode."""
        return self.sif.mode == "low"

    @property
    def measure(self) -> str:
        """The name of its failure measure."""
        return "PFDavg" if self.is_low else "PFH"

    @property
    def limit(self) -> float | None:
        """Its target PFDavg or PFH."""
        return self.sif.required_pfd if self.is_low else self.sif.required_pfh

    @property
    def value(self) -> float | None:
        """Its achieved PFDavg or PFH."""
        return self.sif.pfd if self.is_low else self.sif.pfh

    def short(self, value: float | None, against: float | None) -> str:
        """A PFDavg as "RRF 147", or a PFH as "PFH 2.02E-08". Empty for none."""
        if value is None:
            return ""
        return f"RRF {_rrf(value, against)}" if self.is_low else f"PFH {scientific(value, against=against)}"

    def long(self, value: float | None, against: float | None) -> str:
        """A PFDavg as "6.80E-03 (RRF 147)", or a PFH with its unit."""
        if value is None:
            return UNKNOWN
        unit = f"(RRF {_rrf(value, against)})" if self.is_low else "/h"
        return f"{scientific(value, against=against)} {unit}"

    @property
    def target_sil(self) -> str:
        """Its target SIL in words."""
        sil = self.sif.required_sil
        if sil is None:
            return "not stated"
        if sil:
            return sil_name(sil)
        return "below SIL 1" if (self.limit or 1) < 1 else "no SIL"

    @property
    def achieved_sil(self) -> str:
        """Its achieved SIL in words, with "at most" where one of its limits is not known."""
        sif = self.sif
        is_open = sif.achieved_sil and None in (sif.sil_architecture, sif.sil_systematic)
        return sil_name(sif.achieved_sil) + (" at most" if is_open else "")

    @property
    def missed(self) -> str:
        """The targets that it misses, as the object of "does not meet"."""
        names = {
            _HARDWARE: "the architectural constraints",
            _SYSTEMATIC: "the systematic capability",
            _TRIPS: "its spurious trip limit",
            _RESPONSE: "its process safety time",
        }
        missed = (x.name for x in self.sif.checks if x.status == "missed")
        return listing((names.get(x, f"its target {self.measure}") for x in missed), "or") or "its target"

    @property
    def rows(self) -> list[Row]:
        """Target against achieved: each check, the spurious trips if they are known, and the SIL."""
        sif = self.sif
        rows = list(map(self._row, sif.checks))
        if sif.spurious_trip_rate is not None and all(x.name != _TRIPS for x in sif.checks):
            rows.append(Row("Spurious trip rate", "no limit stated", self._trips, ""))
        limits = listing(_LIMITS.get(x, x) for x in sif.limited_by)
        achieved = self.achieved_sil + (f", limited by {limits}" if limits else "")
        return [*rows, Row("SIL", self.target_sil, achieved, "")]

    def _row(self, check: Check) -> Row:
        name, target, achieved = check.name, check.required, check.achieved
        if check is self.sif.checks[0]:
            name = self.measure
            if self.limit is not None:
                target = f"{target[0]} {self.long(self.limit, self.value)}"
            if self.value is not None:
                achieved = f"{self.long(self.value, self.limit)}, {sil_name(self.sif.sil_pfd)}"
        elif name == _HARDWARE:
            name = "Architectural constraints"
            if known := [x for x in self.sif.limits if x.sil_architecture is not None]:
                least = min(known, key=lambda x: (x.sil_architecture, x.hft))
                achieved = f"HFT {least.hft}, {achieved} ({route_name(least.basis)})"
        elif name == _SYSTEMATIC:
            target, achieved = (x if "no" in x else x.replace("SIL", "SC") for x in (target, achieved))
        elif name == _TRIPS:
            name, achieved = "Spurious trip rate", achieved if self.sif.mttfs is None else self._trips
        elif name == _RESPONSE and check.status != "unknown":
            target, achieved = f"{target} (process safety time)", f"{achieved}, as stated in the study"
        return Row(name, target, achieved, check.status)

    @property
    def _trips(self) -> str:
        rate = (self.sif.spurious_trip_rate or 0.0) * YEAR
        return f"{scientific(rate)} per year (MTTFS {plain(self.sif.mttfs)} years)"

    @property
    def architecture(self) -> str:
        """The votings from sensor to final element, such as "1oo2 / 2oo3 / 1oo1+1oo1"."""
        if not self.sif.subsystems:
            return "fault tree" if self.sif.tree else "–"
        return " / ".join("+".join(x.voting for x in parts) for parts in self._by_role())

    @property
    def intervals(self) -> str:
        """The proof test intervals in months, in the order of `architecture`."""
        proofs = [x for x in self.sif.tests if x.kind == "proof"]
        if not self.sif.subsystems:
            return _months(proofs)
        return " / ".join(
            "+".join(_months(x for x in proofs if self._part_of(x) is part) for part in parts)
            for parts in self._by_role()
        )

    @property
    def partial_intervals(self) -> str:
        """The partial test intervals in months. Empty if there are no such tests."""
        partial = [x for x in self.sif.tests if x.kind == "partial"]
        return _months(partial) if partial else ""

    def _by_role(self) -> Iterator[list[SubsystemResult]]:
        outer = (x for x in self.sif.subsystems if not x.nested)
        return (list(parts) for _, parts in groupby(outer, lambda x: x.role or x.id))

    def _part_of(self, test: ProofTest) -> SubsystemResult | None:
        """The subsystem of a test, whose subject is its name, perhaps followed by a device or a channel."""
        named = (x for x in self.sif.subsystems if f"{test.subject}:".startswith((f"{x.id}:", f"{x.id}, ch")))
        return max(named, key=lambda x: len(x.id), default=None)

    @property
    def tests(self) -> list[TestRow]:
        """A row for each group of equipment that has tests of its own."""
        found: dict[str, dict[str, ProofTest]] = {}
        for test in self.sif.tests:
            if test.kind != "replace":
                found.setdefault(test.subject, {})[test.kind] = test
        rows = []
        for subject, kinds in found.items():
            part = self._part_of(next(iter(kinds.values())))
            data = part.data if part else ()
            own = [x for x in data if x.name.startswith("MTTR, ") and x.name.partition(", ")[2] in subject]
            mttr = listing(dict.fromkeys(x.value for x in own or data if x in own or x.name == "MTTR"))
            rows.append(
                TestRow(subject, kinds.get("proof"), kinds.get("partial"), kinds.get("overhaul"), mttr)
            )
        return rows

    @property
    def trip_on_detection(self) -> list[str]:
        """The subsystems whose figures take it that a detected failure trips."""
        stated = ("Detected failures", "trip")
        return [x.id for x in self.sif.subsystems if any((y.name, y.value) == stated for y in x.data)]

    def stated(self, name: str) -> str | None:
        """What its requirements sheet says under this name, such as "Safe state"."""
        return next((x.value for x in self.sif.requirements if x.name == name), None)

    @property
    def other_methods_missed(self) -> list[tuple[str, float]]:
        """The methods by which it would miss the target PFDavg that it meets, with their figures."""
        is_met = self.is_low and self.sif.checks[0].status == "met"
        return [(name, x) for name, x in self.sif.methods.items() if is_met and x and x > (self.limit or 1)]

    @property
    def remedies(self) -> list[str]:
        """What is to be done about a SIF that does not pass, a sentence or two each."""
        sif, found = self.sif, []
        if best := sif.advised:
            found.append(
                f"{best.words} This gives {self.short(best.pfd if self.is_low else best.pfh, self.limit)}."
            )
            if any(x.name.startswith(UNRESOLVED) for x in best.provisos):
                found[0] += (
                    " Before ordering, settle the findings on its upgrade page, which could call for more."
                )
        elif sif.verdict == "fail":
            found.append(sif.upgrade_note or "Redesign the SIF, or add an independent protection layer.")
        if sif.gaps:
            more = ", which could show that more hardware is needed" if best else ""
            found.append(f"Supply the missing data that its checklist names{more}.")
        asked = {x.question: x for x in sif.questions if x.code != "empty-cell"}
        if len(asked) == 1:
            (item,) = asked.values()
            found.append(
                f"Study team to confirm: {item.question} {item.fact.partition('. ')[0].rstrip('.')}."
            )
        elif asked:
            found.append(f"Study team to confirm: {' '.join(asked)}")
        if asked and sif.verdict == "incomplete":
            found[-1] += " It may fail on the answer."
        return found


def route_name(basis: str) -> str:
    """The basis of an architectural constraint, as the standards name it.

    >>> route_name("route 1H"), route_name("route 61511")
    ('Route 1H', 'IEC 61511-1')
    """
    return basis.replace("route 61511", "IEC 61511-1").replace("route", "Route")


def _rrf(pfd: float, against: float | None) -> str:
    return ratio(1 / pfd, 1 / against if against else None) if pfd else "∞"


def _months(tests: Iterable[ProofTest]) -> str:
    intervals = sorted({x.interval for x in tests if x.interval})
    return ",".join(plain(x / MONTH) for x in intervals) or "–"
