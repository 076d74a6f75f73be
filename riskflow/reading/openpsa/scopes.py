"""Names in Open-PSA: a public one stands alone, and a private one is known by its path."""

from typing import NamedTuple

from riskflow.reading.openpsa.elements import Element


class Scope(NamedTuple):
    path: str = ""  # ends in a dot
    is_private: bool = False

    def within(self, element: Element) -> "Scope":
        role = element.attributes.get("role")
        if role not in (None, "public", "private"):
            raise element.refusal(f'has the role "{role}"', 'Enter "public" or "private".')
        return Scope(f"{self.path}{element['name']}.", role == "private" if role else self.is_private)


class Definition(NamedTuple):
    name: str
    element: Element
    scope: Scope


class Namespace:
    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._paths: dict[str, Definition] = {}

    def define(self, element: Element, scope: Scope) -> str:
        own = scope.within(element)
        name = own.path[:-1] if own.is_private else element["name"]
        if first := self.definitions.get(name) or self._paths.get(own.path):
            raise element.refusal(f"is also defined at {first.element.line}", "Give each its own name.")
        self.definitions[name] = self._paths[own.path] = Definition(name, element, scope)
        return name

    def find(self, name: str, scope: Scope) -> Definition | None:
        return (
            self._paths.get(f"{scope.path}{name}.")
            or self.definitions.get(name)
            or self._paths.get(f"{name}.")
        )
