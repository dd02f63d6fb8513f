"""The buttons on a real LibreOffice document: through xlwings as in Excel, and as the extension calls them."""

import shutil

import openpyxl
import pytest

import xlsolver
from tests import books
from tests.addin import live_office
from tests.addin.uno_engine import xlwings_book
from xlsolver.addin import actions, excel
from xlsolver.addin.calc import CalcWindow
from xlsolver.addin.memory import Memory
from xlsolver.book.address import parse_area
from xlsolver.hosts.live import spreadsheet


class User:
    """Reads the dialogs, and gives the answers that a test has lined up."""

    def __init__(self):
        self.told, self.statuses, self.answers, self.opened = [], [], [], []

    def status(self, text):
        self.statuses.append(text)

    def tell(self, message, is_fault=False):
        self.told.append(("fault: " if is_fault else "") + message)

    def confirm(self, question):
        self.told.append(question)
        return self.answers.pop(0)

    def ask(self, title, fields):
        answers = [self.answers.pop(0) for _ in fields]
        return (
            None
            if None in answers
            else [kept if new is ... else new for new, kept in zip(answers, fields.values(), strict=True)]
        )

    def ask_path(self, suggestion, kinds):
        return self.answers.pop(0)

    def open_file(self, path):
        self.opened.append(str(path))


class ScriptedCalc(User, CalcWindow):
    def __init__(self, calc):
        User.__init__(self)
        CalcWindow.__init__(self, calc)


class Desk:
    def __init__(self, calc, folder, through_xlwings):
        self.calc, self.call, self.folder = calc, calc.call, folder
        self.user = User() if through_xlwings else ScriptedCalc(calc)
        self.book = xlwings_book(calc, self.user, folder) if through_xlwings else None
        self.window = excel.ExcelWindow(self.book) if through_xlwings else self.user

    def open(self, workbook):
        is_new = isinstance(workbook, openpyxl.Workbook)
        self.call("load", str(books.saved(workbook, self.folder) if is_new else shutil.copy(workbook, self.folder)))

    def area(self, address):
        return parse_area(address, self.call("active_sheet"))

    def click(self, button, selection=None, *answers):
        if selection:
            self.call("select_all", list(map(self.area, selection.split(","))))
        self.user.answers[:] = answers
        return actions.press(button, self.window)

    def __getitem__(self, address):
        return self.calc.values(self.area(address))

    def copy(self, **options):
        self.call("save_copy", str(self.folder / "copy.xlsx"))
        return openpyxl.load_workbook(self.folder / "copy.xlsx", **options)


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    with live_office.running(tmp_path_factory.mktemp("office"), "--headless") as running:
        yield running


@pytest.fixture(params=["xlwings", "extension"])
def desk(request, calc, tmp_path, monkeypatch):
    monkeypatch.setattr(actions, "GLANCE", 0)
    return Desk(calc, tmp_path, request.param == "xlwings")


@pytest.fixture
def xlwings_desk(calc, tmp_path):
    return Desk(calc, tmp_path, True)


def unmarked():
    return books.book({address: value for address, value in books.MIX.items() if address[0] != "E"})


def cells_of(workbook):
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in workbook
        for row in sheet
        for cell in row
        if cell.value is not None
    }


@pytest.mark.parametrize("name", books.EXAMPLES)
def test_solve_gives_the_same_cells_as_the_headless_run(desk, name, tmp_path):
    xlsolver.solve(books.example(name), tmp_path / "headless.xlsx")
    desk.open(books.example(name))
    assert desk.click("solve") == "optimal", desk.user.told
    headless = cells_of(openpyxl.load_workbook(tmp_path / "headless.xlsx", data_only=True))
    assert cells_of(desk.copy(data_only=True)) == pytest.approx(headless, abs=1e-9)
    assert desk.user.statuses[0].startswith("xlsolver") and desk.user.statuses[-1] is None


def test_a_model_in_five_clicks_and_back_again(desk):
    desk.open(unmarked())
    for button, selection in (
        ("adjustable", "B2,C2"),
        ("maximise", "D3"),
        ("at_most", "E5:E7"),
        ("dual_values", "G5:G7"),
    ):
        desk.click(button, selection)
    assert not desk.user.told
    desk.click("solve")
    assert desk["B2:C2"] + desk["D3"] + desk["G5:G7"] == [3, 1, 11, 2, 0, 0.5]
    assert desk["E5:E7"] == ["=<=", "<=", "=<="]
    assert "Maximum: 11" in desk.user.told[-1] and desk.call("active_sheet") == "Plan"
    desk.click("solve")
    assert desk.call("sheet_names") == ["Plan", "xlsolver Report"]
    desk.click("unmark", "E7")
    desk.click("solve")
    assert desk["B2:C2"] + desk["E7"] == [4, 0, None]
    desk.click("restore")
    assert desk["B2:C2"] == [3, 1]
    desk.click("restore")
    assert "nothing to restore" in desk.user.told[-1]


