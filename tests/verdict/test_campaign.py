"""A short run of the campaign. `python -m tests.benchmarks.campaign` makes the long one."""

import pytest

from tests.support import campaign


@pytest.mark.slow
@pytest.mark.parametrize(("fails", "verdict"), [(True, "fail"), (False, "pass")])
def test_the_studies_have_the_verdict_that_simple_formulas_give(fails, verdict):
    assert {campaign.outcome(campaign.random_case(seed, fails=fails)) for seed in range(40)} == {verdict}


@pytest.mark.slow
@pytest.mark.parametrize("start", range(0, 300, 100))
def test_no_slip_that_leaves_a_trace_gives_a_pass(start):
    found = {seed: campaign.slipped(seed) for seed in range(start, start + 100)}
    assert {seed: slip for seed, (slip, result) in found.items() if result.startswith("pass")} == {}
    assert campaign.tally(found.values())["incomplete"] > 20  # so the slips do hide the failure


@pytest.mark.slow
def test_clutter_leaves_a_sound_study_passing():
    assert {seed: x for seed in range(100) if (x := campaign.cluttered(seed))[1] != "pass"} == {}
