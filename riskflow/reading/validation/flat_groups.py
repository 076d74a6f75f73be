"""Several rows of a flat SIL sheet as one voted group: its channels, or the devices in series in each."""

import re
from collections import Counter

from riskflow.errors import Choice
from riskflow.notation import percent
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.study.lists import is_tag, tags_in
from riskflow.study.model import OWN_TESTS
from riskflow.tables import SUBSYSTEMS

_APART = ("sif", "id", "devices", "tags", "voting", "response_time", "beta", "beta_d", "mrt", *OWN_TESTS)
_OF_THE_GROUP = tuple(column for column in SUBSYSTEMS.columns if column.field not in _APART)

Places = dict[tuple[int, int], Record]  # the row for each channel, and each place in it


def combine(record: Record, run: list[Record], log: Log) -> None:
    """Give a group's record its channels, and `rows_at` the row of each device in them."""
    _settle_shared_values(record, run, log)
    if not record["voting"] or not all(row["devices"] for row in run):
        return
    n, tags = record["voting"].n, [row["tags"] or () for row in run]
    is_once = len({row.at("tags") for row in run}) == 1  # one cell gives the tags of all the rows
    record.values["tags"] = tags[0] if is_once else tuple(tag for own in tags for tag in own)
    one_tag_each = n > 1 and not is_once and all(len(own) == 1 for own in tags)
    if one_tag_each and (places := _as_channels(run, n)):
        _set_channels(record, places, n)
    elif _could_be_channels(record, run, one_tag_each):
        log.error(
            run[1].address,
            f'the {len(run)} rows of "{record["id"]}" could be the channels of its {record["voting"]} vote, '
            "or devices in series in each channel.",
            "Say which, by their tags.",
            (
                Choice(f"They are in series: give each row all its {n} tags"),
                Choice("They are its channels: describe them in a Subsystems table, with | between them"),
            ),
        )
    else:
        _set_in_series(record, run, n)


def _could_be_channels(record: Record, run: list[Record], one_tag_each: bool) -> bool:
    """Whether the rows could be the channels of the vote as well as the devices in each channel."""
    if not 1 < record["voting"].n == len(run):
        return False
    if len({name for row in run for name in row["devices"][0]}) == 1:
        return True
    return one_tag_each and record["role"] != "logic" and all(is_tag(row["tags"][0]) for row in run)


def _set_in_series(record: Record, run: list[Record], n: int) -> None:
    """Give every channel the devices of all the rows, in series."""
    record.values["devices"] = (tuple(name for row in run for name in row["devices"][0]),)
    record.values["response_time"] = _response_time(run)
    rows = [row for row in run for _ in row["devices"][0]]
    record.values["rows_at"] = {
        (channel, place): row for place, row in enumerate(rows) for channel in range(n)
    }
    tags = [row["tags"] or () for row in run]
    if n > 1 and all(len(own) <= 1 for own in tags):
        record.values["tags_name_group"] = True
    elif len(rows) == len(run):  # a device with one tag serves every channel
        record.values["tag_at"] = {
            (channel, place): own[channel % len(own)]
            for place, own in enumerate(tags)
            if len(own) in (1, n)
            for channel in range(n)
        }


def _response_time(run: list[Record]) -> float | None:
    """The sum over the rows, unless one cell gives it for them all."""
    times: list[float | None] = [row["response_time"] for row in run]
    if len({row.at("response_time") for row in run}) == 1:
        return times[0]
    return None if None in times else sum(filter(None, times))


def _settle_shared_values(record: Record, run: list[Record], log: Log) -> None:
    for name in ("beta", "beta_d", "mrt"):
        stated = [row for row in run if row[name] is not None]
        if len({row[name] for row in stated}) > 1:
            record.copy_from(max(stated, key=lambda row: row[name]), name)
            if name == "beta":
                message = f"Its rows differ in Beta, and the highest, {percent(record[name])}, was taken for the group."
                log.remark(
                    "betas-differ",
                    f"{record['sif']} / {record['id']}",
                    record.at(name),
                    message,
                    "Give the group one Beta.",
                )
    for column in _OF_THE_GROUP:
        stated = [row for row in run if row[column.field] is not None]
        if other := next((row for row in stated if row[column.field] != stated[0][column.field]), None):
            message = f'the rows of the voted group "{record["id"]}" differ in {column.name}.'
            log.error(other.at(column.field), message, "It holds for the whole group. Make them agree.")


def _as_channels(run: list[Record], n: int) -> Places | None:
    """The row for each place in each channel, if each kind of device has `n` rows; otherwise None.

    That is how a sheet with a row for each tag lists a voted group.
    """
    for kind_of in (lambda row: row["devices"], _kind_of_instrument):
        kinds = list(map(kind_of, run))
        if (
            None not in kinds
            and set(Counter(kinds).values()) == {n}
            and all(len(row["devices"][0]) == 1 for row in run)
        ):
            by_kind = [
                [row for row, own in zip(run, kinds, strict=True) if own == kind]
                for kind in dict.fromkeys(kinds)
            ]
            return {
                (channel, place): row
                for place, rows in enumerate(by_kind)
                for channel, row in enumerate(rows)
            }
    return None


def _kind_of_instrument(row: Record) -> str | None:
    """The kind of instrument that a row's tag shows, or None.

    Diverse channels are of one kind by their tags: all valves, or all sensors of one variable.
    """
    letters = re.search(r"[A-Z]{2,}", next(iter(tags_in(row["tags"][0])), ""))
    if letters is None:
        return None
    code = letters[0]
    is_solenoid = code.endswith("Y") or code in ("SV", "SOV", "XSV")
    return (
        "solenoid"
        if is_solenoid
        else "valve"
        if code.endswith("V")
        else "element"
        if code.endswith("E")
        else code[0]
    )


def _set_channels(record: Record, places: Places, n: int) -> None:
    channels = [
        [row for (channel, _), row in sorted(places.items(), key=lambda x: x[0]) if channel == number]
        for number in range(n)
    ]
    names = tuple(tuple(row["devices"][0][0] for row in channel) for channel in channels)
    record.values["devices"] = names[:1] if len(set(names)) == 1 else names
    record.values["rows_at"] = places
    record.values["tag_at"] = {place: row["tags"][0] for place, row in places.items()}
    times = [[row["response_time"] for row in rows] for rows in zip(*channels, strict=True)]
    record.values["response_time"] = None if any(None in own for own in times) else sum(map(max, times))
