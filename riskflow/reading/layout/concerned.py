"""Which SIFs a question about some rows holds up."""

from collections.abc import Sequence
from typing import TypedDict

from riskflow.reading.layout.records import Record


class Concerned(TypedDict):
    """The SIFs that a remark is about, None standing for all, and the scenarios whose SIFs it is about."""

    sifs: tuple[str, ...] | None
    scenarios: tuple[str, ...]


def concerned(records: Sequence[Record], rows: set[int]) -> Concerned:
    """The SIFs and scenarios that these rows name. If one of them names neither, any SIF may be concerned."""
    own = [x for x in records if any(part.address.row in rows for part in (x, *x.further))]
    own = own or list(records)  # the rows of a form are not those of its records
    if not (own and all(x["sif"] or x["scenario"] for x in own)):
        return Concerned(sifs=None, scenarios=())
    sifs, scenarios = (tuple(dict.fromkeys(x[name] for x in own if x[name])) for name in ("sif", "scenario"))
    return Concerned(sifs=sifs, scenarios=scenarios)
