"""The finding that a SIF needs power or air in order to trip, and has no supply in its calculation."""

import re
from collections.abc import Iterator
from itertools import chain

from riskflow.findings import comments
from riskflow.findings.answer_rules import Answer
from riskflow.findings.context import SifContext
from riskflow.findings.final_element_rules import device_words, final_rows
from riskflow.findings.statuses import fail_action
from riskflow.findings.texts import cells_of, cells_of_sif, of_device, of_sif, words_of
from riskflow.results.findings import Finding
from riskflow.study.loops import loop_of
from riskflow.study.names import tag_key
from riskflow.study.restatements import FAIL_POSITION

_ENERGISED = re.compile(
    r"(?i)(?<!de)(?<!de-)(?<!de )\benergi[sz]ed?[ -]to[ -]trip|\bETT\b|^energi[sz]ed?$"
    r"|\bshunt trip|\b(?:power|air) (?:is )?(?:required|needed) to trip"
)
_DRIVEN = (
    r"\bdouble[ -]acting|\belectric(?:al)? (?:motor )?actuator"
    r"|\b(?:motor[ -](?:operated|actuated)|motori[sz]ed|electrically[ -](?:operated|actuated))"
    r"(?!.*(?:breaker|contactor|switch|solenoid))"
)
_NEEDS_POWER = re.compile(rf"{_ENERGISED.pattern}|\bnormally de-?energi[sz]ed|{_DRIVEN}")
_DE_ENERGISED = Answer(
    r"(?:solenoid|sov|coil|output|relay) normal(?: state)?|normal (?:solenoid|sov|coil|output|relay) state",
    r"de-?energi[sz]ed|NDE$",
)
_MOTOR = Answer(r"actuator(?: type)?|actuation", r"(?:electric|motor)(?!.*hydraul)|MOV\b", r"fail[ -]?safe")
_SIGNALS = re.compile(r"(?i)status|lamp|horn|beacon|alarm|reset|secondary")
# A breaker may have a shunt trip beside its undervoltage release, and a driven actuator a spring.
_MAY_BE_SPARE = re.compile(rf"(?i)shunt trip|{_DRIVEN}")
_TRIPS_UNPOWERED = re.compile(r"(?i)(?<!no )(?<!without )\b(?:under-?voltage|UVR\b|spring)")
_ENERGISES = re.compile(r"(?i)(?!.*de-? ?energi)energi[sz]e\b.*\bto (?:close|open|trip)")
_RULED_OUT = re.compile(r"(?i)\b(?:no|not|never|prohibited|forbidden)\b")
_LOSS = r"(?:loss of (?:air|power|supply|signal)|(?:air|power) (?:loss|failure))"
_OF_ANOTHER = re.compile(r"(?i)control|\b(?:no|not|secondary)\b")
_FAILS_TO = {
    "stays where it is": re.compile(
        r"(?i)\bfail(?:s|ing)?[ -](?:(?:(?:in|at|to) (?:its |the )?)?last"
        r"|in[ -](?:place|position)|as[ -]is|locked|freeze)\b"
        r"|\b(?:stay|remain|hold|lock|freeze)s? (?:put|in (?:place|position)|(?:in |at )?(?:its |the )?last position)"
        r"(?! (?:until|after|during|for)\b)|^FL$",
        re.M,
    ),
    "opens": re.compile(
        rf"(?i)\bfail[ -]open\b|\b(?:fails open|opens) on {_LOSS}|\bair[ -]to[ -]close\b|^FO$|^energi[sz]ed? to close$",
        re.M,
    ),
    "closes": re.compile(
        rf"(?i)\bfail[ -]closed?\b|\b(?:fails closed|closes) on {_LOSS}"
        r"|\bair[ -]to[ -]open\b|^FC$|^energi[sz]ed? to open$",
        re.M,
    ),
}
_MOVES = {
    "opens": re.compile(r"(?i)\b(?:open|vent|blow|depress|dump|drain)"),
    "closes": re.compile(r"(?i)\b(?:clos|shut(?! ?down)|isolat)"),
}
_DUTIES = {  # what a valve's name says of its job, where no action is stated
    "opens": re.compile(r"(?i)\b(?:vent|blow-? ?down|depress|dump|drain|quench|deluge|bleed|BDV)"),
    "closes": re.compile(r"(?i)\b(?:shut-? ?off|isolat|block)"),
}


