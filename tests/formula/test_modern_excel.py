"""Tables, dynamic arrays, dates, links, and what to make of saved values."""

import datetime

import openpyxl
import pytest
import xlsxwriter
from openpyxl.packaging.relationship import Relationship
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from openpyxl.workbook.external_link import external
from openpyxl.worksheet.table import Table

import xlsolver
from tests import books


def written(path, fill, **options):
    with xlsxwriter.Workbook(path, {"use_future_functions": True, **options}) as book:
        sheet = book.add_worksheet("Plan")
        for address, content in books.MIX.items():
            sheet.write(address, content)
        for name, cells in books.MIX_MARKS.items():
            book.define_name(name, "=" + books.absolute(cells, "Plan"))
        fill(sheet)
    return path


@pytest.mark.parametrize(
    "formula",
    [
        "=SUM(Items[Worth])",
        "=SUMPRODUCT(Items[Unit '# price],Items[[#Data],[Units]])",
        "=SUM(Items[[#All],[Worth]])",
        "=SUM(INDEX(Items,0,4))",
        '=SUMIF(Items[Name],"*",Items[[Worth]:[Worth]])*(Items[[#Headers],[Name]]="Name")',
    ],
)
def test_structured_references(formula, tmp_path):
    cells = {"H1": "Name", "I1": "Unit # price", "J1": "Units", "K1": "Worth", "D3": formula}
    cells |= {"H2": "a", "I2": 3, "J2": "=B2", "K2": "=Items[[#This Row],[Unit '# price]]*Items[[#This Row],[Units]]"}
    cells |= {"H3": "b", "I3": 2, "J3": "=C2", "K3": "=[@[Unit '# price]]*[@Units]"}
    workbook = books.mix(cells)
    workbook["Plan"].add_table(Table(displayName="Items", ref="H1:K3"))
    assert (
        xlsolver.solve(workbook, report=False).objective
        == 11
        == xlsolver.solve(books.saved(workbook, tmp_path)).objective
    )


@pytest.mark.parametrize("area", ["H1:I1", "H1"])
@pytest.mark.parametrize("total", ["=SUM(ANCHORARRAY(H1))", "=H1+I1"])
def test_a_dynamic_array_spills_whatever_size_was_saved(area, total, tmp_path):
    def fill(sheet):
        sheet.write_dynamic_array_formula(area, "=B2:C2*{3,2}")
        sheet.write("D3", total)

    path = written(tmp_path / "spill.xlsx", fill)
    assert xlsolver.solve(path, path).objective == 11 and (books.shown(path, "H1"), books.shown(path, "D3")) == (9, 11)
    assert b'cm="1"' in books.parts_of(path)["xl/worksheets/sheet1.xml"]
    assert books.shown(path, "I1") == (
        2 if ":" in area else None
    )  # a value outside the saved area would block the spill


def test_a_filter_follows_a_changed_input_and_a_blocked_spill_is_a_fault(tmp_path):
    def fill(sheet):
        sheet.write_row("J1", [1, 3, 5, 2])
        sheet.write_dynamic_array_formula("J3:K3", "=FILTER(J1:L1,J1:L1>M1)")
        sheet.write("F5", "=SUM(ANCHORARRAY(J3))/2")

    path = written(tmp_path / "filter.xlsx", fill)
    assert [xlsolver.solve(path, inputs={"M1": level}).constraints[0].rhs for level in (2, 0, 4)] == [4, 4.5, 2.5]
    blocked = written(tmp_path / "blocked.xlsx", lambda sheet: (fill(sheet), sheet.write("L3", "in the way")))
    assert "#SPILL!" in books.fault_in(blocked, inputs={"M1": 0}).message


@pytest.mark.parametrize("formula", ["=H1:H9", "=@H1:H9", "=_xlfn.SINGLE(H:H)", "=SUM(H1:H9*1)", "=Hours"])
def test_implicit_intersection(formula):
    assert xlsolver.solve(books.mix({"F5": formula, "H4": 99, "H5": 4}, Hours="H1:H9")).objective == 11


def test_let_lookups_and_3d_sums_on_decisions():
    total = 'SUM(One:Two!A1)+IFERROR(_xlpm.n,0)+SUM(_xlfn._xlws.FILTER(B2:C2,B1:C1="Tables"))'
    formula = f'=_xlfn.LET(_xlpm.n,_xlfn.XLOOKUP("Chairs",B1:C1,B2:C2),{total})'
    workbook = books.fill(
        books.fill(books.mix({"D3": formula}), "One", {"A1": "=2*Plan!B2"}), "Two", {"A1": "=Plan!C2"}
    )
    assert xlsolver.solve(workbook).objective == 11


