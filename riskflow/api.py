"""The public functions."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import networkx as nx

from riskflow.assessment import optimization
from riskflow.assessment.workflow import assess
from riskflow.errors import MachineError, StudyError
from riskflow.lopa.chains import CONSEQUENCE, SIF, cause_node, chain
from riskflow.reading.load import load
from riskflow.report.options import ReportOptions, WordOptions
from riskflow.report.outputs import write_outputs
from riskflow.report.tables import TABLES
from riskflow.results.lopa import ScenarioResult
from riskflow.results.study import Results
from riskflow.study.model import Study
from riskflow.trace.graph import study_graph
from riskflow.upgrades.solvers.settings import EXACT, PARAMETERS

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "MachineError",
    "Results",
    "Study",
    "StudyError",
    "assess",
    "dataframes",
    "fault_trees",
    "load_study",
    "lopa_chains",
    "optimize",
    "study_graph",
    "write_report",
]


def load_study(path: str | PathLike[str], *, library: str | PathLike[str] | None = None) -> Study:
    """Read a folder of spreadsheets, or one file. Raises StudyError with every fault in it.

    `library` is the workbook of devices and IPL credits to use if the study names none.
    """
    return load(Path(path), library=Path(library) if library else None)


def optimize(study: Study, *, solver: str = EXACT, seed: int | None = None) -> Results:
    """Like `assess`, with the search of `riskflow optimize` in the results' `optimization`."""
    if solver not in PARAMETERS:
        raise ValueError(f"solver must be one of {', '.join(PARAMETERS)}")
    return optimization.optimize(study, solver=solver, seed=seed)


def write_report(
    results: Results,
    folder: str | PathLike[str],
    *,
    report: bool = True,
    attach_inputs: bool = True,
    docx: bool = False,
) -> list[Path]:
    """Write results.json and results.xlsx and, with `report`, the documents. `docx` adds report.docx.

    Raises MachineError if the folder cannot be written or, after all but the PDFs, if Pango is missing.
    """
    if docx and not report:
        raise ValueError("docx=True needs report=True, since report.docx is a copy of the report")
    options = ReportOptions(attach_inputs) if report else None
    return write_outputs(results, Path(folder), options, WordOptions() if docx else None)


def dataframes(results: Results) -> dict[str, "pd.DataFrame"]:
    """The tables of results.xlsx, by name."""
    import pandas as pd

    return {table.name: pd.DataFrame(table.rows(results), columns=list(table.columns)) for table in TABLES}


def fault_trees(results: Results) -> dict[str, "nx.DiGraph[str]"]:
    """Each tree, by its top. Edges run from a gate to its inputs."""
    graphs = {}
    for tree in results.trees:
        graph: nx.DiGraph[str] = nx.DiGraph()
        for node in tree.nodes:
            graph.add_node(
                node.id, **{key: value for key, value in vars(node).items() if key not in ("id", "inputs")}
            )
        graph.add_edges_from((node.id, name) for node in tree.nodes for name in node.inputs)
        graphs[tree.top] = graph
    return graphs


def lopa_chains(results: Results) -> dict[str, "nx.DiGraph[str]"]:
    """Each scenario, by its name. Edges run from a cause, through its layers and the SIF, to the consequence.

    The SIF's node is "sif" or, where the causes do not all have the same one, "sif: NAME".
    """
    return {scenario.id: _chains(scenario) for scenario in results.scenarios}


def _chains(scenario: ScenarioResult) -> "nx.DiGraph[str]":
    graph = chain(scenario.id, scenario.sif, ((c.name, c.frequency, c.layers) for c in scenario.causes))
    for cause in scenario.causes:
        if cause.sif:
            last, node = (
                nx.shortest_path(graph, cause_node(cause.name), CONSEQUENCE)[-2],
                f"{SIF}: {cause.sif}",
            )
            graph.remove_edge(last, CONSEQUENCE)
            graph.add_node(node, kind="sif", name=cause.sif)
            nx.add_path(graph, [last, node, CONSEQUENCE])
    return graph
