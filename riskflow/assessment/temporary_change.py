"""The assessment of one bypass or one late test, on top of the study's own."""

from collections.abc import Collection, Sequence
from functools import cache

from riskflow.assessment.workflow import Assessed
from riskflow.errors import Problem, StudyError
from riskflow.operations import what_if
from riskflow.operations.figures import Operated
from riskflow.operations.logbook import no_records
from riskflow.operations.scenario_effects import is_bypassed, scenario_effect
from riskflow.operations.site import Site, worst
from riskflow.results.sifs import Verdict
from riskflow.results.what_if import Kind, SifEffect, WhatIf
from riskflow.sil.closed_form import group_cache
from riskflow.study.names import suggest, tag_key


@group_cache()
def assess_change(assessed: Assessed, kind: Kind, tags: Sequence[str], hours: float) -> WhatIf:
    """The effect of bypassing these tags or SIFs, or of putting off their proof test, for so many hours.

    Raises StudyError for a tag that the study lacks.
    """
    results = assessed.results
    site = assessed.site or Site(assessed.context, assessed.judgement, no_records())
    names = _spellings(assessed, site, kind, tags)
    keys = set(names)
    if kind == "defer":  # a SIF stands for all its tags
        whole = [sif for name, sif in site.sifs.items() if tag_key(name) in keys]
        keys.update(key for sif in whole for unit in sif.history.units for key in unit.keys)
    touched = {name: sif for name, sif in site.sifs.items() if _is_touched(sif, keys, kind)}
    # A bypass that is still on when the records end is taken to go on.
    bypassed = keys | site.log.open_bypasses if kind == "bypass" else None
    effects = {
        name: cache(what_if.bypass_effect(sif, bypassed) if bypassed else what_if.deferral_effect(sif, keys))
        for name, sif in touched.items()
    }
    sifs = [
        _sif_effect(assessed, site, sif, effects[name], hours, bypassed or keys, kind)
        for name, sif in touched.items()
    ]
    lost = keys if bypassed else None
    scenarios = [
        x for own in results.scenarios if (x := scenario_effect(own, site.sifs, effects, lost, hours))
    ]
    return WhatIf(
        kind=kind,
        tags=tuple(names.values()),
        hours=hours,
        verdict=worst([*(x.verdict for x in sifs), *(x.verdict for x in scenarios)]),
        longest=min([*(x.longest for x in sifs), *(x.longest for x in scenarios)]),
        sifs=tuple(sifs),
        scenarios=tuple(scenarios),
        records_to=site.log.day(site.log.hours),
        has_records=assessed.site is not None,
        study=results.study,
    )


def _is_touched(sif: Operated, keys: Collection[str], kind: Kind) -> bool:
    if kind == "bypass" and tag_key(sif.sif.id) in keys:
        return True
    return any(what_if.is_among(x, keys) for x in sif.history.units if kind == "bypass" or x.interval)


def _spellings(assessed: Assessed, site: Site, kind: Kind, tags: Sequence[str]) -> dict[str, str]:
    """The tags as the study spells them, by their keys."""
    known: dict[str, str] = {}
    for name, sif in site.sifs.items():
        own = [tag for unit in sif.history.units if kind == "bypass" or unit.interval for tag in unit.tags]
        known |= {tag_key(x): x for x in (*own, *([name] if own or kind == "bypass" else []))}
    if kind == "bypass":
        layers = (x for own in assessed.results.scenarios for cause in own.causes for x in cause.layers)
        known = {tag_key(t): t for x in layers for t in x.tags if is_bypassed(x, [tag_key(t)])} | known
    what = "SIF or credited IPL has the tag" if kind == "bypass" else "SIF has a proof test of"
    problems = [
        Problem(
            f"--{kind}", f'no {what} "{tag}".', f"{suggest(tag, known.values())}Give a tag or a SIF's name."
        )
        for tag in tags
        if tag_key(tag) not in known
    ]
    if problems:
        raise StudyError(problems)
    return {tag_key(tag): known[tag_key(tag)] for tag in tags}


def _sif_effect(
    assessed: Assessed,
    site: Site,
    sif: Operated,
    effect: what_if.Effect,
    hours: float,
    keys: Collection[str],
    kind: Kind,
) -> SifEffect:
    name, required = sif.sif.id, sif.required
    standing = site.verdict(name) if assessed.site else assessed.judgement.sifs[name].verdict
    # The bypasses of the last year have used part of this year's allowance.
    used = max(0.0, sif.from_recent_bypasses - sif.from_bypasses)
    before = None if sif.judged is None else sif.judged + used

    def is_met(time: float) -> bool:
        return before is not None and required.is_met(before + effect(time).on_average)

    def is_sure(time: float) -> bool:
        more, unsure = used + effect(time).on_average, site.unsure if assessed.site else None
        return is_met(time) and site.trials.worst_case(name, unsure, more).meets

    verdict: Verdict = "pass"
    note = None
    if standing != "pass":
        verdict, note = (
            standing,
            f"Its verdict {'on its records' if assessed.site else 'by design'} is already {standing}.",
        )
    if before is not None and required.limit is not None and not is_met(hours):
        verdict = "fail"
    elif standing == "pass" and not is_sure(hours):
        verdict, note = "incomplete", "It would miss its target in the worst case of its findings."
    votes = what_if.degraded_votes(sif, keys) if kind == "bypass" else what_if.longer_cycles(sif, keys, hours)
    most = 1.0 if sif.sif.low_demand else float("inf")
    return SifEffect(
        id=name,
        description=sif.sif.description,
        measure=required.term,
        voting=tuple(votes),
        required=required.limit,
        before=before,
        during=None if before is None else min(most, before + effect(hours).during),
        after=None if before is None else min(most, before + effect(hours).on_average),
        longest=what_if.longest(is_sure) if standing == "pass" else 0.0,
        verdict=verdict,
        note=note,
    )
