"""The LOPA worksheet's columns, and the risk criteria and data sources that a study uses."""

from collections.abc import Sequence
from typing import NamedTuple

from riskflow.results.lopa import RiskCriterion, ScenarioResult
from riskflow.results.study import Results

_MOST_COLUMNS = 6


class Criteria(NamedTuple):
    """The TMELs, as a grid: the categories, and for each severity the criteria under each."""

    categories: list[str | None]
    rows: list[tuple[str | None, list[list[RiskCriterion]]]]


def layer_columns(scenarios: Sequence[ScenarioResult]) -> list[str]:
    """The layers that take a column each, as in the team's own worksheet.

    Empty where the initiating events do not all have the same few layers, which are then listed by name.
    """
    causes = [cause for scenario in scenarios for cause in scenario.causes]
    names = {tuple(layer.name for layer in cause.layers) for cause in causes}
    if len(names) != 1 or len(causes) < 2:
        return []
    credited = {layer.name for cause in causes for layer in cause.layers if layer.pfd < 1}
    columns = [name for name in dict.fromkeys(names.pop()) if name in credited]
    return columns if len(columns) <= _MOST_COLUMNS else []


def criteria_grid(results: Results) -> Criteria:
    """The study's risk criteria or, with none, each TMEL that its scenarios state. The lowest come first."""
    stated = (x for scenario in results.scenarios for x in scenario.criteria)
    found: dict[tuple[str | None, str | None, float], RiskCriterion] = {}
    for x in results.criteria or (
        RiskCriterion(x.severity, x.category, x.tolerable_frequency, x.source) for x in stated
    ):
        found.setdefault((x.severity, x.category, x.tolerable_frequency), x)
    used = sorted(found.values(), key=lambda x: x.tolerable_frequency)
    categories = list(dict.fromkeys(x.category for x in found.values()))
    rows = [
        (severity, [[x for x in used if (x.severity, x.category) == (severity, name)] for name in categories])
        for severity in dict.fromkeys(x.severity for x in used)
    ]
    return Criteria(categories, rows)


def data_sources(results: Results) -> list[tuple[str, str | None, list[str]]]:
    """The kind of data, its source (None if it is not stated), and the devices or layers that it is for."""
    causes = (cause for scenario in results.scenarios for cause in scenario.causes)
    cited = [("Failure data", x.reference, x.id) for x in results.devices]
    cited += [("IPL credits", x.reference, x.name) for cause in causes for x in cause.layers if x.pfd < 1]
    names: dict[tuple[str, str | None], dict[str, None]] = {}
    for kind, reference, name in cited:
        names.setdefault((kind, reference), {})[name] = None
    return [(kind, reference, list(found)) for (kind, reference), found in names.items()]
