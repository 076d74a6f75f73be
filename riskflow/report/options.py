"""What a report holds, beyond what its results settle."""

from dataclasses import dataclass

from riskflow.report.extract import extract, left_out
from riskflow.results.study import Results


@dataclass(frozen=True)
class ReportOptions:
    has_inputs: bool = True
    sifs: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    is_full: bool = False  # even where it is large

    @property
    def subjects(self) -> tuple[str, ...]:
        """Of an extract."""
        return (*self.units, *self.sifs)

    def of(self, results: Results) -> Results:
        return extract(results, self.sifs, self.units) if self.subjects else results

    def left_out(self, whole: Results, part: Results) -> str:
        return left_out(whole, part, by_unit=bool(self.units))


WHOLE = ReportOptions()
