"""Export, import, and the way back."""

import math
import re

import numpy as np
import openpyxl
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlsolver
from tests import books, office
from tests.formats import peers
from xlsolver.formats.algebraic_writers import row_sides
from xlsolver.formats.files import model_text, read_model
from xlsolver.formats.mps_reader import Picks
from xlsolver.formats.names import legal_names
from xlsolver.layout import imported
from xlsolver.model.model import Matrix, Model, Naming

NUMBERS = st.one_of(st.integers(-9, 9).map(float), st.floats(-1e15, 1e15, allow_subnormal=False))
LABELS = st.one_of(
    st.text(max_size=20), st.sampled_from(["e4", "End", "st", "inflow", "RHS", "a b", "A_b", "xs_const"])
)


@st.composite
def spans(draw):
    low, high = sorted(draw(st.integers(-90, 90)) / 4 for _ in range(2))
    return draw(st.sampled_from([(low, math.inf), (-math.inf, high), (low, high), (low, low)]))


@st.composite
def models(draw):
    count = draw(st.integers(1, 5))
    rows = draw(st.lists(st.dictionaries(st.integers(0, count - 1), NUMBERS), min_size=1, max_size=4))
    whole = np.array([draw(st.booleans()) for _ in range(count)])
    bounds = np.array(
        [draw(spans() | st.sampled_from([(0, math.inf), (-math.inf, math.inf), (0, 1)])) for _ in whole], float
    )
    bounds[whole] = np.round(bounds[whole])
    sides, cost = np.array([draw(spans()) for _ in rows]), np.array([draw(NUMBERS) for _ in whole])
    model = Model(draw(st.booleans()), cost, draw(NUMBERS), *bounds.T, whole, Matrix.from_rows(rows), *sides.T)
    return model, Naming(draw(LABELS), draw(LABELS), [draw(LABELS) for _ in whole], [draw(LABELS) for _ in rows])


def meaning(model):
    columns = [array.tolist() for array in (model.cost, model.lower, model.upper, model.integer)]
    return model.maximise, model.constant, columns, [(model.matrix.row(row), *side) for row, *side in row_sides(model)]


@pytest.mark.parametrize(("suffix", "classic"), [(".lp", False), (".lp", True), (".mps", False), (".ltx", False)])
@given(drawn=models())
def test_write_then_read_gives_the_same_model(suffix, classic, drawn):
    text, _ = model_text(*drawn, suffix, classic)
    for name in ("model" + suffix, "-"):
        assert meaning(read_model(text.encode(), name, Picks()).model) == meaning(drawn[0])


@given(st.lists(LABELS | st.sampled_from(["same", "x3"]), max_size=150), st.sampled_from([8, 16, 64]))
def test_names_are_legal_and_unique(labels, length):
    names = legal_names(labels, "x", length)
    assert len({name.lower() for name in names}) == len(labels)
    assert all(
        re.fullmatch(r"(?i)(?!e\d|inf|end$|st$)[a-z]\w*", name, re.ASCII) and len(name) <= length for name in names
    )


def awkward():
    """A constant, a free and a whole decision, an unused one, a constant constraint, and labels that are traps."""
    cells = {
        "A2": "Größe\n工場",
        "B1": "e4",
        "C1": "end",
        "A5": "inflow",
        "A6": "Subject To",
        "A7": "Ресурс" * 40,
        "D6": 1,
    }
    cells |= {"D3": "=3*B2+2*C2/3+100.5", "F7": 11, "H1": "=C2<=1/3"}
    return books.mix(cells, xs_int="B2", xs_free="C2", xs_adjust="K9", xs_constraint_More="H1")


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("classic", [False, True])
@pytest.mark.filterwarnings("ignore:Digits")
def test_other_solvers_find_the_same_optimum(suffix, classic, tmp_path):
    xlsolver.read(awkward()).write(path := tmp_path / f"model{suffix}", classic=classic)
    optimum = xlsolver.solve(awkward()).objective * (-1 if suffix == ".mps" else 1)
    assert peers.optima(path, fixed=classic) == pytest.approx([optimum] * 3)


def test_an_export_is_readable_and_maps_names_to_cells(run, tmp_path):
    assert run("export", books.saved(books.mix({"A6": "Дерево"}), tmp_path), tmp_path / "mix.lp").code == 0
    text = (tmp_path / "mix.lp").read_text()
    assert "\\ Derevo = Plan!D6 Дерево\n" in text and " Derevo: Make_Chairs + 3 Make_Tables <= 9\n" in text


def test_classic_files_keep_the_old_limits(run, tmp_path):
    path = books.saved(awkward(), tmp_path)
    run("export", path, tmp_path / "m.lp", "--classic")
    lines = (tmp_path / "m.lp").read_text().splitlines()
    assert max(map(len, lines)) <= 255 and not re.search(
        r"[A-Za-z]\w{16}", " ".join(line for line in lines if line[0] != "\\")
    )
    assert "Digits of 2 numbers were lost" in run("export", path, tmp_path / "m.mps", "--classic").err
    cards = [line.ljust(61) for line in (tmp_path / "m.mps").read_text().splitlines() if line[0] == " "]
    assert {card[12:14] + card[22:24] + card[36:39] + card[47:].strip() for card in cards} == {" " * 7}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_to_pulp():
    problem = xlsolver.read(books.example("facility_location")).to_pulp()
    problem.solve(pulp.PULP_CBC_CMD(msg=False))
    assert problem.objective.value() == 4570 and "Depot_1_Open" in problem.variablesDict()


MIXED = """max 3 x + 2 y - z + 4 b + 0.12345678901234568 w + 7 st
 @cap: x + y <= 9.5
 range: 1 <= x - z <= 6
 empty: 0 x >= -1
bounds -2 <= y <= 3  z free  w = 1
general x binary b"""


@pytest.mark.parametrize(("columns", "sheets"), [(25, ["Model"]), (0, ["Variables", "Constraints", "Terms"])])
def test_import_makes_a_marked_workbook_with_live_formulas(columns, sheets, run, tmp_path, monkeypatch):
    monkeypatch.setattr(imported, "_GRID_COLUMNS", columns)
    (text := tmp_path / "mixed.lp").write_text(MIXED)
    assert run("import", text, path := tmp_path / "mixed.xlsx").code == 0
    assert openpyxl.load_workbook(path).sheetnames == sheets
    result = xlsolver.solve(path, path)
    assert result.objective == pytest.approx(xlsolver.solve(text).objective, rel=1e-15)
    [recalculated] = office.convert([path], tmp_path / "out")
    assert books.shown(recalculated, *result.objective_cell.split("!")[::-1]) == pytest.approx(result.objective)
