"""Real clicks on the installed LibreOffice toolbar, under Xvfb. XLSOLVER_SCREENSHOTS names a folder for pictures."""

import os
import subprocess
import sys
import time

import openpyxl
import psutil
import pytest

from tests import books, needs
from tests.addin import live_office
from xlsolver.book.address import parse_area

SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Misc"><prop oor:name="ShowTipOfTheDay"><value>false</value></prop>
<prop oor:name="FirstRun"><value>false</value></prop></item>
<item oor:path="/org.openoffice.Setup/Product"><prop oor:name="ooSetupLastVersion"><value>99.9</value></prop></item>
</oor:items>"""


@pytest.fixture
def screen(tmp_path):
    """The environment of a desktop of our own, on which the extension is installed."""
    needs.program("soffice"), needs.program("xdotool")
    start = [needs.program("Xvfb"), "-displayfd", "1", "-screen", "0", "1100x620x24", "-nolisten", "tcp"]
    with subprocess.Popen(start, stdout=subprocess.PIPE, text=True) as xvfb:
        shared = (tmp_path / "extensions").as_uri()
        env = os.environ | {"DISPLAY": f":{xvfb.stdout.readline().strip()}", "SAL_USE_VCLPLUGIN": "gen"}
        env |= {"UNO_SHARED_PACKAGES": shared, "UNO_SHARED_PACKAGES_CACHE": f"{shared}/cache"}
        env |= {"XDG_CONFIG_HOME": str(tmp_path / "config")}
        try:
            yield env
        finally:
            xvfb.terminate()


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "LibreOffice did not get there"
        time.sleep(0.2)
    return found


def is_idle():
    """Has the process that the last click started ended?"""
    return not any("xlsolver.addin.calc" in (each.info["cmdline"] or ()) for each in psutil.process_iter(["cmdline"]))


class Mouse:
    def __init__(self, calc, env):
        self.calc, self.env = calc, env

    def xdotool(self, *arguments):
        return subprocess.run(["xdotool", *map(str, arguments)], env=self.env, capture_output=True, text=True).stdout

    def drag(self, start, end):
        self.xdotool("mousemove", *start, "sleep", 0.2, "mousedown", 1, "sleep", 0.2)
        self.xdotool("mousemove", *end, "sleep", 0.2, "mouseup", 1, "sleep", 0.3)

    def select(self, address):
        area = parse_area(address, "Plan")
        self.drag(
            self.calc.call("cell_on_screen", area.top, area.left),
            self.calc.call("cell_on_screen", area.bottom, area.right),
        )
        until(lambda: self.calc.call("selection") == [list(area)])

    def click(self, label):
        place = until(lambda: self.calc.call("button_on_screen", label))
        self.drag(place, place)

    def dialog(self, title):
        return until(lambda: self.xdotool("search", "--onlyvisible", "--name", f"^{title}$").split())[0]

    def picture(self, name):
        if folder := os.environ.get("XLSOLVER_SCREENSHOTS"):
            time.sleep(1)
            subprocess.run(
                ["import", "-window", "root", "-colors", "255", f"{folder}/{name}.png"], env=self.env, check=True
            )


def blank_product_mix(folder):
    """The example without its marks, in a folder that is full of traps."""
    workbook = openpyxl.load_workbook(books.example("product_mix"))
    workbook.defined_names.clear()
    workbook["Plan"].delete_rows(9)
    workbook["Plan"].insert_rows(9)
    for row in (12, 13, 14):
        workbook["Plan"][f"F{row}"] = None
    for trap in ("xlsolver.py", "json.py", "numpy.py", "sitecustomize.py"):
        (folder / trap).write_text(f"open({str(folder / 'sprung')!r}, 'w')")
    return books.saved(workbook, folder, "product mix.xlsx")


def test_clicks_mark_and_solve_a_blank_sheet(screen, tmp_path, monkeypatch):
    assert books.command("addin", "install", "--libreoffice", env=screen).returncode == 0
    assert "the extension is installed" in books.command("doctor", env=screen).stdout
    office, documents = tmp_path / "config/libreoffice/4", tmp_path / "documents"
    (office / "user").mkdir(parents=True, exist_ok=True), documents.mkdir()
    (office / "user/registrymodifications.xcu").write_text(SETTINGS)
    path = blank_product_mix(documents)
    with monkeypatch.context() as patch:
        patch.chdir(documents)
        with live_office.running(office, env=screen) as calc:
            calc.call("load", str(path))
            calc.call("fill_screen", 1100, 620)
            mouse = Mouse(calc, screen)
            time.sleep(2)
            for address, label, is_done in (
                ("B7:D7", "Adjustable", lambda: "xs_adjust" in calc.call("name_list")),
                ("B4", "Maximise", lambda: "xs_max" in calc.call("name_list")),
                ("F12:F14", "<=", lambda: calc.values(parse_area("Plan!F14")) == ["<="]),
                ("H12:H14", "Dual values", lambda: "xs_dual_Prices1" in calc.call("name_list")),
            ):
                mouse.select(address)
                mouse.click(label)
                until(is_done)
                until(is_idle)
            mouse.picture("calc-marked")
            mouse.click("Solve")
            box = mouse.dialog("xlsolver")
            mouse.picture("calc-solved")
            mouse.xdotool("windowfocus", box, "key", "Return")
            found = [
                value for address in ("B4", "B7:D7", "H12:H14") for value in calc.values(parse_area(address, "Plan"))
            ]
            assert found == [2200, 24, 14, 0, 1, 4, 0]
            until(is_idle)
            mouse.click("Options")
            box = mouse.dialog("xlsolver: Options")
            mouse.picture("calc-options")
            mouse.xdotool("windowfocus", box, "key", "Return")
            until(lambda: "xs_option_solver" in calc.call("name_list"))
    assert not (documents / "sprung").exists()
    assert "Removed" in books.command("addin", "remove", "--libreoffice", env=screen).stdout
    assert sys.executable not in books.command("doctor", env=screen).stdout.splitlines()[-1]
