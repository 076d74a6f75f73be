"""Each HAZOP entry's place on the study's own risk matrix."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from riskflow.hazards.regions import direction, regions
from riskflow.results.hazards import Axis, Hazard, HazopResult, Matrix, Residual, Square
from riskflow.sil_bands import round_for_comparison
from riskflow.study.model import Criterion, HazopEntry, MatrixClass, Rating, Study
from riskflow.study.names import id_key
from riskflow.tables.values.matrix_classes import find_class, matrix_class

_WEIGHTS = {"acceptable": 0, "alarp": 1, "unacceptable": 100}


def likelihood_class(classes: Sequence[MatrixClass], frequency: float) -> str | None:
    """The class that covers a frequency. One on a boundary goes to the more frequent class."""
    value = round_for_comparison(frequency)
    covering = [
        (item.low, item.code)
        for item in classes
        if item.low is not None and item.high is not None and item.low <= value <= item.high
    ]
    return max(covering)[1] if covering else None


class Ranking:
    """Orders severities and places ratings on the risk matrix, by the study's own matrix and Criteria."""

    def __init__(self, study: Study, gates: Mapping[str, float | None]) -> None:
        self._matrix, self._gates = study.matrix, gates
        self.regions, self._regions_by = regions(study.matrix, study.settings) if study.matrix else ({}, None)
        self._gravity: dict[str, tuple[int, int, str]] = {}
        if matrix := study.matrix:
            rows = (
                [matrix.cells[s.code, x.code].rank for x in matrix.likelihoods] for s in matrix.severities
            )
            weights = [sum(_WEIGHTS[self.regions.get(rank, "alarp")] for rank in row) for row in rows]
            way = direction(matrix.severities) or (weights[-1] > weights[0]) - (weights[-1] < weights[0])
            for place, item in enumerate(matrix.severities):
                self._gravity[item.code] = weights[place], place * way, item.code
        self._criteria: dict[str, list[Criterion]] = {}
        for row in study.criteria:
            found = find_class(matrix.severities, row.severity or "") if matrix else None
            self._criteria.setdefault(id_key((found or matrix_class(row.severity or "")).code), []).append(
                row
            )

    def worst(self, severities: Iterable[str | None]) -> str | None:
        """The gravest of these severities on the matrix. If none is on it, all of them joined by "/"."""
        classes = self._matrix.severities if self._matrix else ()
        named = (
            x if x in self._gravity else (find_class(classes, x) or matrix_class(x)).code if classes else x
            for x in filter(None, severities)
        )
        given = list(dict.fromkeys(named))
        known = [self._gravity[code] for code in given if code in self._gravity]
        return max(known)[-1] if known else "/".join(given) or None

    def knows(self, severity: str) -> bool:
        """Whether a severity is a class of the risk matrix, or has a row in Criteria."""
        return severity in self._gravity or self.tolerable(severity) is not None

    def tolerable(self, severity: str, category: str | None = None) -> float | None:
        """The lowest tolerable frequency that Criteria give a severity, in this category or in any."""
        rows = self._criteria.get(id_key(severity), ())
        own = [x for x in rows if x.category == category] or [
            x for x in rows if not (category and x.category)
        ]
        return min((x.tolerable_frequency for x in (own if category else rows)), default=None)

    def covers(self, severity: str, other: str) -> bool:
        """Whether `severity` is surely at least as grave as `other`: by the matrix, or else by Criteria."""
        if id_key(severity) == id_key(other):
            return True
        first, second = (self._gravity.get(code, ())[:2] for code in (severity, other))
        if first and second and first != second:
            return first > second
        categories = {x.category for code in (severity, other) for x in self._criteria.get(id_key(code), ())}
        for choice in (filter(None, categories), [None]):  # like with like, where Criteria allow it
            pairs = [(self.tolerable(severity, x), self.tolerable(other, x)) for x in choice]
            if orders := [own <= limit for own, limit in pairs if own and limit]:
                return all(orders)
        return False

    def gravest(self, severities: Iterable[str | None]) -> str | None:
        """The gravest of these severities by `covers`. Of two that cannot be compared, the later is kept."""
        found = None
        for severity in filter(None, severities):
            found = found if found and self.covers(found, severity) else severity
        return found

    def place(self, rating: Rating) -> tuple[str | None, str | None, float | None, str | None]:
        """A rating's place on the matrix: its severity, likelihood class, frequency and rank."""
        frequency = self._gates[rating.gate] if rating.gate else rating.frequency
        severity, likelihood = rating.severity, rating.likelihood
        if rating.other_severities:
            severity = self.worst((severity, *(code for _, code in rating.other_severities)))
        if self._matrix and frequency is not None:
            likelihood = likelihood_class(self._matrix.likelihoods, frequency)
        cell = (
            self._matrix.cells.get((severity, likelihood))
            if self._matrix and severity and likelihood
            else None
        )
        return severity, likelihood, frequency, cell.rank if cell else None

    def entry(self, entry: HazopEntry) -> HazopResult:
        """A HAZOP entry with its risk rank, and its residual rank if the team rated it again."""
        given, after = entry.rating, entry.residual
        if entry.by_category and self._matrix:  # the worst category speaks for the entry
            given = max((row[1] for row in entry.by_category), key=self._weight)
            after = max((row[2] for row in entry.by_category), key=self._weight)
        severity, likelihood, frequency, risk = self.place(given)
        residual = None
        if after != Rating():  # what the team did not rate again stays as it was
            rated = after if after.likelihood or after.frequency or after.gate else given
            rated = replace(rated, severity=after.severity or severity, other_severities=())
            residual = Residual(*self.place(rated), after.risk)
        return HazopResult(
            id=entry.id,
            node=entry.node,
            deviation=entry.deviation,
            cause=entry.cause,
            consequence=entry.consequence,
            safeguards=entry.safeguards,
            severity=severity,
            likelihood=likelihood,
            frequency=frequency,
            gate=given.gate,
            risk=risk,
            stated_risk=given.risk,
            residual=residual,
            recommendation=entry.recommendation,
            source=entry.origin.of("cause"),
            unit=entry.unit,
            severities=dict(entry.rating.other_severities),
        )

    def _weight(self, rating: Rating) -> tuple[int, tuple[object, ...]]:
        """A sort key that is higher for a worse rank, and then for a graver severity."""
        severity, _, _, risk = self.place(rating)
        return _WEIGHTS.get(self.regions.get(risk or "", ""), -1), self._gravity.get(severity or "", ())

    def matrix(self, entries: Sequence[HazopResult], hazards: Sequence[Hazard]) -> Matrix | None:
        """The risk matrix with the entries and hazards in each square. None if the study has no matrix."""
        if (matrix := self._matrix) is None:
            return None
        placed: dict[tuple[str, str | None, str | None], list[str]] = {}
        for entry in entries:
            placed.setdefault(("entries", entry.severity, entry.likelihood), []).append(entry.id)
        for hazard in hazards:
            placed.setdefault(("before", hazard.severity, hazard.likelihood_before), []).append(hazard.id)
            placed.setdefault(("after", hazard.severity_after, hazard.likelihood_after), []).append(hazard.id)
        squares = []
        for key in ((row.code, column.code) for row in matrix.severities for column in matrix.likelihoods):
            names = (tuple(placed.get((part, *key), ())) for part in ("entries", "before", "after"))
            squares.append(Square(*key, matrix.cells[key].rank, matrix.cells[key].fill, *names))
        return Matrix(
            severities=tuple(Axis(item.code, item.label) for item in matrix.severities),
            likelihoods=tuple(Axis(item.code, item.label) for item in matrix.likelihoods),
            squares=tuple(squares),
            legend=dict(matrix.legend),
            regions=self.regions,
            regions_by=self._regions_by,
            source=str(matrix.address),
        )
