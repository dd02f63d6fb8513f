"""xlsolver mark"""

import openpyxl
import pytest

import xlsolver
from tests import books

PLAIN = {address: value for address, value in books.MIX.items() if address[0] != "E"}


@pytest.fixture
def path(tmp_path):
    return books.saved(books.book(PLAIN), tmp_path)


def names(path):
    return {name: each.attr_text for name, each in openpyxl.load_workbook(path).defined_names.items()}


def test_four_marks_make_a_model(run, path):
    for kind, cells in (("adjust", "B2:C2"), ("max", "Plan!D3"), ("<=", "E5:E7"), ("dual", "G5:G7"), ("dual", "B9:C9")):
        assert run("mark", path, kind, cells).code == 0
    assert books.shown(path, "E5") == "<="
    assert xlsolver.solve(path, path).objective == 11
    assert [books.shown(path, address) for address in ("G5", "G7", "B9")] == [2, 0.5, 0]


def test_the_format_of_marks_and_indicator_is_fixed(run, path):
    for kind, cells in (("int", "B2:C2"), ("min", "D3"), ("ge", "E5"), ("eq", "E6"), ("dual", "G5:G6")):
        run("mark", path, kind, cells)
    assert names(path) == {
        **{"xs_int": "Plan!$B$2:$C$2", "xs_min": "Plan!$D$3"},
        **{"xs_constraint_Prices1": "Plan!$E$5:$E$6", "xs_dual_Prices1": "Plan!$G$5:$G$6"},
    }
    assert [cell.value for (cell,) in openpyxl.load_workbook(path)["Plan"]["E5:E6"]] == [
        '=IF(ABS(D5-F5)<=0.000001*MAX(1,ABS(F5)),"=>=",IF(D5>=F5,">=","Not >="))',
        '=IF(ABS(D6-F6)<=0.000001*MAX(1,ABS(F6)),"=","Not =")',
    ]


def test_a_new_mark_displaces_an_old_one_and_unmark_cuts_a_hole(run, path):
    for kind, cells in (("bin", "H1:J3"), ("adjust", "H1:J1"), ("unmark", "I2:J3"), ("max", "D3"), ("min", "D5")):
        run("mark", path, kind, cells)
    assert names(path) == {"xs_bin": "Plan!$H$2:$H$3", "xs_adjust": "Plan!$H$1:$J$1", "xs_min": "Plan!$D$5"}


@pytest.mark.parametrize(("kind", "cells"), [("le", "E5"), ("adjust", "D3"), ("adjust", "A2"), ("dual", "F5")])
def test_a_filled_cell_is_not_overwritten_unasked(run, tmp_path, kind, cells):
    path = books.saved(books.mix(), tmp_path)
    before, ran = path.read_bytes(), run("mark", path, kind, cells)
    assert ran.code == 2 and f"Plan!{cells}" in ran.err and "--overwrite" in ran.err and path.read_bytes() == before
    assert run("mark", path, kind, cells, "--overwrite").code == 0


def test_a_second_sheet_with_its_own_objective_becomes_a_second_model(run, tmp_path):
    path = books.saved(books.fill(books.book(PLAIN), "Next", PLAIN | {"F5": 3}), tmp_path)
    for sheet in ("Plan", "Next"):
        for kind, cells in (("adjust", "B2:C2"), ("max", "D3"), ("le", "E5:E7")):
            run("mark", path, kind, f"{sheet}!{cells}")
    assert [result.objective for result in xlsolver.solve_all(path)] == [11, 9]


@pytest.mark.parametrize(
    ("kind", "cells", "told"),
    [
        ("big", "B2", "no kind of mark"),
        ("max", "D3:D4", "one cell"),
        ("adjust", "Nope!B2", "no sheet"),
        ("adjust", "B:B", "too large"),
        ("le", "K20", "no numbers beside it"),
        ("dual", "K20", "No constraints"),
        ("adjust", "what", "neither a cell"),
    ],
)
def test_a_mark_that_makes_no_sense(run, path, kind, cells, told):
    ran = run("mark", path, kind, cells)
    assert ran.code and told in ran.err
