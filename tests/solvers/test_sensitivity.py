"""Prices and ranges must predict what a fresh solve finds."""

import math
import random

import pytest

import xlsolver
from tests import books

COLUMNS = "ABCD"


def random_sheet(seed):
    """Row 1 has the decisions and row 2 their costs. Column H adds an input to each right side."""
    pick = random.Random(seed)
    point = [pick.uniform(1, 9) for _ in COLUMNS]
    cells = {f"{column}2": round(pick.uniform(-9, 9), 2) for column in COLUMNS} | {"F1": "=SUMPRODUCT(A1:D1,A2:D2)+5"}
    rules = [("SUM(A1:D1)", "<=", "", 60)]
    for relation in ("<=", ">=", "=", pick.choice(["<=", ">="])):
        weights, (other, factor) = (
            [round(pick.uniform(-3, 6), 2) for _ in COLUMNS],
            (pick.randrange(4), pick.choice([0, 1.5])),
        )
        level = sum(w * x for w, x in zip(weights, point, strict=True)) - factor * point[other]
        left = "+".join(f"{weight}*{column}1" for weight, column in zip(weights, COLUMNS, strict=True))
        rules.append((left, relation, f"{factor}*{COLUMNS[other]}1+", level + {"<=": 4, ">=": -4, "=": 0}[relation]))
    rules += [("A1", "<=", "", point[0] + 1), ("A1", ">=", "", point[0] - 2), ("B1", ">=", "", point[1] - 0.5)]
    for row, (left, relation, decisions, level) in enumerate(rules, 4):
        cells |= {f"G{row}": f"={left}{relation}{decisions}H{row}", f"H{row}": level}
    sense = "xs_max" if seed % 2 else "xs_min"
    return lambda **changes: xlsolver.solve(
        books.book(cells | changes, xs_adjust="A1:D1", xs_constraint="G4:G12", **{sense: "F1"}),
        solver="highs" if changes else "cbc",
        report=False,
    ), cells


def moves(line):
    """Most of the way to each end of the range, and a little past each end that it has."""
    for sign, reach in ((1, line.allowable_increase), (-1, line.allowable_decrease)):
        yield sign * min(reach, 20) * 0.95, True
        if reach < 20:
            yield sign * (reach + 0.05), False


@pytest.mark.parametrize("seed", range(16))
def test_a_right_hand_side_moves_the_objective_as_its_price_says(seed):
    solve, cells = random_sheet(seed)
    base = solve()
    for row, line in enumerate(base.constraints, 4):
        for move, inside in moves(line):
            objective = solve(**{f"H{row}": cells[f"H{row}"] + move}).objective
            assert (objective == pytest.approx(base.objective + move * line.shadow_price, abs=1e-7)) == inside, (
                line,
                move,
            )


@pytest.mark.parametrize("seed", range(16))
def test_a_cost_leaves_the_answer_alone_just_inside_its_range(seed):
    solve, cells = random_sheet(seed)
    base = solve()
    for column, line in zip(COLUMNS, base.variables, strict=True):
        assert line.objective_coefficient == cells[f"{column}2"]
        for move, inside in moves(line):
            objective = solve(**{f"{column}2": cells[f"{column}2"] + move}).objective
            assert (objective == pytest.approx(base.objective + move * line.value, abs=1e-7)) == inside, (line, move)


def test_a_model_of_bounds_alone_has_ranges_too():
    result = xlsolver.solve(books.mix({"H1": "=B2<=4", "D3": "=3*B2-2*C2"}, xs_constraint="H1"))
    assert result.constraints[0] == xlsolver.Constraint("Plan!B2", "Make Chairs", 4, "<=", 4, 0, 3, math.inf, 4)
    assert [(line.reduced_cost, line.allowable_increase, line.allowable_decrease) for line in result.variables] == [
        (3, math.inf, 3),
        (-2, 2, math.inf),
    ]


@pytest.mark.parametrize(
    ("cells", "warning"), [({"F6": 6}, "degenerate"), ({"D3": "=2*B2+2*C2"}, "not be unique"), ({}, None)]
)
def test_a_degenerate_or_tied_optimum_is_flagged(cells, warning):
    assert [warning in text for text in xlsolver.solve(books.mix(cells)).warnings] == [True] * bool(warning)


def test_an_integer_model_has_its_bound_and_prices_with_the_integers_held(run):
    result = xlsolver.solve(books.example("facility_location"))
    assert (result.bound, result.gap, result.integers_held) == (4570, 0, True)
    assert [line.shadow_price for line in result.constraints[-3:]] == [20, 15, 18]
    assert "integers held" in run("solve", books.example("facility_location"), "--dry-run").out
    assert xlsolver.solve(books.example("facility_location"), relax=True).objective == pytest.approx(4160)
