"""A study's Open-PSA files, as rows of Gates and Events, so that files and sheets can name each other."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from riskflow.notation import count, listing, span
from riskflow.reading.layout.records import Record
from riskflow.reading.log import Log
from riskflow.reading.openpsa.reader import Model
from riskflow.study.model import SheetUse
from riskflow.study.trees import HOUSE_KINDS, Event, top_gates


class OpenPsa:
    """The model in a study's Open-PSA files, as `gates` and `events` records. Its faults are logged."""

    def __init__(self, files: Mapping[str, bytes], mission_time: float | None, log: Log) -> None:
        self._model = model = Model(files, mission_time, is_whole=False)
        self._log = log
        log.problems += model.problems
        log.names_missing |= bool(model.problems)
        self.gates: list[Record] = []
        self.events = [
            Record(e.origin.address, {"id": e.id, "description": e.description, "probability": e.probability})
            for e in model.events.values()
        ]
        for gate in model.gates.values():
            record = Record(gate.origin.address, {"id": gate.id, "description": gate.description})
            if gate.kind in HOUSE_KINDS:
                record.values["house"] = gate.kind == "true"
            else:
                record.values |= {"type": (gate.kind, gate.at_least, None), "inputs": gate.inputs}
            (self.events if gate.kind in HOUSE_KINDS else self.gates).append(record)
        for name in model.unset_houses:
            message = "This house event has no value, so it is false, and what depends on it cannot occur."
            log.remark(
                "unset-house",
                name,
                model.gates[name].origin.address,
                message,
                "Give it a <constant>.",
            )
        for warning in model.left_out:
            log.remark("event-tree-left-out", "Open-PSA", warning.source, warning.message, warning.remedy)
        facts = (
            ("", listing(top_gates(model.gates)), "top gates"),
            ("", count(len(model.events), "event"), f"taken at {span(model.time)}"),
        )
        self.uses = [SheetUse(listing(files), "Open-PSA", len(model.gates), facts)] if files else []

    def events_for(self, averaged: Iterable[str], negated: Container[str]) -> dict[str, Event]:
        """The model's events by name, with those in `averaged` in a form that can be averaged over time.

        One instant may fall just after a test, so the events behind a SIF or a frequency are averaged.
        """
        events = dict(self._model.events)
        names = {name for name in averaged if name in events}
        names.update(*(group.members for group in self._model.groups if names & {*group.members}))
        for name in filter(names.__contains__, self._model.events):
            kin = group.members if (group := events[name].group) else (name,)
            if event := self._model.over_time(name, is_negated=any(item in negated for item in kin)):
                events[name] = event
            else:
                self._log.error(
                    events[name].origin,
                    f'the event "{name}" is not at its worst at the end of the mission time, so that value would '
                    "flatter the SIF or the frequency that relies on it.",
                    "Give it its mean, or a plain <periodic-test> that starts within one interval.",
                )
        return {name: replace(event, reference=str(event.origin)) for name, event in events.items()}
