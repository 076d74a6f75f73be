"""Names in Open-PSA: a public one stands alone, and a private one is known by its path."""

from typing import NamedTuple

from riskflow.reading.openpsa.elements import Element


class Scope(NamedTuple):
    """The path of the containers around a definition, and whether names there are private by default."""

    path: str = ""  # ends in a dot
    is_private: bool = False

    def within(self, element: Element) -> "Scope":
        """The scope inside an element, which inherits this one's role unless it states its own."""
        role = element.attributes.get("role")
        if role not in (None, "public", "private"):
            raise element.refusal(f'has the role "{role}"', 'Enter "public" or "private".')
        return Scope(f"{self.path}{element['name']}.", role == "private" if role else self.is_private)


class Definition(NamedTuple):
    """A defining element, with the name by which the model knows it and the scope that it stands in."""

    name: str
    element: Element
    scope: Scope


class Namespace:
    """Definitions whose names must differ, found by name or by path."""

    def __init__(self) -> None:
        self.definitions: dict[str, Definition] = {}
        self._paths: dict[str, Definition] = {}

    def define(self, element: Element, scope: Scope) -> str:
        """Add a definition, and give its name: the full path, if it is private. A duplicate is refused."""
        own = scope.within(element)
        name = own.path[:-1] if own.is_private else element["name"]
        if first := self.definitions.get(name) or self._paths.get(own.path):
            raise element.refusal(f"is also defined at {first.element.line}", "Give each its own name.")
        self.definitions[name] = self._paths[own.path] = Definition(name, element, scope)
        return name

    def find(self, name: str, scope: Scope) -> Definition | None:
        """The definition that a name means: one in this scope, a public one, or one of that full path."""
        return (
            self._paths.get(f"{scope.path}{name}.")
            or self.definitions.get(name)
            or self._paths.get(f"{name}.")
        )
