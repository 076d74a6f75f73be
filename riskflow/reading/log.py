"""Everything that goes wrong while reading, gathered so that the user hears it all at once."""

from dataclasses import dataclass, field

from riskflow.errors import Problem
from riskflow.study.model import Level, Remark


@dataclass
class Log:
    problems: list[Problem] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    # A file or a key column could not be read, so a name that seems unknown may well exist.
    names_missing: bool = False

    def error(self, source: object, message: str, remedy: str) -> None:
        self.problems.append(Problem(str(source), message, remedy))

    def remark(
        self, code: str, level: Level, subject: str, source: object, message: str, remedy: str
    ) -> None:
        self.remarks.append(Remark(code, level, subject, message, remedy, str(source)))
