"""The commands that solve and export models, written as those in `commands` are."""

import atexit
import gc
import sys
from pathlib import Path

from riskflow.cli.progress import show_progress
from riskflow.errors import study_error
from riskflow.notation import count, printable
from riskflow.runtime.gc_tuning import reduced_gc


@reduced_gc()
def tree(
    model: list[Path],
    as_json: bool,
    cut_sets: bool,
    top: list[str] | None,
    mission_time: float | None,
    cut_off: float | None,
    max_nodes: float | None,
    max_memory: float | None,
    library: Path | None,
) -> int:
    """Solve fault trees exactly."""
    from riskflow.cli.trees import tree_lines
    from riskflow.results.trees import TreeResult
    from riskflow.workflows import trees

    atexit.register(gc.freeze)  # a last collection would take as long as most trees do
    forest = trees.open_forest(model, top or (), mission_time, library).with_budget(max_nodes, max_memory)
    for warning in forest.warnings:
        print(warning, file=sys.stderr)

    def solve(name: str) -> TreeResult:
        with show_progress():
            return trees.solve(forest, name, cut_sets, cut_off)

    if as_json:
        from riskflow.report.json_file import render_trees

        print(render_trees(map(solve, forest.tops)))
    else:
        for name in forest.tops:
            print(*tree_lines(solve(name)), sep="\n", flush=True)
    return 0


def export(
    study: Path,
    out: Path | None,
    top: list[str] | None,
    time_dependent: bool,
    pnml: bool,
    site_rates: Path | None,
    library: Path | None,
) -> int:
    """Write each fault tree, every SIF's included, as Open-PSA; or the Petri nets; or the site's rates."""
    if site_rates:
        if out or top or time_dependent or pnml:
            raise study_error(
                "--site-rates", "it writes one workbook, and no model.", "Leave out the other options."
            )
        return _export_site_rates(study, site_rates, library)
    from riskflow.workflows.export import export_models

    exported = export_models(study, out, top or (), time_dependent=time_dependent, nets=pnml, library=library)
    for warning in exported.warnings:
        print(warning, file=sys.stderr)
    print(*exported.notes, sep="\n", flush=True)
    print(f"Wrote {count(len(exported.notes), 'file')} in {exported.folder}", file=sys.stderr)
    return 0


def _export_site_rates(study: Path, out: Path, library: Path | None) -> int:
    from riskflow.workflows.library import write_site_rates

    with show_progress():
        written, generic = write_site_rates(study, out, library)
    for name in generic:
        print(
            printable(f"Warning: {name} is left out, since its rate rests on a generic value."),
            file=sys.stderr,
        )
    print(f"Wrote {out}, with {count(len(written), 'device')}.", file=sys.stderr)
    return 0