def test_a_relative_name_moves_with_the_cell_that_uses_it():
    assert xlsolver.solve(books.mix({"F5": "=Beside", "G5": 4}, Beside="Plan!B1+0")).objective == 11


@pytest.mark.parametrize("mac", [False, True])
def test_dates_in_both_systems(mac, tmp_path):
    cells = {
        "H1": datetime.date(2027, 3, 1),
        "F5": "=H1-DATE(2027,2,25)",
        "F6": "=YEAR(H1)-2018",
        "F7": '=6*COUNTIF(H1,"2027-03-01")',
    }
    workbook = books.mix(cells)
    if mac:
        workbook.epoch = CALENDAR_MAC_1904
    for source in (books.saved(workbook, tmp_path), workbook):
        assert [line.rhs for line in xlsolver.solve(source).constraints] == [4, 9, 6]
    assert xlsolver.solve(tmp_path / "book.xlsx", inputs={"H1": "2027-02-28"}).constraints[0].rhs == 3


def test_a_link_to_another_workbook_uses_its_saved_values_with_a_warning(tmp_path):
    workbook = books.mix({"F5": "='[1]Head office'!A1", "F6": "=[1]!Wood"})
    row = external.ExternalRow(1, [external.ExternalCell("A1", v="4"), external.ExternalCell("B1", v="9")])
    other = external.ExternalBook(
        external.ExternalSheetNames(["Head office"]),
        [external.ExternalDefinedName("Wood", "='Head office'!$B$1")],
        external.ExternalSheetDataSet([external.ExternalSheetData(0, row=[row])]),
        "rId1",
    )
    link = external.ExternalLink(externalBook=other)
    link.file_link = Relationship(type="externalLinkPath", Target="other.xlsx", TargetMode="External", Id="rId1")
    workbook._external_links.append(link)
    for source in (books.saved(workbook, tmp_path), workbook):
        result = xlsolver.solve(source)
        assert result.objective == 11 and "Plan!F5 and Plan!F6: uses values saved from another" in result.warnings[0]
    assert "another workbook" in books.fault_in(books.mix({"F5": "=[7]Sheet1!A1"})).message


def test_a_stale_value_is_recomputed_with_a_warning(tmp_path):
    path = written(
        tmp_path / "stale.xlsx",
        lambda sheet: (sheet.write_formula("F5", "=2+2", None, 99), sheet.write_formula("H1", "=F5*2", None, 198)),
    )
    books.rewrite(path, "xl/workbook.xml", b'fullCalcOnLoad="1"', b'calcMode="manual"')
    result = xlsolver.solve(path, path)
    assert result.objective == 11 and "Plan!F5: the saved value differs" in result.warnings[0]
    assert (books.shown(path, "F5"), books.shown(path, "H1")) == (4, 8)


def test_a_saved_value_stands_in_only_while_nothing_behind_it_changes(tmp_path):
    def fill(sheet):
        sheet.write("H1", 2)
        sheet.write_formula("F5", "=MYMACRO(H1)", None, 4)
        sheet.write_formula("H2", "=MYMACRO(B2)", None, 7)
        sheet.write_formula("H3", "=H2+1", None, 8)
        sheet.write_formula("H4", "=MYMACRO(H1)", None, 5)

    path, out = written(tmp_path / "macro.xlsx", fill), tmp_path / "out.xlsx"
    result = xlsolver.solve(path, out)
    assert result.objective == 11 and "Plan!F5: xlsolver cannot compute this" in result.warnings[0]
    assert [books.shown(out, address) for address in ("H2", "H3", "H4")] == [None, None, 5]
    assert openpyxl.load_workbook(out)["Plan"]["H2"].value == "=MYMACRO(B2)" and xlsolver.solve(out).objective == 11
    assert books.fault_in(path, inputs={"H1": 3}).cells[0] == "Plan!F5"


def test_the_zero_that_xlsxwriter_saves_is_not_taken_for_a_value(tmp_path):
    assert (
        "MYMACRO"
        in books.fault_in(written(tmp_path / "zero.xlsx", lambda sheet: sheet.write("F5", "=MYMACRO(1)"))).message
    )


def test_a_named_lambda_that_reads_a_decision_is_not_taken_for_a_constant(tmp_path):
    path = written(tmp_path / "lambda.xlsx", lambda sheet: sheet.write_formula("F5", "=Scaled(2)", None, 4))
    defined = b'<definedName name="Scaled">_xlfn.LAMBDA(_xlpm.k,_xlpm.k*Plan!$B$2)</definedName></definedNames>'
    assert books.fault_in(books.rewrite(path, "xl/workbook.xml", b"</definedNames>", defined)).cells[0] == "Plan!F5"
