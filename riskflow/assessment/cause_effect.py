"""The cause and effect matrix that the calculation gives, with its differences from the study's own."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import networkx as nx

from riskflow.findings.context import SifContext, StudyContext
from riskflow.notation import listing
from riskflow.results.findings import Finding
from riskflow.results.sifs import SifResult
from riskflow.results.specification import CauseAndEffect, Effect, EffectStatus
from riskflow.sil.equipment import Assembly, assemblies
from riskflow.study.loops import equipment_in, loop_of
from riskflow.study.names import tag_key

MOST_SIFS, MOST_OUTPUTS = 16, 20  # in a block, which is to fit a page
_VERB = re.compile(r"(?i)\b(close|open|trip|stop|start|de-?energi[sz]e)s?\b")


def cause_and_effect(
    context: StudyContext, sifs: Sequence[SifResult], findings: Sequence[Finding]
) -> tuple[CauseAndEffect, ...]:
    """A row for each SIF, in blocks that keep together the SIFs that share outputs."""
    waived = {
        (x.subject, tag) for x in findings if x.waived and x.code == "output-left-out" for tag in x.tags
    }
    names: dict[str, str] = {}  # one spelling for each output
    rows = []
    for result in sifs:
        row = _row(context.sifs[result.id], result, waived)
        finals = context.sifs[result.id].outputs.finals
        keys = [tag_key(x.tag) if x.tag else None for x in finals] + [
            tag_key(x.output) for x in row.effects[len(finals) :]
        ]
        effects = (
            replace(x, output=names.setdefault(key, x.output)) if key else x
            for x, key in zip(row.effects, keys, strict=True)
        )
        rows.append(replace(row, effects=tuple(effects)))
    return tuple(_in_blocks(rows))


def _row(f: SifContext, result: SifResult, waived: set[tuple[str, str]]) -> CauseAndEffect:
    study, compared = f.calculation.study, f.outputs
    sheet = study.requirements.get(result.id)
    texts = sheet.texts if sheet else {}
    stated = f"{texts.get('action', '')}; {texts.get('safe_state', '')}"
    effects = []
    for number, final in enumerate(compared.finals):
        mark, row = compared.marks.get(number), final.main.row
        name = final.tag or f"{final.name} ({result.id})"
        action = (mark and mark.action) or _action(final, stated)
        voting = str(row.inner_voting or row.voting) if row else None
        status: EffectStatus = "not marked" if final in compared.unmarked else "calculated"
        effects.append(Effect(name, action, voting, status, str(mark.address) if mark else None))
    for output in (*compared.absent, *compared.secondary):
        is_secondary = output in compared.secondary or (result.id, output.name) in waived
        status = "secondary" if is_secondary else "not calculated"
        effects.append(Effect(output.name, output.action, None, status, str(output.address)))
    entry = study.own_matrix.entries.get(result.id)
    if any(x.status.startswith("not") for x in effects):
        comparison = "differs"
    else:
        is_whole = entry and compared.finals and all(x.is_certain for x in entry.outputs)
        comparison = "agrees" if is_whole else "not compared"
    return CauseAndEffect(
        result.id,
        result.description,
        tuple(_initiators(f)),
        texts.get("trip_point"),
        result.required_sil,
        result.verdict,
        tuple(effects),
        comparison if study.own_matrix.address else None,
    )


def _action(final: Assembly, stated: str) -> str | None:
    """The verb before the final element's tag in the Output action or the Safe state."""
    parts = _VERB.split(stated)
    numbers = {loop_of(tag).number for tag in final.tags}
    for verb, words in zip(parts[1::2], parts[2::2], strict=True):
        loops = map(loop_of, equipment_in(words.partition(";")[0]))
        if any(x.number in numbers and x.is_valve == (final.kind == "valve") for x in loops):
            return verb.capitalize()
    return None


def _initiators(f: SifContext) -> Iterator[str]:
    groups: dict[str, list[Assembly]] = {}
    for sensor in (x for x in assemblies(f.calculation) if x.main.role == "sensor"):
        groups.setdefault(sensor.main.place, []).append(sensor)
    for place, sensors in groups.items():
        tags, row = [x.tag for x in sensors if x.tag], sensors[0].main.row
        if len({tag[:-1] for tag in tags}) == 1 and all(loop_of(tag).suffix for tag in tags):
            tags = [tags[0][:-1] + "/".join(tag[-1] for tag in tags)]
        nested = [x.name for x in row.members() if x.nested] if row else []
        beside = f" with {listing(nested)}" if nested else ""
        yield (", ".join(tags) or place) + (f" ({row.inner_voting or row.voting}{beside})" if row else "")


def _in_blocks(rows: Sequence[CauseAndEffect]) -> Iterator[CauseAndEffect]:
    graph: nx.Graph[int | str] = nx.Graph()
    graph.add_nodes_from(range(len(rows)))
    graph.add_edges_from((n, x.output) for n, row in enumerate(rows) for x in row.effects)
    families = sorted(
        sorted(x for x in nodes if isinstance(x, int)) for nodes in nx.connected_components(graph)
    )
    block, count, outputs = 1, 0, set[str]()

    def overflows(more: Sequence[CauseAndEffect]) -> bool:
        wanted = outputs.union(x.output for row in more for x in row.effects)
        return count > 0 and (count + len(more) > MOST_SIFS or len(wanted) > MOST_OUTPUTS)

    for family in families:
        members = [rows[n] for n in family]
        for number, row in enumerate(members):
            if overflows([row] if number else members):
                block, count, outputs = block + 1, 0, set()
            count += 1
            outputs.update(x.output for x in row.effects)
            yield replace(row, block=block)
