"""Tables of slips. Each kind has its edits, the values that hold a SIF up, and those that pass."""

import pytest

from tests.verdict.test_conditions import result


def cases(kinds):
    every = [(kind, x, n == 1) for kind, own in kinds.items() for n in (1, 2) for x in own[n]]
    return pytest.mark.parametrize(("kind", "value", "is_a_slip"), every, ids=str)


def check(edits, is_a_slip):
    sif = result(*edits)
    assert (sif.verdict, bool(sif.questions)) == (("incomplete", True) if is_a_slip else ("pass", False))
