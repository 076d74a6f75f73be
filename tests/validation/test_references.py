"""The calculations against published figures and independent models."""

import pytest

from tests import comparisons


def worst(pairs):
    return max(pairs, key=lambda pair: pair.error)


def test_bouasla_figures_to_their_five_digits():
    assert worst(comparisons.bouasla()).error < 4e-5


def test_skikda_time_dependent_table():
    assert worst(comparisons.skikda_time_dependent()).error < 1e-4


@pytest.mark.parametrize("measure", ["pfd", "pfh"])
def test_every_annex_b_row(measure):
    pairs = comparisons.annex_b_table(measure)
    assert len(pairs) > 200
    assert [pair for pair in pairs if not pair.agrees_to_two_digits] == []


def test_annex_b_coverage_and_whole_sif_examples():
    assert [pair for pair in comparisons.annex_b_examples() if not pair.agrees_to_two_digits] == []


def test_pfd_against_a_markov_model():
    assert worst(comparisons.markov_pfd()).error < 0.01


def test_tree_failure_frequency_against_a_markov_model():
    assert worst(comparisons.markov_pfh()).error < 0.01


def test_spurious_trips_at_boukroumas_designs():
    assert worst(comparisons.boukrouma()).error < 4e-5


@pytest.mark.slow
def test_the_aralia_trees():
    found = comparisons.aralia()
    assert len(found) == 26
    assert [pair for pair, _ in found if pair.error > 5e-6] == []
    assert [pair for _, pair in found if pair and pair.actual != pair.expected] == []


def test_figures_that_others_have_published():
    pairs = comparisons.published_figures()
    assert len(pairs) > 20 and [pair for pair in pairs if pair.error > 0.04] == []
