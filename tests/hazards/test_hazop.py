import pytest

from riskflow.report.html.rank_colours import rank_colours
from tests.support.helpers import assess, codes, problems, rows_of
from tests.support.matrices import MATRIX

GRID = rows_of(MATRIX)
SHAPES = {
    "as drawn": GRID,
    "transposed": list(zip(*GRID, strict=True)),
    "ascending": [GRID[0], *GRID[:0:-1]],
    "labels below": [*GRID[1:], ["", *GRID[0][1:]]],
    "under a title": [["Company matrix"], ["", "Likelihood"], *GRID],
}


def text(grid):
    return "\n".join("¦".join(row) for row in grid)


def entry(severity, likelihood):
    return [{"Cause": "c", "Consequence": "d", "Severity": severity, "Likelihood": likelihood}]


@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_gives_the_same_ranks(shape):
    hazop = entry("G3", 2) + entry("G2", 2) + entry("G1", 1) + entry("G3", 3)
    results = assess(risk_matrix=text(SHAPES[shape]), hazop=hazop)
    assert [item.risk for item in results.hazop] == ["H", "L", "M", "M"]
    assert [item.id for item in results.hazop] == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("likelihood", "expected"),
    [("1", "1"), ("5e-3", "2"), ("1e-2", "1"), ("1e-4", "2"), ("3/yr", "1"), ("1e-9 /h", "3"), ("TOP", "2")],
)
def test_a_likelihood_is_a_class_a_frequency_or_a_gate(likelihood, expected):
    results = assess(
        risk_matrix=MATRIX,
        hazop=entry("catastrophic", likelihood),
        gates="Gate ¦ Type ¦ Inputs\n TOP ¦ AND ¦ F, P",
        events="Event ¦ Frequency ¦ Probability\n F ¦ 0.1 ¦\n P ¦ ¦ 0.01",
    )
    assert (results.hazop[0].severity, results.hazop[0].likelihood) == ("G3", expected)


@pytest.mark.parametrize(
    ("severity", "likelihood", "cell"), [("G7", 1, "C2"), ("G1", 7, "D2"), ("G1", "x", "D2")]
)
def test_a_class_that_is_not_on_the_matrix(severity, likelihood, cell):
    (problem,) = problems(risk_matrix=MATRIX, hazop=entry(severity, likelihood))
    assert problem.source == f"hazop.csv!hazop!{cell}"


def test_an_entry_that_cannot_be_ranked_is_reported():
    results = assess(risk_matrix=MATRIX, hazop=entry("G1", None))
    assert results.hazop[0].risk is None
    assert "unranked" in codes(results)


@pytest.mark.parametrize(
    ("corner", "risk"), [("Severity \\ Likelihood", "b"), ("Likelihood \\ Severity", "c")]
)
def test_the_corner_names_the_axes_where_nothing_else_does(corner, risk):
    results = assess(risk_matrix=f"{corner} ¦ 1 ¦ 2\n 1 ¦ a ¦ b\n 2 ¦ c ¦ d", hazop=entry(1, 2))
    assert (results.hazop[0].risk, results.findings) == (risk, ())


def test_axes_that_nothing_names_get_a_warning():
    assert "matrix-axes" in codes(assess(risk_matrix="x ¦ 1 ¦ 2\n 1 ¦ a ¦ b\n 2 ¦ c ¦ d", hazop=entry(1, 2)))


def test_faults_in_the_matrix():
    found = problems(
        risk_matrix=MATRIX.replace("¦ M\n", "¦\n").replace("> 1e-2", "> 1e-3"), hazop=entry("G1", 1)
    )
    assert [problem.source[-2:] for problem in found] == ["D1", "D4"]


def test_ranks_with_no_telling_names_are_coloured_by_their_place():
    numbered = MATRIX.replace("¦ H", "¦ I").replace("¦ M", "¦ II").replace("¦ L", "¦ III")
    by_place = rank_colours(assess(risk_matrix=numbered).matrix)
    by_name = rank_colours(assess(risk_matrix=MATRIX).matrix)
    assert (by_place["I"], by_place["III"]) == (by_name["H"], by_name["L"])