@pytest.mark.parametrize(
    ("clicks", "objective"),
    [
        ([("integer", "B2:C2"), ("maximise", "D3"), ("at_most", "E5:E7")], 11),
        ([("binary", "B2:C2"), ("maximise", "D3")], 5),
        ([("free", "B2:C2"), ("minimise", "D3"), ("at_least", "E5"), ("equal", "E6")], 9.5),
    ],
)
def test_each_marking_button(desk, clicks, objective):
    desk.open(unmarked())
    for click in clicks:
        desk.click(*click)
    assert desk.click("solve") == "optimal", desk.user.told
    assert desk["D3"] == [objective]


def test_a_book_that_was_never_saved_is_solved_with_its_unsaved_edits(desk):
    desk.call("load", None)
    desk.calc.write(desk.area("A1:D1"), [0.0, None, None, 7.0])
    desk.calc.write_formulas(desk.area("B1"), ["2*A1"])
    for click in (("adjustable", "A1"), ("maximise", "B1"), ("at_most", "C1"), ("solve",)):
        desk.click(*click)
    assert desk["A1:B1"] == [3.5, 7]


def test_marking_asks_before_it_overwrites(desk):
    desk.open(books.mix({"E6": "mine"}, xs_constraint=None))
    desk.click("at_most", "E6", False)
    assert "would overwrite Plan!E6" in desk.user.told[-1] and desk["E6"] == ["mine"]
    desk.click("at_most", "E6", True)
    assert desk["E6"] == ["<="]


def test_a_fault_is_told_and_its_cell_selected(desk):
    desk.open(books.mix({"D6": "=B2*C2"}))
    for button in ("solve", "check"):
        desk.click(button, "A1")
        assert desk.user.told[-1].startswith("fault: ") and "Plan!D6 is not linear" in desk.user.told[-1]
        assert desk.call("selection") == [["Plan", 6, 4, 6, 4]]
    assert desk.call("sheet_names") == ["Plan"]


def test_an_infeasible_model_tells_its_conflict_and_keeps_its_cells(desk):
    desk.open(books.mix({"B2": 7, "E6": ">=", "F6": 20}))
    assert desk.click("solve") == "infeasible"
    assert "Plan!F5, by 2.6667" in desk.user.told[-1] and desk["B2"] == [7]


def test_a_protected_sheet_changes_all_or_nothing_and_settings_come_back(desk):
    desk.open(books.mix(xs_dual="G5:G7"))
    desk.call("unlock", desk.area("B2:C2"))
    desk.call("protect", "Plan")
    assert desk.click("solve") == "error"
    assert "Plan!G5:G7 cannot be changed" in desk.user.told[-1] and desk["B2:C2"] == [0, 0]
    assert desk.call("automatic") is True
    assert not desk.book or (desk.book.app.screen_updating and desk.book.app.enable_events)


def test_manual_calculation_stays_manual_and_the_sheet_is_still_fresh(desk):
    desk.open(books.mix())
    desk.call("automatic", False)
    desk.click("solve")
    assert desk["D3"] == [11] and desk.call("automatic") is False


def test_a_protected_structure_costs_only_the_report(desk):
    desk.open(books.mix())
    desk.call("protect", None)
    assert desk.click("solve") == "optimal"
    assert desk["D3"] == [11] and "report sheet could not be written" in desk.user.told[-1]


def test_a_second_click_during_a_solve_is_turned_away(desk):
    desk.open(books.mix())
    with Memory(desk.window.identity()).alone():
        desk.click("solve")
    assert "still working" in desk.user.told[-1] and desk["B2"] == [0]


@pytest.mark.parametrize(("address", "told"), [("B2", "was changed while"), ("F3", "taken back")])
def test_an_edit_during_the_solve_is_noticed(desk, monkeypatch, address, told):
    def typing_first(sheets, book, edits):
        desk.calc.write(desk.area(address), [5.0])
        return spreadsheet.apply_edits(sheets, book, edits)

    desk.open(books.mix({"D3": "=3*B2+2*C2+F3"}))
    monkeypatch.setattr(actions, "apply_edits", typing_first)
    desk.click("solve")
    assert told in desk.user.told[-1] and desk["C2"] == [0]


