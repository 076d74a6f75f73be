"""`diff` tells old figures from new, and does not take a change of wording for a change of result."""

import pytest

from riskflow.evidence.result_diff import changed_results

OLD = "The pass rests on the waiver of bpcs-rate (S). Without it, its PFD would be 2.8905e-3 against a required 0.01."
NEW = (
    "The pass depends on the waiver of bpcs-rate (S). "
    "Without it, the PFDavg would be 2.89E-03 against a target of 1.00E-02."
)


def content(**figures):
    sif = {"id": "F", "mode": "low", "upgrades": [], "checks": [], "subsystems": [], "tree": None, **figures}
    empty = ("scenarios", "hazop", "trees", "event_trees", "nets", "outcomes", "findings")
    return {"sifs": [sif]} | {key: [] for key in empty}


@pytest.mark.parametrize(
    ("note", "differs"),
    [(NEW, False), (NEW.replace("2.89", "3.10"), True), (NEW.replace("(S)", "(T)"), True), (None, True)],
)
def test_a_waiver_note_differs_only_by_its_waivers_and_figures(note, differs):
    assert bool(changed_results(content(waiver_note=OLD), content(waiver_note=note))) is differs


@pytest.mark.parametrize(
    ("new", "shown"), [(2e-3, ("6.80E-03", "2.00E-03")), (6.79571e-3, ("6.79570E-03", "6.79571E-03"))]
)
def test_figures_have_the_digits_that_tell_them_apart(new, shown):
    (change,) = changed_results(content(pfd=6.7957e-3), content(pfd=new))
    assert (change.old, change.new) == shown
