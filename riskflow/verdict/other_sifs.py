"""The doubts that one SIF's verdict casts on the others that are credited with it."""

from collections.abc import Iterator
from dataclasses import replace

from riskflow.findings.context import StudyContext
from riskflow.findings.doubts import Doubt, credited_at, with_scenario
from riskflow.notation import scientific
from riskflow.results.finding_codes import new_finding
from riskflow.results.sifs import SifResult
from riskflow.study.model import Scenario


def cast_by(other: SifResult, scenarios: list[Scenario], context: StudyContext) -> Iterator[Doubt]:
    """The doubts for the SIFs that are credited together with `other`, which does not pass.

    `scenarios` are those in which `other` is a SIF, a layer or a branch of a cause's tree.
    """
    missed = [check.name for check in other.checks if check.status == "missed"]
    # One that misses only its figure still gives that much.
    is_open = other.gaps or any(x.code != "scenario-total" for x in other.questions)
    is_sure = missed in ([], [other.checks[0].name]) and not is_open
    pfd = (
        context.sifs[other.id].calculation.conservative_failure_measure
        if is_sure and other.mode == "low"
        else None
    )
    state = "fails its verification" if other.verdict == "fail" else "is incomplete"
    remedy = "Resolve the other SIF, or take less credit for it."
    for scenario in scenarios:
        sifs = tuple(name for name in scenario.protectors if name != other.id)
        layers = [x for cause in scenario.causes for x in cause.layers if x.sif == other.id and x.pfd < 1]
        if layers and sifs:
            message = (
                f"{other.id} is credited with a PFD of {scientific(layers[0].pfd, against=pfd)}, but {state}"
            )
            message += f" with a PFDavg of {scientific(pfd, against=layers[0].pfd)}." if pfd else "."
            finding = new_finding("other-sif", scenario.id, message, remedy, str(layers[0].address), sifs)
            yield Doubt(finding, with_scenario(scenario.id, credited_at(layers, pfd or 1.0)))
        trees = (context.cause_tree(x.gate) for x in scenario.causes if x.gate and sifs)
        for tree, branch in ((x, y) for x in trees for y, sif in x.sifs.items() if sif == other.id):
            message = f"The gate {branch.gate} takes credit for {other.id}, which {state}."
            source = str(context.study.gates[branch.gate].origin)
            finding = new_finding("other-sif", scenario.id, message, remedy, source, sifs)
            yield Doubt(finding, tree.failing_at(branch, pfd or 1.0))
        if other.id in scenario.sifs and sifs and not is_sure:
            message = f"The allocation of the TMEL relies on {other.id}, which {state}."
            finding = new_finding("other-sif", scenario.id, message, remedy, str(scenario.origin), sifs)
            yield Doubt(finding, lambda x: replace(x, unsure=x.unsure | {other.id}), is_quiet=True)
