"""One study in many layouts gives the same figures or a question, and never other figures."""

import tempfile
from functools import cache
from pathlib import Path

import pytest
from pytest import approx

import riskflow
from tests.support.layouts import (
    CAUSES,
    LANGUAGES,
    LOPA_SHAPES,
    PFDS,
    REQUIRED,
    SIL_SHAPES,
    lay_out,
    random_layout,
)

SEEDS = range(32)


@cache
def outcome(layout):
    """The results, or None where riskflow stops to ask."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            return riskflow.assess(riskflow.load_study(lay_out(layout, Path(folder))))
        except riskflow.StudyError:
            return None


def gives_figures(layout):
    results = outcome(layout)
    return results is not None and {x.id for x in results.sifs if x.verdict != "incomplete"} == set(PFDS)


def check(layout):
    if (results := outcome(layout)) is None:
        return
    assert {sif.id for sif in results.sifs} == set(PFDS), layout
    for sif in results.sifs:
        if sif.verdict != "incomplete":
            assert sif.pfd == approx(PFDS[sif.id], rel=0.01), layout
            assert sif.required_pfd == approx(REQUIRED[sif.id]), layout
            assert sif.verdict == ("pass" if PFDS[sif.id] <= REQUIRED[sif.id] else "fail"), layout
    if gives_figures(layout):
        causes = [(x.name, x.mitigated_frequency) for scenario in results.scenarios for x in scenario.causes]
        assert sorted(causes) == sorted((x.name, approx(x.mitigated)) for _, x in CAUSES), layout
        assert len(results.hazop) == (len(CAUSES) if layout.lopa == "with HAZOP" else 0), layout
        assert results.matrix is None, layout
        assert all(x.agrees for x in results.own_results), layout


def test_the_figures_that_are_expected():
    assert approx({"SIF-11": 1 / 60, "SIF-12": 1 / 200, "SIF-13": 1 / 800}) == REQUIRED
    # 300e-9 × 4380 + 40e-9 × 8760 + 600e-9 × (0.9 × 4380 + 0.1 × 52560)
    assert PFDS["SIF-11"] == approx(1.314e-3 + 3.504e-4 + 5.5188e-3)
    assert [PFDS[sif] <= REQUIRED[sif] for sif in PFDS] == [True, True, False]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_figures_or_a_question(seed):
    check(random_layout(seed))


@pytest.mark.slow
def test_most_layouts_give_figures():
    answered = [layout for layout in map(random_layout, SEEDS) if gives_figures(layout)]
    assert len(answered) >= 0.75 * len(SEEDS)
    assert {layout.lopa for layout in answered} == set(LOPA_SHAPES)
    assert {layout.sil for layout in answered} == set(SIL_SHAPES)
    assert {layout.language for layout in answered} == set(LANGUAGES)
