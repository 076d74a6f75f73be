"""Open-PSA files to gates and events."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from riskflow.errors import Problem, StudyError
from riskflow.notation import YEAR, listing, sci
from riskflow.reading.openpsa.elements import Element, RefusedError, parse
from riskflow.reading.openpsa.expressions import Instant
from riskflow.reading.openpsa.formulas import Formulas
from riskflow.reading.openpsa.scopes import Definition, Namespace, Scope
from riskflow.study.origin import Origin
from riskflow.study.trees import CcfGroup, Event, top_gates

_MODELS = {"beta-factor": "beta", "MGL": "MGL", "alpha-factor": "alpha", "phi-factor": "phi"}
_KINDS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_OF_EVENT_TREES = {
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-consequence", "define-consequence-group", "define-rule"),
}


class Model:
    """The gates, events and CCF groups of some Open-PSA files, and the problems found in them.

    Each event has its probability at the end of the mission time, as the format defines it.

    With `is_whole`, a name that these files do not define is a problem, and not left for a study's sheets.
    """

    def __init__(self, files: Mapping[str, bytes], mission_time: float | None, *, is_whole: bool) -> None:
        self.problems: list[Problem] = []
        self.events: dict[str, Event] = {}
        self.event_trees: list[Element] = []  # which are left out
        self.groups: list[CcfGroup] = []
        self.time = mission_time or YEAR
        self._names, self._parameters, self._group_names = Namespace(), Namespace(), Namespace()
        self._end = Instant(self._parameters, self.time)
        self._expressions: dict[str, tuple[Element, Scope]] = {}
        self._members: dict[str, list[str]] = {}
        for file, content in files.items():
            with self._noting(file):
                self._declare(parse(file, content, self.problems))
        self._is_whole = is_whole and not self.problems  # a faulty file may well define the name
        formulas = Formulas(self._input, self._names.definitions, self.problems)
        self.gates, self.unset_houses = formulas.gates, formulas.unset
        steps: dict[str, Callable[[Definition], object]] = {
            "define-gate": formulas.add_gate,
            "define-house-event": formulas.add_house_event,
            "define-basic-event": self._basic_event,
            "define-CCF-group": self._group,
            "define-parameter": lambda d: self._end.value(d.element.parts(1)[0], d.scope),
        }
        for namespace in (self._names, self._group_names, self._parameters):
            for definition in namespace.definitions.values():
                if step := steps.get(definition.element.tag):
                    with self._noting(definition.element.line):
                        step(definition)

    @property
    def left_out(self) -> list[Problem]:
        """A warning for each event tree."""
        return [
            Problem(
                str(element.line),
                f'The event tree "{element["name"]}" is left out, and only the fault trees are solved.',
                "To assess it, enter it in an Event trees table.",
            )
            for element in self.event_trees
        ]

    def over_time(self, name: str, *, is_negated: bool) -> Event | None:
        """The event as it must count in an average over time; None if its last value is optimistic."""
        element, scope = self._end.unwrapped(*self._expressions[name])
        event = self.events[name]
        if element.tag == "periodic-test":
            rate, *repair, interval, first, _ = (self._end.value(part, scope) for part in element.children)
            if 0 in repair or interval < 1 or first > interval:
                return None
            mttr = 1 / repair[0] if repair else None
            return replace(
                event,
                probability=None,
                failure_rate=rate,
                test_interval=interval,
                test_offset=first,
                mttr=mttr,
                formula=None,
            )
        times = (self.time * (n * math.pi % 1) for n in range(200 if element.children else 0))  # in no rhythm
        try:
            values = [Instant(self._parameters, time).value(element, scope) for time in times]
        except RefusedError:
            return None
        last = event.probability or 0.0
        is_worst = all(math.isclose(q, last) or (q < last and not is_negated) for q in values)
        return event if is_worst else None

    @contextmanager
    def _noting(self, place: object) -> Iterator[None]:
        try:
            yield
        except RefusedError as error:
            self.problems.append(error.problem)
        except RecursionError:
            self.problems.append(Problem(str(place), "this expression is nested too deeply.", "Simplify it."))

    def _declare(self, root: Element) -> None:
        stack = [(element, Scope()) for element in reversed(root.children)]
        while stack:
            element, scope = stack.pop()
            with self._noting(element.line):
                if element.tag in ("define-fault-tree", "define-component", "model-data"):
                    inner = scope if element.tag == "model-data" else scope.within(element)
                    stack += [(child, inner) for child in reversed(element.children)]
                elif element.tag in _KINDS:
                    self._names.define(element, scope)
                elif element.tag == "define-parameter":
                    self._parameters.define(element, scope)
                elif element.tag == "define-CCF-group":
                    self._declare_members(element, scope)
                elif element.tag in _OF_EVENT_TREES:
                    self.event_trees += [element] if element.tag == "define-event-tree" else []
                else:
                    raise element.unsupported()

    def _declare_members(self, group: Element, scope: Scope) -> None:
        members = self._members[self._group_names.define(group, scope)] = []
        for member in _child(group, "members").parts():
            if member.tag != "basic-event" or member.children:
                raise member.unsupported()
            members.append(self._names.define(member, Scope(scope.path, scope.within(group).is_private)))

    def _input(self, element: Element, scope: Scope) -> str:
        element.parts(0)
        if (found := self._names.find(element["name"], scope)) is None:
            if self._is_whole:
                raise element.refusal("is not defined", "Define it, or add the file that does.")
            return element["name"]
        kind = _KINDS.get(found.element.tag, found.element.tag)
        if element.attributes.get("type", element.tag) not in ("event", kind):
            raise element.refusal(f"is defined as a {kind}, at {found.element.line}", f"Write <{kind}>.")
        return found.name

    def _basic_event(self, definition: Definition) -> None:
        name, element, scope = definition
        if not element.children:
            raise element.refusal("has no probability", 'Give it one, such as <float value="0.01"/>.')
        self._add_event(name, element, element.parts(1)[0], scope, None)

    def _probability(self, expression: Element, scope: Scope, owner: Element) -> float:
        if not 0 <= (value := self._end.value(expression, scope)) <= 1:
            raise owner.refusal(f"comes to {sci(value)}", "A probability lies between 0 and 1.")
        return value

    def _add_event(
        self, name: str, owner: Element, expression: Element, scope: Scope, group: CcfGroup | None
    ) -> None:
        self.events[name] = Event(
            name,
            Origin(owner.line),
            owner.label,
            self._probability(expression, scope, owner),
            formula=self._end.formula(expression, scope),
            group=group,
        )
        self._expressions[name] = expression, scope

    def _group(self, definition: Definition) -> None:
        name, element, scope = definition
        if (model := _MODELS.get(element["model"])) is None:
            raise element.refusal(f'has the model "{element["model"]}"', f"Enter {listing(_MODELS, 'or')}.")
        members, factors = tuple(self._members[name]), []
        parts = (
            part
            for child in element.children
            for part in (child.children if child.tag == "factors" else [child])
        )
        first = len(members) if model == "beta" else 2 if model == "MGL" else 1
        for level, part in enumerate((p for p in parts if p.tag not in ("members", "distribution")), first):
            if part.tag != "factor":
                raise part.unsupported()
            if "level" in part.attributes and part.whole_number("level") != level:
                raise part.refusal(
                    f"has the level {part['level']}", f"The next level of this model is {level}."
                )
            factors.append(self._probability(part.parts(1)[0], scope, part))
        group = CcfGroup(name, model, members, tuple(factors), Origin(element.line))
        if fault := group.fault(complete=False):
            raise element.refusal(*fault)
        for member in members:
            self._add_event(member, element, _child(element, "distribution").parts(1)[0], scope, group)
        self.groups.append(group)


def _child(element: Element, tag: str) -> Element:
    if len(found := [child for child in element.children if child.tag == tag]) != 1:
        raise element.refusal(f"holds <{tag}> {len(found)} times", "It takes one.")
    return found[0]


def read_model(files: Mapping[str, bytes], mission_time: float | None) -> Model:
    """A model that stands alone. Raises StudyError with every fault in it."""
    model = Model(files, mission_time, is_whole=True)
    try:
        TopologicalSorter({name: gate.inputs for name, gate in model.gates.items()}).prepare()
    except CycleError as error:
        path = error.args[1][::-1]
        remedy = "A gate cannot depend on itself. Remove one of these inputs."
        message = f"these gates form a cycle: {' → '.join(path)}."
        model.problems.append(Problem(str(model.gates[path[0]].origin), message, remedy))
    if not (model.problems or top_gates(model.gates)):
        model.problems.append(
            Problem(listing(files), "no gate is defined.", "Add the file that holds the tree.")
        )
    if model.problems:
        raise StudyError(model.problems)
    return model
