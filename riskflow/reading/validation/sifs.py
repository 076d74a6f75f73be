"""The SIFs and Subsystems tables."""

from collections import defaultdict

import networkx as nx

from riskflow.notation import span
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.validation.device_tests import MemberChannels, with_own_tests
from riskflow.reading.validation.index import Index
from riskflow.study.model import Member, Settings, Sif, Subsystem, Voting
from riskflow.study.names import tag_key
from riskflow.study.proof_tests import faults_in_tests
from riskflow.tables.sil import role_of


def read_sifs(
    index: Index, rows: list[Record], devices: Index, gates: Index, settings: Settings, log: Log
) -> dict[str, Sif]:
    """The SIFs by name, each with its rows of Subsystems resolved and checked."""
    by_sif: dict[str | None, list[Record]] = defaultdict(list)
    for row in rows:
        by_sif[row["sif"] and index.resolve(row["sif"], row.at("sif"), "SIFs")].append(row)
    for row in by_sif[None]:  # still checked, so that every fault is reported at once
        _subsystems([row], devices, settings, log)
    return {
        record["id"]: _sif(record, _subsystems(by_sif[record["id"]], devices, settings, log), gates, log)
        for record in index
    }


def take_absent_parts(rows: list[Record]) -> list[Record]:
    """Take out, and give back, the rows that only say that a SIF has no such part."""
    absent = [row for row in rows if row["is_absent"]]
    rows[:] = [row for row in rows if not row["is_absent"]]
    return absent


def note_absent_parts(rows: list[Record], sifs: Index) -> None:
    """Add the role of each such row to what its SIF does without."""
    for row in rows:
        if sif := sifs.get(row["sif"] or row.address.sheet):
            sif.add("absent", (row["role"] or role_of(row["id"]),))
            sif.cells["absent"] = row.address


def _sif(record: Record, subsystems: tuple[Subsystem, ...], gates: Index, log: Log) -> Sif:
    name, mode = record["id"], record["mode"] or "low"
    top = record["top_gate"] and gates.resolve(record["top_gate"], record.at("top_gate"), "Gates")
    if record["top_gate"] and subsystems:
        log.error(
            record.at("top_gate"),
            f'"{name}" has both a Top gate and Subsystems rows.',
            "Keep one description of it: clear this cell, or delete those rows.",
        )
    wrong, right = ("pfh", "PFD") if mode == "low" else ("pfd", "PFH")
    if record[f"target_{wrong}"] and "mode" not in record.failed:
        log.error(
            record.at(f"target_{wrong}"),
            f'"{name}" has the mode "{mode}", which is judged by its {right}.',
            f"Enter a Target {right}, or correct the Mode.",
        )
    return Sif(
        id=name,
        description=record["description"],
        mode=mode,
        target_sil=record["target_sil"],
        target_pfd=record["target_pfd"],
        target_pfh=record["target_pfh"],
        top_gate=top,
        trip_limit=record["trip_limit"],
        process_safety_time=record["process_safety_time"],
        response_time=record["response_time"],
        subsystems=subsystems,
        budget=record["budget"],
        unit=record["unit"],
        listed_voting=record["listed_voting"],
        listed_interval=record["listed_interval"],
        listed_scenarios=record["scenarios"] or (),
        absent=tuple(dict.fromkeys(record["absent"] or ())),
        origin=record.origin,
    )


def _subsystems(rows: list[Record], devices: Index, settings: Settings, log: Log) -> tuple[Subsystem, ...]:
    index = Index("subsystem", rows, log)
    subsystems = tuple(_subsystem(row, index, devices, settings, log) for row in index)
    nesting: nx.DiGraph[str] = nx.DiGraph(
        [(group.id, member.name) for group in subsystems for member in group.members() if member.nested]
    )
    if not nx.is_directed_acyclic_graph(nesting):
        path = [parent for parent, _ in nx.find_cycle(nesting)]
        log.error(
            next(group for group in subsystems if group.id == path[0]).origin.of("devices"),
            f"these subsystems form a cycle: {' → '.join([*path, path[0]])}.",
            "Take one of them out of the other's Devices.",
        )
    return subsystems


def _subsystem(row: Record, siblings: Index, devices: Index, settings: Settings, log: Log) -> Subsystem:
    tags = row["tags"] or ()
    channels = _tagged(_channels(row, siblings, devices, log), tags, row, log)
    channels = with_own_tests(row, channels, devices, log)
    check_coverage(row, settings, log)
    for own in (
        member.own for channel in channels for member in channel if member.own and row["coverage"] is None
    ):
        check_coverage(
            Record(own.origin.address, {"coverage": own.coverage}, dict(own.origin.cells)), settings, log
        )
    _check_testing(row, channels, log)
    return Subsystem(
        id=row["id"],
        role=row["role"],
        voting=row["voting"] or Voting(1, 1),
        channels=channels,
        tags=tags,
        test_interval=row["test_interval"],
        beta=row["beta"],
        beta_d=row["beta_d"],
        mttr=row["mttr"],
        mrt=row["mrt"],
        coverage=row["coverage"],
        partial_interval=row["partial_interval"],
        partial_coverage=row["partial_coverage"],
        staggered=bool(row["staggered"]),
        test_offset=row["test_offset"] or 0.0,
        test_duration=row["test_duration"] or 0.0,
        bypass=row["bypass"] or "all",
        detected=row["detected"],
        response_time=row["response_time"],
        origin=row.origin,
        tags_name_group=bool(row["tags_name_group"]),
        lacks_voting=bool(row["lacks_voting"]),
        inner_voting=row["inner_voting"],
        switch_over=row["switch_over"],
    )


