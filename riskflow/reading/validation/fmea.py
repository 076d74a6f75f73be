"""The FMEA table. A failure mode with a figure is also a basic event."""

from riskflow.notation import YEAR
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.index import Index
from riskflow.study.model import FailureMode

_FIGURES = ("frequency", "probability", "failure_rate")
_AS_READ = ("mode", "cause", "effect", "severity", "occurrence", "detection", "recommendation")


def read_fmea(records: list[Record], log: Log) -> tuple[tuple[FailureMode, ...], list[Record]]:
    """The failure modes, and the rows of Events that they stand for."""
    for position, record in enumerate(records, 1):
        record.values.setdefault("id", f"FM ({position})")
    index = Index("failure mode", records, log)
    modes = tuple(
        FailureMode(
            id=record["id"],
            tags=record["tags"] or (),
            safeguards=record["safeguards"] or (),
            origin=record.origin,
            likelihood=record["likelihood"],
            scores_after=_scores_after(record),
            component=record["component"] or "",
            **{name: record[name] for name in _AS_READ},
        )
        for record in index
    )
    return modes, [_event(record) for record in index if any(map(record.given, _FIGURES))]


def _scores_after(record: Record) -> tuple[float, ...]:
    """The severity, occurrence and detection scores after the action.

    What the team did not score again stays as it was. Empty unless all three are scores.
    """
    names = ("severity", "occurrence", "detection")
    scores = [record[f"{name}_after"] or record[name] for name in names]
    is_scored = all(isinstance(score, float) or str(score).isdecimal() for score in scores)
    return tuple(map(float, scores)) if is_scored and any(record[f"{name}_after"] for name in names) else ()


def _event(record: Record) -> Record:
    event = Record(record.address, {"description": f"{record['component']}: {record['mode']}"})
    for name in ("id", "tags", "reference", "test_interval", *_FIGURES):
        event.copy_from(record, name)
    for name in filter(event.values.__contains__, _FIGURES):
        event.values[name] *= 1.0 if record["share"] is None else record["share"]
    if event["failure_rate"] is not None and not (event.given("test_interval") or event.given("frequency")):
        event.values["frequency"] = event.values.pop("failure_rate") * YEAR
        event.cells["frequency"] = event.at("failure_rate")
    return event
