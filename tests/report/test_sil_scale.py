"""The drawing of a SIF's target against what it achieves."""

import re

from riskflow.report.figures.charts import sil_scale
from tests.verdict.test_conditions import result, tolerating


def test_no_line_strikes_out_the_achieved_figure():
    sif = result(tolerating(result().pfd * 0.01 / 1.2))  # a near miss, so that the two marks are close
    assert sif.advised
    shapes = sil_scale(sif).shapes
    label = next(x for _, x, text in shapes if text.startswith("Achieved"))
    lines = [[*map(float, re.findall(r"[\d.]+", x["d"]))] for _, x, _ in shapes if "stroke-width" in x]
    near = [(top, bottom) for x, top, _, bottom in lines if abs(x - label["x"]) < 45]
    assert any(top > label["y"] for top, _ in near)
    assert all(bottom < label["y"] - 9 or top > label["y"] for top, bottom in near)
