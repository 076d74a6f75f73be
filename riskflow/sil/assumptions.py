"""What a SIF's figures rest on: the data that are missing, and the defaults that stand in for others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from riskflow.methods import ANNEX_B
from riskflow.notation import listing, percent, plain
from riskflow.results.conditions import DATA, INDEPENDENCE, LIMITS, REQUIREMENT, WHOLE
from riskflow.sil import annex_b
from riskflow.sil.calculation import Calculation
from riskflow.sil.groups import PDS_FACTORS, Group
from riskflow.sil.items import DEFAULT_MTTR
from riskflow.sil.requirement import Requirement
from riskflow.study.changes import FALLBACK_BETA
from riskflow.study.names import tag_key

Note = tuple[str, str]  # a sentence with {} in it, and one of the names that go there


def gaps(calculation: Calculation, required: Requirement) -> dict[str, tuple[str, ...]]:
    """What is missing, by the condition that it keeps from being met."""
    limits = [*(() if required.sil == 0 else _limit_gaps(calculation)), *_other_gaps(calculation)]
    found = {
        REQUIREMENT: required.gaps,
        WHOLE: _sentences(_missing_designs(calculation)),
        DATA: _sentences(_data_gaps(calculation)),
        INDEPENDENCE: _sentences(_tag_gaps(calculation)),
        LIMITS: _sentences(limits),
    }
    return {condition: sentences for condition, sentences in found.items() if sentences}


def assumptions(calculation: Calculation) -> tuple[str, ...]:
    """The defaults and simplifications that a SIF's figures rest on, as sentences for the report."""
    notes = [note for group in calculation.tree.all_groups() for note in _defaults(calculation, group)]
    return _sentences([*notes, *_drawn_defaults(calculation), *_method_notes(calculation)])


def _sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for sentence, name in notes:
        names[sentence][name] = None
    return tuple(sentence.format(listing(found)) for sentence, found in names.items())


def _missing_designs(calculation: Calculation) -> Iterator[Note]:
    for name, groups in calculation.tree.groups.items():
        if not groups:
            yield "There are no Subsystems rows and no Top gate for {}.", name


def _tag_gaps(calculation: Calculation) -> Iterator[Note]:
    for group in calculation.tree.all_groups():
        if group.is_redundant and _has_too_few_tags(group):
            yield (
                "{} has fewer tags than devices, so its channels may share equipment. "
                "Give one tag for each device, and repeat any that is shared.",
                group.row.id,
            )
    for tag in _unmatched_shared_tags(calculation):
        yield "{} may be shared between channels. Give one tag for each device, with the same device.", tag


def _data_gaps(calculation: Calculation) -> Iterator[Note]:
    sif = calculation.sif
    for group in calculation.tree.all_groups():
        row = group.row
        needs_interval = sif.low_demand or calculation.pfh is None
        if needs_interval and not row.test_interval and any(item.du for item in group.own_items()):
            yield "There is no Test interval for {}.", row.id
        if row.lacks_voting:
            yield "There is no Voting for {}: 1oo1 is assumed.", row.id
        if group.beta_assumed and (group.is_redundant or sif.trip_limit):
            yield (
                f"There is no Beta for {{}}, and no Default beta: {percent(FALLBACK_BETA)} is assumed.",
                row.id,
            )
        if group.pds and group.is_redundant and group.voting.n not in PDS_FACTORS:
            yield "The PDS factors end at six channels, so there is none for {}.", row.id
        if row.test_duration and not sif.low_demand:
            yield "A PFH does not cover time in bypass ({}). Test off line, and clear Test duration.", row.id
        if not sif.low_demand:
            for item in group.own_items():
                if item.constant:
                    yield (
                        "A PFH needs failure rates, and there is only a constant PFD for {}.",
                        item.device.id,
                    )
    for device in calculation.devices:
        if not device.has_data:
            yield "There are no failure data for {}. Enter λDU, or λD and DC, or a PFD.", device.id
    if sif.top_gate and not sif.low_demand and calculation.is_complete and calculation.pfh is None:
        yield "A PFH needs a failure rate for every event under {}.", sif.top_gate


def _has_too_few_tags(group: Group) -> bool:
    """Whether a group has several tags, but too few to give each item one.

    A single tag names the whole group, as that of a logic solver does.
    """
    items = list(group.own_items())
    return (
        not group.row.tags_name_group
        and 1 < len(group.row.tags) < len(items)
        and not any(item.tag for item in items)
    )


def _unmatched_shared_tags(calculation: Calculation) -> Iterator[str]:
    """Tags that come up in redundant places, where the tree could not make them one event."""
    in_series = {id(group) for group in calculation.groups}
    seen: dict[str, set[object]] = {}
    for group in calculation.tree.all_groups():
        is_matched = any(item.tag for item in group.own_items())
        keys = [tag_key(tag) for tag in group.row.tags]
        for key, tag in dict(zip(keys, group.row.tags, strict=True)).items():
            items: set[object] = {
                item.key for item in group.own_items() if item.tag and tag_key(item.tag) == key
            }
            if (
                keys.count(key) > 1
                and group.is_redundant
                and (not is_matched or _on_unlike_devices(group, key))
            ):
                yield tag
            if id(group) not in in_series:
                if key in seen and not seen[key] & items:
                    yield tag
                seen[key] = seen.get(key, set()) | items


def _on_unlike_devices(group: Group, key: str) -> bool:
    carriers = [
        {member.name for member in channel if member.tag and tag_key(member.tag) == key}
        for channel in group.row.channels
    ]
    return len({frozenset(devices) for devices in carriers if devices}) > 1


