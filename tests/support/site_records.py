"""Site records for a small study, with their times in hours from the start of service."""

from dataclasses import replace
from datetime import datetime, timedelta

import pandas as pd

from riskflow.assessment.workflow import assess_in_full
from riskflow.operations.site import Site
from riskflow.study.records import FIELDS, SiteRecords

START, YEAR = datetime(2015, 1, 1), 8760


def on_time(*tags, years=5, every=YEAR):
    return [
        (tag, hour, "proof", "pass") for tag in tags for hour in range(every, int(years * YEAR) + 1, every)
    ]


def records(tests=(), failures=(), demands=(), bypasses=(), years=5, **fields):
    """Each row has the first fields of its log."""

    def frame(name, rows):
        columns = FIELDS[name]
        cells = [
            [*row, *[""] * (len(columns) - 1 - len(row)), f"{name}!A{n}"] for n, row in enumerate(rows, 2)
        ]
        log, dates = (
            pd.DataFrame(cells, columns=columns),
            [x for x in columns if x in ("date", "start", "end")],
        )
        for column in dates:
            log[column] = (START + pd.to_timedelta(log[column].astype(float), "h")).astype("datetime64[us]")
        return log.sort_values(dates[0], ignore_index=True)

    logs = map(frame, FIELDS, (tests, failures, demands, bypasses))
    whole = SiteRecords(START, "", START + timedelta(hours=years * YEAR), "", *logs, frozenset(FIELDS))
    return replace(whole, **fields)


def operator(study):
    """A function from the arguments of `records` to the periodic assessment. The design is assessed once."""
    assessed = assess_in_full(study)
    return lambda *logs, **more: Site(
        assessed.context, assessed.judgement, records(*logs, **more)
    ).operations()