def _channels(row: Record, siblings: Index, devices: Index, log: Log) -> MemberChannels:
    def member(name: str) -> Member:
        if not devices.get(name) and (group := siblings.find(name)) and group != row["id"]:
            return Member(group, nested=True)
        return Member(devices.resolve(name, source, "Devices") or name)

    if row["devices"] is None:
        return ()
    source = row.at("devices")
    voting: Voting | None = row["voting"]
    channels = tuple(tuple(map(member, names)) for names in row["devices"])
    if not all(channels):
        log.error(source, "one of these channels has no device.", "Name at least one device in each channel.")
    elif voting is None:
        pass
    elif len(channels) == 1 and (voting.n == 1 or not any(member.nested for member in channels[0])):
        return channels * voting.n
    elif len(channels) != voting.n:
        log.error(
            source,
            f"a {voting} vote has {voting.n} channels, and this cell lists {len(channels)}.",
            'List every channel with | between them, as in "Bank A | Bank B".',
        )
    else:
        return channels
    return ()


def _tagged(channels: MemberChannels, tags: tuple[str, ...], row: Record, log: Log) -> MemberChannels:
    """The channels with each device's tag, where the tags can be matched to them."""
    places = [
        (i, j) for i, channel in enumerate(channels) for j, item in enumerate(channel) if not item.nested
    ]
    tag_at: dict[tuple[int, int], str]
    if row["tags_name_group"] or (row["inner_voting"] and len(tags) > 1):
        row.values["tags_name_group"] = True
        return channels
    if row["tag_at"]:  # a flat sheet gives each device its own tags
        tag_at = row["tag_at"]
    elif len(tags) == len(places):
        if _listed_by_device(tags, channels):
            places.sort(key=lambda place: place[::-1])
        tag_at = dict(zip(places, tags, strict=True))
    elif len(tags) == len(channels):
        tag_at = {place: tags[place[0]] for place in places}
    else:
        return channels
    tagged = tuple(
        tuple(member._replace(tag=tag_at.get((i, j))) for j, member in enumerate(channel))
        for i, channel in enumerate(channels)
    )
    if places and len({frozenset(tag_key(m.tag or m.name) for m in channel) for channel in tagged}) < len(
        tagged
    ):
        log.error(
            row.at("tags"),
            "two channels have the same tags, so they are one channel.",
            "Give each channel its own tag, or correct the Voting.",
        )
    return tagged


def _listed_by_device(tags: tuple[str, ...], channels: MemberChannels) -> bool:
    """Whether tags run "UV-A, UV-B, UY-A, UY-B": each kind of device in turn, not each channel."""
    n = len(channels)
    if n == 0 or len(set(channels)) > 1:
        return False
    letters = [next(filter(str.isalpha, tag_key(tag).split("-")), "") for tag in tags]
    blocks = [set(letters[start : start + n]) for start in range(0, len(tags), n)]
    return len(set(letters)) > 1 and all(len(block) == 1 for block in blocks)


def check_coverage(row: Record, settings: Settings, log: Log) -> None:
    """Log an error if a proof test coverage below 100% has no Mission time, or one below the interval."""
    if row["coverage"] is None or row["coverage"] == 1:
        return
    if "mission_time" not in settings.sources:
        log.error(
            row.at("coverage"),
            "faults escape this proof test, and the study does not say for how long.",
            'Add the key "Mission time" to the Study table: the time to overhaul, such as "10 years".',
        )
    elif settings.mission_time and settings.mission_time < (row["test_interval"] or 0):
        log.error(
            row.at("test_interval"),
            f"the Test interval is longer than the Mission time of {span(settings.mission_time)}.",
            "Correct one of them.",
        )


def _check_testing(row: Record, channels: MemberChannels, log: Log) -> None:
    is_partial_unread = any(name.startswith("partial") for name in row.failed)
    for column, message, remedy in faults_in_tests(
        interval=row["test_interval"],
        coverage=row["coverage"],
        partial_interval=row["partial_interval"],
        partial_coverage=row["partial_coverage"],
        time_in_test=(row["test_duration"] or 0) * len(channels),
    ):
        if not (is_partial_unread and column.startswith("partial")):
            log.error(row.at(column), f"{message}.", remedy)
    members = [member for channel in channels for member in channel]
    if any(member.nested for member in members):
        _check_parent(row, all(member.nested for member in members), log)
    if row["test_duration"] and not row.given("test_interval"):
        log.error(row.at("test_duration"), "a Test duration needs a Test interval.", "Enter one in this row.")


def _check_parent(row: Record, only_groups: bool, log: Log) -> None:
    """Log an error for a setting that would do nothing on a row of nested groups."""
    own = ["mttr", "mrt", "coverage", "partial_interval", "test_offset", "detected"] if only_groups else []
    for name in ("staggered", *own):
        if row[name]:
            log.error(
                row.at(name),
                "this row votes other subsystems, and each of those has its own tests and repairs.",
                "Set this on their rows. To stagger them, give each a Test offset.",
            )