def _limit_gaps(calculation: Calculation) -> Iterator[Note]:
    for limit in calculation.limits:
        if limit.device is None:
            yield (
                "The architectural constraints and systematic capability need a Device for the event {}.",
                limit.place,
            )
            continue
        route = calculation.study.settings.hardware_route
        if limit.sil_architecture is None and route == "1H":
            yield (
                "Route 1H needs a Type and a safe failure fraction, or a Certified SIL, for {}.",
                limit.device,
            )
        elif limit.sil_architecture is None:
            yield (
                f"Route {route} needs the diagnostic coverage of {{}}. Enter λDU and λDD, or DC.",
                limit.device,
            )
        if limit.sil_systematic is None:
            yield "There is no systematic capability (SC), and no Prior use, for {}.", limit.device


def _other_gaps(calculation: Calculation) -> Iterator[Note]:
    sif = calculation.sif
    if sif.trip_limit and calculation.trip_rate is None:
        if sif.top_gate:
            yield "The spurious trip limit cannot be checked on a drawn tree ({}).", sif.top_gate
        for name, rate in calculation.trip_rates.items():
            if rate is None:
                yield "The spurious trip limit needs safe failure rates and a Test interval for {}.", name
    if sif.trip_limit and calculation.trip_rate is not None:
        for item in (item for group in calculation.groups for item in group.items()):
            if not item.device.has_safe_total:
                yield (
                    "The spurious trip limit needs both safe failure rates of {}, even if one is 0.",
                    item.device.id,
                )
    timed = sif.response_time is not None or any(row.response_time is not None for row in sif.subsystems)
    if sif.process_safety_time is None and timed:
        yield "{} has a response time, but no Process safety time to compare it with.", sif.id
    if sif.process_safety_time is not None and calculation.response_time is None:
        untimed = [group.row.id for group in calculation.tree.all_groups() if group.row.response_time is None]
        for name in untimed or [sif.id]:
            yield "There is no Response time for {}.", name


def _defaults(calculation: Calculation, group: Group) -> Iterator[Note]:
    row, items = group.row, list(group.own_items())
    if group.lacks_coverage:
        yield "Proof test coverage is 100% for {}.", row.id
    if group.voting.n > 1 and row.beta is None and not group.beta_assumed:
        yield f"The study's Default beta (β = {percent(group.beta)}) applies to {{}}.", row.id
    if group.beta_assumed and not group.is_redundant and calculation.trip_rate is not None:
        yield f"β = {percent(FALLBACK_BETA)} is assumed for the spurious trip rate of {{}}.", row.id
    if group.voting.n > 1 and not group.is_uniform and group.beta:
        yield (
            "For common cause failure in {}, β is applied to the geometric mean of the channel failure rates.",
            row.id,
        )
    if group.like_channels:
        yield "The identical channels of {} also have their own common cause failure, at the full β.", row.id
    if group.voting.diagnostic and calculation.sif.low_demand:
        yield "The PFDavg of {} assumes a perfect switch-over.", row.id
    elif group.voting.diagnostic and row.switch_over is None:
        yield f"The switch-over of {{}} succeeds in {percent(group.switch_over)} of cases.", row.id
    if row.detected is None and any(item.dd for item in items):
        if calculation.sif.low_demand:
            yield (
                "Detected dangerous failures in {} are repaired on line, and do not trip the process.",
                row.id,
            )
        else:
            yield (
                "The PFH assumes that a detected failure of the last working channel of {} trips the process.",
                row.id,
            )
    for item in items:
        device = item.device
        if row.mttr is None and device.mttr is None and device.has_data and not item.constant:
            if device.pfd:
                yield "The stated PFD of {} includes any repair time.", device.id
            else:
                yield f"The MTTR of {{}} is {plain(DEFAULT_MTTR)} h.", device.id
        if device.prior_use and device.sc is None:
            yield "The systematic capability of {} is based on prior use.", device.id
        if item.constant:
            yield "The PFD of {} is constant, and does not depend on the test interval.", device.id
        elif device.has_data and device.lambda_dd is None:
            yield "There are no detected dangerous failures in {}.", device.id


def _drawn_defaults(calculation: Calculation) -> Iterator[Note]:
    study = calculation.study
    for name in calculation.solver.events:
        event = study.events.get(name)
        if event and event.test_interval and event.coverage is None:
            yield "Proof test coverage is 100% for {}.", name
    if calculation.sif.top_gate:
        yield "The only common cause failures under {} are those in the fault tree.", calculation.sif.top_gate


def _method_notes(calculation: Calculation) -> Iterator[Note]:
    if not calculation.sif.low_demand:
        for group in calculation.groups:
            if not (calculation.is_additive and annex_b.applies(group, for_pfh=True)):
                yield "Annex B has no equation for {}, so the PFH comes from the fault tree.", group.row.id
    elif calculation.pfd_by(ANNEX_B) is not None:
        for group in calculation.groups:
            if not annex_b.applies(group):
                yield (
                    "Annex B has no equation for {}, so the time-dependent result is used there.",
                    group.row.id,
                )
            elif group.row.staggered:
                yield "Annex B takes no account of the staggered tests of {}.", group.row.id
    elif calculation.study.settings.method == ANNEX_B and calculation.is_complete:
        yield "Annex B has no equations for {}, so the time-dependent method governs.", calculation.sif.id
    if calculation.solver.timeline.tapered:
        yield (
            "The test cycles of {} rarely coincide, so the average is taken over many of them.",
            calculation.sif.id,
        )
