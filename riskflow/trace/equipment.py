"""The equipment that each cause, layer and SIF relies on, and where they share it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from riskflow.results.lopa import CauseResult, LayerResult, ScenarioResult
from riskflow.sil.trees import Tree
from riskflow.study.model import Study, Subsystem
from riskflow.study.names import channel_letter, tag_key
from riskflow.trace.mentions import Mentions, devices_named_by_tag


class Sharing(NamedTuple):
    """One tag that two or more of a cause, its layers and the SIF rely on, with those users in words."""

    tag: str
    users: tuple[str, ...]
    source: str


class Tags:
    """Tags as the study lists them, and as its names and descriptions mention them."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._under: dict[str, dict[str, str]] = {}
        self._named: dict[str, dict[str, str]] = {}
        self.mentions = Mentions(study)
        self.events: dict[str, list[str]] = {}  # those that give a tag's probability of failure
        for event in study.events.values():
            for tag in (event.id, *event.tags) if event.frequency is None else ():
                self.events.setdefault(tag_key(tag), []).append(event.id)

    def under(self, top: str) -> Mapping[str, str]:
        """The tags in the tree of a gate or a SIF, by their keys."""
        if top not in self._under:
            sif = self._study.sifs.get(top)
            tree = None if sif and sif.subsystems else Tree(self._study, top)
            rows = [group.row for group in tree.all_groups()] if tree else sif.subsystems if sif else ()
            tags = [tag for row in rows for tag in row.tags]
            mentioned = [tag for row in rows for tag in self._implied(row)]
            for event in filter(None, map(self._study.events.get, tree.graph if tree else ())):
                tags += [event.id, *event.tags, *([event.group.id] if event.group else ())]
                mentioned += self.mentions(f"{event.id}, {event.description or ''}")
            self._under[top], self._named[top] = _by_key(tags), _by_key(tags + mentioned)
        return self._under[top]

    def named_under(self, top: str) -> Mapping[str, str]:
        """The tags `under` a gate or a SIF, with those that it only mentions or implies."""
        self.under(top)
        return self._named[top]

    def _implied(self, row: Subsystem) -> list[str]:
        """Devices that are named by their tags, and the channels of a group that has one tag."""
        if not row.tags:
            return devices_named_by_tag(row)
        is_group = len(row.tags) == 1 < row.voting.n and row.tags[0][-1].isdigit()
        return [row.tags[0] + channel_letter(number) for number in range(row.voting.n)] if is_group else []

    def completed(self, scenario: ScenarioResult) -> ScenarioResult:
        """The scenario with every tag of its causes and layers, and the layers that share one marked."""
        causes = tuple(self._marked(self.cause(cause), scenario.sif) for cause in scenario.causes)
        return replace(scenario, causes=causes)

    def _marked(self, cause: CauseResult, sif: str | None) -> CauseResult:
        users = {user for sharing in self._sharings(cause, sif) for user in sharing.users}
        layers = (replace(x, shares=True) if _user(x) in users else x for x in cause.layers)
        return replace(cause, layers=tuple(layers)) if users else cause

    def cause(self, cause: CauseResult) -> CauseResult:
        """The cause with the tags that it and its layers mention, and those of its gate or event."""
        tags = [*cause.tags, *self.mentions(cause.name)]
        if cause.gate:
            tags += self.named_under(cause.gate).values()
        elif cause.event:
            event = self._study.events[cause.event]
            tags += [*(event.tags or [event.id]), *self.mentions(f"{event.id}, {event.description or ''}")]
        return replace(
            cause, tags=tuple(_by_key(tags).values()), layers=tuple(map(self._layer, cause.layers))
        )

    def _layer(self, layer: LayerResult) -> LayerResult:
        """The layer with the tags that it mentions and, if it is a SIF, all that SIF's."""
        found = [*self.mentions(layer.name), *(self.named_under(layer.sif).values() if layer.sif else ())]
        return replace(layer, tags=tuple(_by_key((*layer.tags, *found)).values())) if found else layer

    def sharings(self, scenario: ScenarioResult) -> list[Sharing]:
        """The tags shared among a cause, its layers and the SIF, in a scenario that has been `completed`.

        Two causes may share equipment freely, since their frequencies are added.
        """
        return list(
            dict.fromkeys(x for cause in scenario.causes for x in self._sharings(cause, scenario.sif))
        )

    def _sharings(self, cause: CauseResult, sif: str | None) -> Iterator[Sharing]:
        users = [(f'the initiating event "{cause.name}"', cause.tags, cause.source)]
        for layer in cause.layers:
            if layer.pfd < 1:
                own = (*layer.tags, sif) if sif and is_sif(layer.name, layer.tags, sif) else layer.tags
                users.append((_user(layer), own, layer.source))
        by_tag: dict[str, dict[str, tuple[str, str]]] = {}
        for user, tags, source in users:
            for tag in tags:
                by_tag.setdefault(tag_key(tag), {})[user] = (tag, source)
        for key, uses in by_tag.items():
            is_in_sif = sif and (key in self.named_under(sif) or key == tag_key(sif))
            names = (*uses, f"the SIF {sif}".replace("the SIF SIF", "SIF")) if is_in_sif else tuple(uses)
            if len(names) > 1:
                yield Sharing(next(iter(uses.values()))[0], names, [*uses.values()][-1][1])


def _user(layer: LayerResult) -> str:
    return f'the {"IPL" if layer.kind not in ("modifier", "enabling") else "condition"} "{layer.name}"'


def is_sif(name: str, tags: Iterable[str], sif: str) -> bool:
    """Whether a layer is the scenario's own SIF, credited a second time."""
    key = tag_key(sif)
    return key in map(tag_key, (name, *tags)) or (len(key) > 3 and f"-{key}-" in f"-{tag_key(name)}-")


def _by_key(tags: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for tag in tags:
        found.setdefault(tag_key(tag), tag)
    return found