def test_restore_puts_a_formula_back_and_asks_about_cells_changed_since(desk):
    desk.open(books.mix({"B2": "=1+1"}))
    desk.click("solve")
    desk.calc.write(desk.area("C2"), [9.0])
    desk.click("restore", None, False)
    assert desk["B2:C2"] == [3, 9]
    desk.click("restore", None, True)
    assert desk.copy()["Plan"]["B2"].value == "=1+1" and desk["C2"] == [0]


def test_show_model_colours_and_leaves_the_users_formats(desk):
    workbook = books.mix()
    workbook["Plan"]["B2"].fill = openpyxl.styles.PatternFill("solid", "FF00FF")
    rule = openpyxl.formatting.rule.CellIsRule("greaterThan", ["1"], font=openpyxl.styles.Font(bold=True))
    workbook["Plan"].conditional_formatting.add("B2:C2", rule)
    desk.open(workbook)

    def rules():
        return sorted(
            (str(each.sqref), rule.type) for each in desk.copy()["Plan"].conditional_formatting for rule in each.rules
        )

    desk.click("show_model")
    assert [where for where, kind in rules() if kind == "expression"] == ["B2:C2", "D3", "E5:E7"]
    desk.click("show_model")
    assert rules() == [("B2:C2", "cellIs")] and desk.call("get", desk.area("B2"), "CellBackColor") == 0xFF00FF


def test_options_are_kept_in_the_workbook(desk):
    desk.open(books.mix())
    desk.click("options", None, "HiGHS", "30", "1,5%")
    desk.click("options", None, "pulp:GLPK_CMD", ..., ...)
    assert "Nothing was changed" in desk.user.told[-1]
    desk.click("options", None, ..., ..., ...)
    kept = {name: each.attr_text for name, each in desk.copy().defined_names.items() if "option" in name}
    assert kept == {"xs_option_solver": '"highs"', "xs_option_time_limit": '"30.0"', "xs_option_gap": '"0.015"'}
    assert xlsolver.solve(desk.folder / "copy.xlsx").solver == "highs"


def test_a_solve_from_a_button_has_a_time_limit(desk, monkeypatch):
    from xlsolver.run import sheet_model

    limits, solve = [], sheet_model.solve
    monkeypatch.setattr(
        sheet_model, "solve", lambda model, options, shown: limits.append(options.time_limit) or solve(model, options)
    )
    desk.open(books.mix())
    desk.click("solve_quietly")
    assert limits == [actions.TIME_LIMIT] and not desk.user.told


def test_export_sweep_and_help(desk, tmp_path):
    desk.open(books.mix())
    desk.click("export", None, tmp_path / "out")
    assert xlsolver.solve(tmp_path / "out.lp").objective == 11
    desk.click("sweep", "F5", ..., "", "B2", tmp_path / "sweep.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "sweep.xlsx")["Sweep"].values)
    assert (len(rows), rows[1][:4]) == (12, (2, "optimal", 6, 2)) and desk.user.opened == [str(tmp_path / "sweep.xlsx")]
    desk.click("help")
    assert "Adjustable" in desk.user.told[-1]


def test_a_label_that_looks_like_a_formula_stays_text_in_a_live_report(desk):
    workbook = books.mix({"A5": "=1+1"})
    workbook["Plan"]["A5"].data_type = "s"
    desk.open(workbook)
    desk.click("solve")
    assert [cell.data_type for row in desk.copy()["xlsolver Report"] for cell in row if cell.value == "=1+1"] == ["s"]


def test_solve_takes_an_xlwings_book_and_writes_in_blocks(xlwings_desk):
    xlwings_desk.open(books.example("transport"))
    assert xlsolver.solve(xlwings_desk.book, report=False).objective == 1980
    assert xlwings_desk["B4"] == [1980] and xlwings_desk.book.app.impl.writes == 2


def test_a_book_whose_copy_is_of_no_use_is_read_in_bulk(xlwings_desk):
    xlwings_desk.open(books.example("production_plan"))
    xlwings_desk.book.app.impl.copies = False
    assert xlsolver.solve(xlwings_desk.book).objective == 28795 == xlwings_desk["B4"][0]


def test_the_entry_point_asks_excel_for_the_book_and_replies(xlwings_desk):
    xlwings_desk.open(books.mix())
    excel.main("solve_quietly")
    assert xlwings_desk.book.app.impl.reply == "optimal" and xlwings_desk["D3"] == [11]
