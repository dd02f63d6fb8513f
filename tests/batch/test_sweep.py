import datetime

import openpyxl
import pytest

import xlsolver
from tests import books
from xlsolver.hosts.saved.cells import SavedSheet


@pytest.fixture
def path(tmp_path):
    return books.saved(books.mix({"F6": "=H1*3", "H1": 3, "H2": "=B2*10"}, Größe="F7"), tmp_path)


def test_set_changes_an_input_and_what_depends_on_it(path, run):
    ran = run("solve", path, "--set", "Plan!H1=1.5", "--set", "größe=300%", "--json", "--in-place")
    assert books.json_lines(ran.out)[0]["objective"] == 6.5
    assert [books.shown(path, address) for address in ("H1", "F6", "F7")] == [1.5, 4.5, 3]


def test_inputs_take_ranges_dates_and_text_that_stays_text():
    workbook = books.mix({"F7": "=DAY(H1)"})
    result = xlsolver.solve(workbook, inputs={"F5:F6": [3, 9], "H1": datetime.date(2027, 1, 4), "H2": "=1+1"})
    assert (
        result.objective == 8
        and workbook["Plan"]["H2"].data_type == "s"
        and "Plan!H1 and Plan!H2: blank" in result.warnings[0]
    )


@pytest.mark.parametrize(
    ("given", "told"),
    [("F5=1,5", "needs a number"), ("B2=1", "decision cell"), ("Nope=1", "neither a cell"), ("F5", "no cell and =")],
)
def test_a_wrong_input_is_wrong_usage(path, run, given, told):
    ran = run("solve", path, "--set", given)
    assert ran.code == 2 and told in ran.err


def test_each_row_equals_a_separate_solve_and_the_book_is_read_once(path, monkeypatch):
    loads, load = [], SavedSheet.load
    monkeypatch.setattr(SavedSheet, "load", lambda self: loads.append(1) or load(self))
    rows = xlsolver.sweep(path, vary={"F5": [-1, 2, 4.5], "H1": [1, 3]}, watch=["B2", "H2"])
    assert len(loads) == 1 and [row["Status"] for row in rows[:3]] == ["infeasible", "infeasible", "optimal"]
    for hours, wood, status, objective, chairs, tenfold, _ in map(dict.values, rows):
        alone = xlsolver.solve(path, inputs={"F5": hours, "H1": wood})
        made = alone.variables[0].value if alone.variables else None
        assert (status, objective, chairs, tenfold) == (alone.status, alone.objective, made, made and made * 10)


def test_one_input_gets_a_line_and_two_a_shaded_grid(path, run, tmp_path):
    assert run("sweep", path, "--vary", "F5=-0.1:0.3:0.1", "-o", out := tmp_path / "out.xlsx").code == 0
    assert [row[0] for row in openpyxl.load_workbook(out)["Sweep"].values] == [
        "Labour (Plan!F5)",
        -0.1,
        0,
        0.1,
        0.2,
        0.3,
    ]
    assert b"lineChart" in books.parts_of(out)["xl/charts/chart1.xml"]
    assert run("sweep", path, "--vary", "F5=2:4:1", "--vary", "Größe=6:2:-4", "--jobs", 2, "-o", out).code == 0
    grid = openpyxl.load_workbook(out)["Chart"]
    assert list(grid.values)[3:] == [(None, 6, 2), (2, 6, 5), (3, 9, 7), (4, 11, pytest.approx(25 / 3))]
    assert [rule.type for each in grid.conditional_formatting for rule in each.rules] == ["colorScale"]


@pytest.mark.parametrize(
    "arguments", [["--vary", "F5=1:5:-1"], ["--vary", "F5=1:5:0"], ["--vary", "F5=1:nan:1"], ["--vary", "B2=1:2:1"], []]
)
def test_a_sweep_that_makes_no_sense(path, run, tmp_path, arguments):
    assert run("sweep", path, *arguments, "-o", tmp_path / "out.csv").code == 2 and not (tmp_path / "out.csv").exists()


def test_results_never_replace_the_workbook(path, run):
    assert "would overwrite" in run("sweep", path, "--vary", "F5=1:2:1", "-o", path).err


CLEAN = "Scenario,Plan!F5,Größe\nlow,2.5,6\nhigh,1200.25,\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def swept(path, data, name="table.csv"):
    path.with_name(name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return xlsolver.sweep(path, table=path.with_name(name))


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace("1200", "1\xa0200").replace("\n", ";\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("Größe", "Größe,Remarks").replace(",6", ",6,as agreed"),
        CLEAN.replace("1200.25", '"1,200.25"').replace("2.5", "250%"),
        CLEAN.replace(",", " , "),
        "Q1\n\nOur scenarios, second draft\n,,\n" + CLEAN.replace("\n", "\n\n"),
    ],
)
def test_a_table_as_people_save_it(path, data):
    assert swept(path, data) == swept(path, CLEAN) and [row["Objective"] for row in swept(path, CLEAN)] == [7.5, 13]


def test_a_table_in_a_workbook_or_with_one_column(path, tmp_path):
    cells = {
        "A1": "Title",
        "B3": "Scenario",
        "C3": "Plan!F5",
        "D3": "Größe",
        "B4": "low",
        "C4": "=5/2",
        "D4": 6,
        "B6": "high",
        "C6": 1200.25,
    }
    assert xlsolver.sweep(path, table=books.saved(books.book(cells), tmp_path, "table.xlsx")) == swept(path, CLEAN)
    assert [row["Objective"] for row in swept(path, "F5\n2,5\n3\n")] == [7.5, 9]
    assert xlsolver.sweep(path, table=[{"F5": 2.5}, {"Größe": 2}])[0]["Objective"] == 7.5


@pytest.mark.parametrize(
    ("data", "told"),
    [
        ("F5;F7\n1.200;3\n", 'line 2: "1.200" could be 1.2 or 1200'),
        ("F5;F7\n1,5;2.5\n", "mixes decimal marks"),
        ("F5,F7\n1,5,2\n", "line 2: a value stands under no heading"),
        ("F5,Hours\n1,2\n", '"Hours" is neither a cell nor'),
        ("F5,Plan!F5\n1,2\n", "same cell"),
        ("F5\nlots\n", "Scenario 1: Plan!F5 needs a number"),
        ("Scenario,F5\n", "from 1 to"),
        ("Часы\n1\n".encode("cp1251"), "save it as CSV UTF-8"),
    ],
)
def test_a_table_that_is_ambiguous_or_wrong_names_the_cause(path, data, told):
    with pytest.raises(xlsolver.XlsolverError, match=told):
        swept(path, data)
