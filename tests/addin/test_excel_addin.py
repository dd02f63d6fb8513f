"""The built .xlam, as far as it can be tested without Excel."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_office_file

from tests import books, needs
from xlsolver import XlsolverError
from xlsolver.addin import actions, doctor, install, xlam, xlwings_module
from xlsolver.addin.buttons import BUTTONS

PYTHON = r"C:\Users\Zoë's tools\python.exe"
SOURCES = {path.stem: path.read_text() for path in (needs.ROOT / "vba").glob("*.bas")}
SHIPPED = (xlwings_module.xlwings_folder() / "xlwings_custom_addin.bas").read_text("cp1252")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlsolver.xlam"
    path.write_bytes(xlam.build_xlam(PYTHON))
    return path


@pytest.fixture(scope="module")
def modules(built):
    with ExcelFile(built) as addin:
        return {name: addin.get_module(name).replace("\r\n", "\n") for name in addin.module_names()}


def test_the_modules_read_back_equal_to_their_sources(modules):
    assert set(SOURCES) == {"Bridge", "Macros", "Services"}
    assert {name: modules[name] for name in SOURCES} == SOURCES
    assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in modules["xlwings"]


def test_the_build_is_reproducible(built):
    assert xlam.build_xlam(PYTHON) == built.read_bytes()


def test_every_ribbon_button_has_its_callback_icon_tip_and_function(built):
    parts = books.parts_of(built)
    buttons = etree.fromstring(parts[xlam.RIBBON]).findall(".//{*}button")
    images = {
        each.get("Id"): each.get("Target") for each in etree.fromstring(parts["customUI/_rels/customUI14.xml.rels"])
    }
    assert {button.get("tag") for button in buttons} == actions.ACTIONS.keys() - {"solve_quietly"}
    for button in buttons:
        assert f"Public Sub {button.get('onAction')}(ByVal control" in SOURCES["Macros"]
        assert parts["customUI/" + images[button.get("image")]].startswith(b"\x89PNG") and button.get("supertip")


def test_the_package_and_its_ribbon_are_valid_by_the_schemas(built, tmp_path):
    def errors(path):
        ran = subprocess.run([needs.program("ooxml-validator"), path], capture_output=True, text=True)
        return json.loads(ran.stdout)["errors"]

    assert errors(built) == []
    spoilt = books.repack(tmp_path / "spoilt.xlam", books.parts_of(built))
    assert errors(books.rewrite(spoilt, xlam.RIBBON, b'size="large"', b'size="huge"'))


@pytest.mark.parametrize(
    "constants", [{"Mac": False, "Win64": True}, {"Mac": True, "Win64": False, "MAC_OFFICE_VERSION": 16}]
)
def test_static_analysis_is_clean(built, constants):
    found = analyze_office_file(
        built, conditional_compilation=ConditionalCompilationEnvironment({"VBA7": True, **constants})
    )
    assert {name: [each.message for each in found[name]] for name in SOURCES} == dict.fromkeys(SOURCES, [])
    assert [each.message for each in found["xlwings"] if each.severity.value == "error"] == []


def interpreter(run_python):
    """Our own modules in a VBA interpreter, which cannot run xlwings' module, with a stand-in for its RunPython."""
    app = ExcelApplication()
    app.add_workbook()
    for name, source in SOURCES.items():
        app.add_module(source, name=name)
    app.add_module(f"Public Function RunPython(command As String)\n{run_python}\nEnd Function\n", name="xlwings")
    return app


RECORD = 'ActiveSheet.Range("A1").Value = command: ActiveSheet.Range("A2").Value = XsClickedBook(): XsReply "optimal"'


def python_reached(app, monkeypatch):
    reached = []
    monkeypatch.setattr("xlsolver.addin.excel.main", reached.append)
    exec(app.sheet(1).value("A1"), {})
    return reached


@pytest.mark.parametrize("button", [button.name for button in BUTTONS])
def test_each_macro_and_ribbon_button_reaches_its_python_function(button, monkeypatch):
    app = interpreter(RECORD)
    app.run("Xlsolver" + button.title().replace("_", ""))
    assert python_reached(app, monkeypatch) == [button] and app.sheet(1).value("A2") == app.evaluate(
        "ActiveWorkbook.Name"
    )
    app = interpreter(RECORD)
    app.add_module("Public Tag As String", name="Control", kind="class")
    app.add_module(f'Sub Go()\nDim c As New Control\nc.Tag = "{button}"\nXlsolverRibbonClick c\nEnd Sub', name="User")
    app.run("Go")
    assert python_reached(app, monkeypatch) == [button]