def no_supply(f: SifContext) -> Iterator[Finding]:
    """A finding where a SIF needs power or air to trip, and no supply is in its calculation."""
    calculation, sif = f.calculation, f.calculation.sif
    if "supply" in (*calculation.roles.values(), *sif.absent):
        return
    words = calculation.study.requirements.get(sif.id)
    principle = words.texts.get("energy") if words else None
    general = (
        x.text for x in calculation.study.settings.further if x.title in ("trip principle", "trip philosophy")
    )
    clauses = re.split(r"[,;.()]", principle or "; ".join((sif.description or "", *general)))
    if any(_ENERGISED.search(x) and not _RULED_OUT.search(x) for x in clauses):
        reason, source = (
            "The SIF is energise-to-trip",
            words.origin.of("energy") if words and principle else None,
        )
    elif words and not principle and _ENERGISES.match(words.texts.get("action", "")):
        reason, source = "The Output action energises an output", words.origin.of("action")
    elif unsafe := next(chain(_unsafe_without_supply(f), _powered_to_trip(f)), None):
        reason, source = unsafe
    else:
        return
    message = (
        f"{reason}, so a loss of power or air is a dangerous failure. The calculation includes no supply."
    )
    yield f.finding("no-supply", message, 'Add a subsystem with the Role "supply".', source)


def _powered_to_trip(f: SifContext) -> Iterator[tuple[str, str]]:
    """The words by which a final element needs power or air in order to trip, each with its cell."""
    study = f.calculation.study
    described = [([x.words], x.source) for x in of_sif(f)]
    for row in final_rows(f):
        described.append(([row.id, *comments.of_row(row)], str(row.origin)))
        for device in (study.devices[x.name] for x in row.members() if not x.nested):
            described.append(([device.id, *words_of(of_device(device))], str(device.origin)))
    has_spring = any(_TRIPS_UNPOWERED.search(text) for texts, _ in described for text in texts)
    if has_spring:
        described = [
            ([x for x in texts if not _MAY_BE_SPARE.search(x)], source) for texts, source in described
        ]
    for texts, source in described:
        for clause in comments.clauses(texts):
            if _NEEDS_POWER.search(clause) and not (_RULED_OUT.search(clause) or _SIGNALS.search(clause)):
                yield f'The study says "{clause}"', source
    for cell in (x for row in final_rows(f) for x in _DE_ENERGISED.among(cells_of(f, row))):
        yield f'The study says "{cell}"', str(cell.address)
    for row in () if has_spring else final_rows(f):
        for cell in _MOTOR.among(cells_of(f, row)):
            yield f'The study says "{cell}"', str(cell.address)
        for tag in (x for x in row.tags if loop_of(x).letters == "MOV"):
            yield f"{tag} is motor operated", row.origin.of("tags")


def _unsafe_without_supply(f: SifContext) -> Iterator[tuple[str, str]]:
    """What each valve does without its supply, with its cell, where that is not what the trip asks of it."""
    sif = f.calculation.sif
    sheet = f.calculation.study.requirements.get(sif.id)
    asked = " ".join(
        filter(None, (sif.description, *(sheet.texts.get(x) for x in ("action", "safe_state") if sheet)))
    )
    duties = " ".join(text for row in final_rows(f) for text in (row.id, *device_words(f, row)))
    moves = {move for move, words in _MOVES.items() if words.search(asked)} or {
        move for move, words in _DUTIES.items() if words.search(duties)
    }
    described = [(x.id, str(x.origin), [x.id, *words_of(of_device(x))]) for x in f.calculation.devices]
    described += [(x.id, str(x.origin), comments.of_row(x)) for x in final_rows(f)]
    for said in (x for x in of_sif(f) if x.field != "description"):  # that may tell of the cause
        clauses = [x for x in comments.clauses([said.words]) if not _OF_ANOTHER.search(x)]
        described += [
            (row.id, said.source, [x for x in clauses if comments.is_about(x, f, row)])
            for row in final_rows(f)
        ]
    tags = {tag_key(tag): tag for row in final_rows(f) for tag in row.tags}
    positions = (x for x in f.calculation.study.restatements if x.field == FAIL_POSITION)
    for item in (x for x in positions if not x.name_keys.isdisjoint(tags)):
        text = f"fail {item.text}" if item.text.lower() in ("open", "close", "closed", "last") else item.text
        described += [
            (tags[key], str(item.address), [text]) for key in map(tag_key, item.labels) if key in tags
        ]
    for name, source, texts in described:
        for does, words in _FAILS_TO.items():
            is_wrong = does not in _MOVES or (len(moves) == 1 and does not in moves)
            if is_wrong and any(map(words.search, texts)):
                yield f"{name} {does} without its supply", source
    for row in final_rows(f):
        has_valve = (
            any(loop_of(x).is_valve for x in row.tags)
            or "valve" in f"{row.id} {device_words(f, row)}".lower()
        )
        for cell in (*cells_of(f, row), *cells_of_sif(f)) if has_valve else ():
            if cell.is_of_a_pilot or not (action := fail_action(cell)):
                continue
            if action not in _MOVES or (len(moves) == 1 and action not in moves):
                yield f"{cell.tag or row.id} {action} without its supply", str(cell.address)


RULES = (no_supply,)
