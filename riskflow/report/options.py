"""The user's choices of what a report holds."""

from dataclasses import dataclass
from pathlib import Path

from riskflow.report.extract import extract, left_out
from riskflow.results.study import Results


@dataclass(frozen=True)
class ReportOptions:
    """What a report holds: attached inputs or not, the SIFs and units of an extract, and every drawing."""

    has_inputs: bool = True
    sifs: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    is_full: bool = False  # even where it is large

    @property
    def subjects(self) -> tuple[str, ...]:
        """The units and SIFs that an extract covers. Empty for a report on the whole study."""
        return (*self.units, *self.sifs)

    def of(self, results: Results) -> Results:
        """The results that the report shows: the extract for its subjects, or else all."""
        return extract(results, self.sifs, self.units) if self.subjects else results

    def left_out(self, whole: Results, part: Results) -> str:
        """Sentences that say which SIFs of the `whole` study the extract, `part`, leaves out."""
        return left_out(whole, part, by_unit=bool(self.units))


@dataclass(frozen=True)
class WordOptions:
    """A wish for report.docx. It is kept apart from ReportOptions, which the PDF's manifest records."""

    template: Path | None = None  # in place of the house style's


WHOLE = ReportOptions()