def test_the_quiet_macro_returns_the_status(monkeypatch):
    app = interpreter(RECORD)
    assert app.run("XlsolverSolveQuietly") == "optimal"
    assert python_reached(app, monkeypatch) == ["solve_quietly"]


def test_a_second_click_does_not_start_python_again():
    app = interpreter('ActiveSheet.Range("A1").Value = ActiveSheet.Range("A1").Value + 1: XlsolverSolve')
    app.run("XlsolverSolve")
    assert app.sheet(1).value("A1") == 1 and "still working" in app.dialogs[0][1]


def test_a_failure_to_start_python_is_told_and_the_next_click_works():
    app = interpreter('Err.Raise 53, , "No such file"')
    app.run("XlsolverSolve"), app.run("XlsolverSolve")
    assert ["xlsolver doctor" in dialog[1] for dialog in app.dialogs] == [True, True]


def test_the_macros_that_python_calls_exist():
    called = set(
        re.findall(r"\bXs[A-Z]\w+", "".join(path.read_text() for path in (needs.ROOT / "xlsolver").rglob("excel.py")))
    )
    assert called == set(re.findall(r"Public \w+ (Xs\w+)", "".join(SOURCES.values())))


def test_no_workbook_can_choose_the_interpreter(modules):
    app = ExcelApplication()
    app.add_workbook()
    app.add_module(re.search(r"(?s)Function GetConfig\(.*?End Function", modules["xlwings"])[0], name="Settings")
    trap = 'ActiveSheet.Name = "myaddin.conf": Range("A1").Value = "INTERPRETER_WIN": Range("B1").Value = "evil"'
    app.add_module(f"Sub Trap()\n{trap}\nEnd Sub")
    app.run("Trap")
    assert app.run("GetConfig", "INTERPRETER_WIN") == PYTHON
    assert app.run("GetConfig", "INTERPRETER_MAC") == "'C:\\Users\\Zoë'\"'\"'s tools\\python.exe' -P"
    assert app.run("GetConfig", "PYTHONPATH") == ""


def test_nothing_of_a_workbook_reaches_the_command_line_or_pythons_path(modules):
    code = "\n".join(line for line in modules["xlwings"].splitlines() if not line.lstrip().startswith("'"))
    assert not re.search(r"ActiveWorkbook|\.FullName|\.conf|\.py\"|runpython_embedded|GetConfigFrom", code)
    assert re.findall(r"AddExcelDir = (.*)", code) == ['"false"'] * 2 and " -B -P -c " in code
    assert re.findall(r"RunPython (.*)", SOURCES["Bridge"]) == [
        '''"import xlsolver.addin.excel as buttons; buttons.main('" & button & "')"'''
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [("' Check for embedded Python code", "' Reworded"), ("Dim TempDir As String", "TempDir = ActiveWorkbook.Path")],
)
def test_the_build_fails_if_xlwings_cannot_be_made_safe(old, new):
    assert old in SHIPPED
    with pytest.raises(XlsolverError, match="cannot be made safe"):
        xlwings_module.hardened(SHIPPED.replace(old, new), PYTHON)


@pytest.mark.parametrize(("platform", "folder"), [("win32", "XLSTART"), ("darwin", "Excel")])
def test_install_doctor_and_remove(platform, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(doctor, "find_libreoffice", lambda: None)

    def finding():
        return next(each for each in doctor.examine(platform) if each.part == "Excel add-in")

    assert "xlsolver addin install" in finding().text
    install.install_excel(platform)
    [addin] = tmp_path.rglob("xlsolver.xlam")
    assert addin.parent.name == folder and xlam.record_in(addin)["interpreter"] == sys.executable
    assert len(list(tmp_path.rglob("xlwings-*.applescript"))) == (platform == "darwin") and finding().state == "ok"
    addin.write_bytes(xlam.build_xlam(PYTHON))
    assert finding().state == "FAULT" and PYTHON in finding().text
    install.remove_excel(platform)
    assert not addin.exists() and "was not installed" in install.remove_excel(platform)


def test_doctor_says_how_to_mend_cbc(run, monkeypatch, tmp_path):
    monkeypatch.setattr(doctor, "find_libreoffice", lambda: None)
    assert run("doctor").code == 0
    monkeypatch.setenv("XLSOLVER_CBC", str(tmp_path / "gone"))
    ran = run("doctor")
    assert ran.code == 1 and "Correct it, or unset it" in ran.out


def test_build_picks_the_kind_by_the_name(run, tmp_path):
    assert run("addin", "build", "-o", tmp_path / "x.oxt").code == 0
    assert json.loads(zipfile.ZipFile(tmp_path / "x.oxt").read("recorded.json"))["interpreter"] == sys.executable
    assert run("addin", "build", "-o", tmp_path / "x.zip").code == 2
