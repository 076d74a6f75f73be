"""The gathered records as pandas tables, with their duplicates and overlaps settled."""

import pandas as pd

from riskflow.reading.site import problems as causes
from riskflow.reading.site.logbook import Logbook
from riskflow.reading.site.problems import Cause, Problems
from riskflow.study.records import FIELDS, LogName

_DATES = ("date", "start", "end")
# The fields by which two records are alike, and the value of the last that cannot count against a SIF.
_ALIKE: dict[LogName, tuple[list[str], str]] = {
    "tests": (["tag", "date", "kind", "result"], "pass"),
    "failures": (["tag", "date", "failure_class"], "none"),
    "demands": (["sif", "date", "outcome"], "test"),
}


def frame_of(log: LogName, book: Logbook) -> pd.DataFrame:
    """One log in order of date, with the columns of FIELDS."""
    names = [*FIELDS[log], "number"]
    frame = pd.DataFrame(book.rows[log], columns=names, dtype=object)
    frame = frame.astype({name: "datetime64[us]" if name in _DATES else str for name in names})
    frame = frame.sort_values("start" if log == "bypasses" else "date", kind="stable", ignore_index=True)
    frame = _merged(frame, book.problems) if log == "bypasses" else _distinct(log, frame, book.problems)
    return frame.drop(columns="number").reset_index(drop=True)


def _report(cause: Cause, log: LogName, rows: pd.DataFrame, problems: Problems) -> None:
    tags, sifs = (rows[name] if name in rows else [""] * len(rows) for name in ("tag", "sif"))
    for source, tag, sif in zip(rows["source"], tags, sifs, strict=True):
        problems.add(cause, log, source, tag or sif, [tag], [sif])


def _distinct(log: LogName, frame: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """A log without its repeats. One that could count against a SIF goes only if its number proves it one."""
    keys, harmless = _ALIKE[log]
    is_harmless = frame[keys[-1]] == harmless
    is_repeat = (frame.duplicated(keys) & is_harmless) | (
        frame.duplicated([*keys, "number"]) & (frame["number"] != "")
    )
    _report(causes.REPEATED, log, frame[is_repeat], problems)
    frame, is_harmless = frame[~is_repeat], is_harmless[~is_repeat]
    _report(causes.ALIKE, log, frame[frame.duplicated(keys)], problems)
    if log != "tests":
        return frame
    is_contradicted = frame.duplicated(keys[:-1], keep=False) & is_harmless
    _report(causes.CONTRADICTED, log, frame[is_contradicted], problems)
    return frame[~is_contradicted]


def _merged(frame: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """The bypasses, with those of one tag or SIF that overlap made into one."""
    if frame.empty:
        return frame
    forever = pd.Timestamp("2200-01-01")
    subject = frame.groupby(["tag", "sif"]).ngroup()
    ends = frame["end"].fillna(forever)
    overlaps = frame["start"] < ends.groupby(subject).cummax().groupby(subject).shift()
    _report(causes.OVERLAP, "bypasses", frame[overlaps], problems)
    last = ends.groupby([subject, (~overlaps).groupby(subject).cumsum()]).transform("max")
    return frame.assign(end=last.where(last != forever).astype("datetime64[us]"))[~overlaps]
