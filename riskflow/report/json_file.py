"""results.json, and the digest of the results."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache
from typing import TYPE_CHECKING, Any

from riskflow.results import FORMAT
from riskflow.results.trees import TreeResult

if TYPE_CHECKING:
    from riskflow.results.study import Results

# Where a study is kept, what read it, and the columns that it ignored are no part of what it says.
_ABOUT_FILES = frozenset(
    {"format", "digest", "version", "inputs", "passed_over", "kept", "reading", "own_results"}
)
_PLACES = frozenset({"source", "tolerable_source"})
_SIMPLE = frozenset({str, int, bool, type(None)})
# The last digits differ between processors. The nudge keeps 1.23456785 from tipping either way.
_NUDGE = 1.00000000003
_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode
_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False).encode


@cache
def _keys(kind: type) -> list[tuple[str, str]]:
    """The JSON key and the name of each field of a data class. A field whose key is None is left out."""
    return [(key, x.name) for x in fields(kind) if (key := x.metadata.get("json", x.name))]


def plain(value: Any) -> Any:
    """A result as the dicts, lists and scalars that JSON holds. Infinity becomes "inf"."""
    if type(value) in _SIMPLE:
        return value
    if isinstance(value, float):
        return "inf" if math.isinf(value) else value
    if isinstance(value, tuple | list):
        if _is_curve(value) and math.isfinite(sum(value)):
            return list(value)
        return [item if type(item) in _SIMPLE else plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    own = vars(value)
    kind: Any = type(value)
    return {key: item if type(item := own[name]) in _SIMPLE else plain(item) for key, name in _keys(kind)}


def _is_curve(items: Sequence[Any]) -> bool:
    """Whether it is a long list of floats, which need no look at each."""
    return len(items) > 20 and set(map(type, items)) == {float}


def scalars(content: Any, without: str = "") -> Iterator[Any]:
    """Every number and text in JSON content, apart from those under the key `without`."""
    if isinstance(content, dict):
        content = [item for key, item in content.items() if key != without]
    if isinstance(content, list):
        for item in content:
            yield from scalars(item, without)
    else:
        yield content


def content_of(results: "Results") -> dict[str, Any]:
    """What results.json holds."""
    content = plain(results)
    return {"format": FORMAT, "digest": digest_of(content), **content}


def digest_of(content: dict[str, Any]) -> str:
    """The SHA-256 of the results' content, in hex, with figures rounded to eight significant digits.

    The study's name, its cell addresses, riskflow's version and the record of its files do not count.
    """
    digest = hashlib.sha256()
    for key in sorted(content.keys() - _ABOUT_FILES):
        if key == "operations" and content[key] is None:  # reports from before that key keep their digest
            continue
        value = {k: x for k, x in content[key].items() if k != "name"} if key == "study" else content[key]
        for item in value if isinstance(value, list) else [value]:
            digest.update(_canonical([key, _settled(item)]).encode())
    return digest.hexdigest()


def _settled(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value * _NUDGE:.7e}"
    if isinstance(value, dict):
        return {k: x if type(x) in _SIMPLE else _settled(x) for k, x in value.items() if k not in _PLACES}
    if isinstance(value, list):
        if _is_curve(value):
            return [f"{item * _NUDGE:.7e}" for item in value]
        return [item if type(item) in _SIMPLE else _settled(item) for item in value]
    return value


def render_json(content: dict[str, Any]) -> bytes:
    """The bytes of results.json, in UTF-8, with a line for each record."""

    def lines() -> Iterator[str]:
        for number, (key, value) in enumerate(content.items()):
            yield f'{"," if number else "{"}\n "{key}": '
            if isinstance(value, list) and value:
                yield from (f"{',' if n else '['}\n  {_compact(item)}" for n, item in enumerate(value))
                yield "\n ]"
            else:
                yield _compact(value)
        yield "\n}\n"

    return b"".join(line.encode(errors="replace") for line in lines())


def attached_json(content: dict[str, Any], has_inputs: bool) -> bytes:
    """The results.json inside a PDF. Ignored columns are on no page, so they stay as private as the inputs."""
    return render_json(content if has_inputs else content | {"kept": []})


def render_trees(trees: Iterable[TreeResult]) -> str:
    """Solved fault trees as JSON, without their nodes. In ASCII, since a console may have any encoding."""
    content = [{key: item for key, item in plain(tree).items() if key != "nodes"} for tree in trees]
    return json.dumps({"trees": content}, indent=1, allow_nan=False)
