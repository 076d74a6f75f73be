"""Questions where a summary of the LOPA gives a scenario another SIF, or a stricter criterion, than its worksheet."""

from collections.abc import Iterator, Sequence

from riskflow.notation import listing, scientific
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.model import Criterion, Scenario
from riskflow.study.names import id_key

_ROUNDING = 1.02


def check_summary(
    row: Record, scenario: Scenario, criteria: Sequence[Criterion], sifs: Index, log: Log
) -> None:
    """Log a question for each cell of a summary's row that asks more than the scenario's worksheet."""
    named = sifs.find(row["sif"] or "")
    for field, message in _differences(row, scenario, criteria, named):
        log.remark(
            "stated-elsewhere",
            scenario.id,
            row.at(field),
            message,
            "Make them agree.",
            level="error",
            sifs=(named,) if named else (),
            scenarios=(scenario.id,),
        )


def _differences(
    row: Record, scenario: Scenario, criteria: Sequence[Criterion], sif: str | None
) -> Iterator[tuple[str, str]]:
    if sif and scenario.sifs and sif not in (*scenario.sifs, *scenario.layer_sifs):
        yield "sif", f"The SIF is {sif} in the summary, but {listing(scenario.sifs)} in the worksheet."
    own = min((x.tolerable_frequency for x in scenario.criteria), default=0.0)
    stated = row["tolerable_frequency"]
    if isinstance(stated, float) and stated * _ROUNDING < own:
        message = f"The TMEL is {scientific(stated)} in the summary, but {scientific(own)} in the worksheet."
        yield "tolerable_frequency", message
    limits = [
        x.tolerable_frequency for x in criteria if id_key(x.severity or "") == id_key(row["severity"] or "?")
    ]
    is_its_own = id_key(row["severity"] or "") in map(
        id_key, (scenario.severity or "", *scenario.severities.values())
    )
    if limits and not is_its_own and max(limits) * _ROUNDING < own:
        yield (
            "severity",
            f"The summary has the severity {row['severity']}, which is graver than the worksheet's.",
        )
