"""Check that the solvers, xlwings and the buttons are in order, and say how to mend what is not."""

import os
import sys
import zipfile
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import NamedTuple

from xlsolver.addin import install
from xlsolver.addin.xlam import made_with, record_in
from xlsolver.addin.xlwings_module import xlwings_module
from xlsolver.hosts.convert import find_libreoffice

_REINSTALL = "Install xlsolver again, with pip's --force-reinstall."


class Finding(NamedTuple):
    part: str
    state: str  # ok, note or FAULT
    text: str


def _solver(name: str) -> str:
    from xlsolver.formats.lp_reader import read_lp
    from xlsolver.solvers.job import Job

    model = read_lp("min -3x - 2y st 2x + y <= 7  x + 2y <= 6 generals x y").model
    claim = import_module(f"xlsolver.solvers.{name}").run(model, Job.lasting(20))
    if claim.values is None or round(model.objective(claim.values)) != -11:
        raise ValueError("it gives a wrong answer to a small test")
    return "solves a test model"


def _xlwings() -> str:
    xlwings = import_module("xlwings")
    xlwings_module(sys.executable)
    if sys.platform in ("win32", "darwin") and not len(xlwings.engines):
        raise ValueError("it has no way to reach Excel (pywin32 or appscript is missing)")
    return f"version {xlwings.__version__}"


def _attempt(part: str, test: Callable[[], str], remedy: str) -> Finding:
    try:
        return Finding(part, "ok", test())
    except Exception as error:
        return Finding(part, "FAULT", f"{str(error).rstrip('.')}. {remedy}")


def _excel(platform: str) -> Finding:
    files, mend = install.excel_files(platform), "Run `xlsolver addin install`."
    if not files:
        return Finding("Excel add-in", "note", "Excel does not run on this system.")
    if not files[0].exists():
        return Finding("Excel add-in", "note", f"Not installed. {mend}")
    try:
        record = record_in(files[0])
    except (OSError, ValueError, KeyError, zipfile.BadZipFile):
        return Finding("Excel add-in", "FAULT", f"{files[0]} is damaged. {mend}")
    for what, now in made_with(sys.executable).items():
        if record.get(what) != now:
            return Finding(
                "Excel add-in", "FAULT", f"It was made for {what} {record.get(what)}, but this is {now}. {mend}"
            )
    if not all(file.exists() for file in files):
        return Finding("Excel add-in", "FAULT", f"{files[-1]} is missing. {mend}")
    return Finding("Excel add-in", "ok", str(files[0]))


def _libreoffice() -> Finding:
    part, mend = "LibreOffice", "Run `xlsolver addin install --libreoffice`."
    if find_libreoffice() is None:
        return Finding(part, "note", "Not found. Install it if you need to solve .xls, .xlsb or .ods files.")
    found = _attempt(part, lambda: install.libreoffice_record() or "", "")
    if found.state != "ok" or found.text == sys.executable:
        return found._replace(text="the extension is installed") if found.state == "ok" else found
    if not found.text:
        return Finding(part, "note", f"Found, without the extension. {mend}")
    return Finding(part, "FAULT", f"The extension starts {found.text}, but this is {sys.executable}. {mend}")


def examine(platform: str) -> Iterator[Finding]:
    yield Finding("Python", "ok", f"{sys.version.split()[0]} at {sys.executable}")
    named = os.environ.get("XLSOLVER_CBC")
    if named and not (os.path.isfile(named) and os.access(named, os.X_OK)):
        yield Finding("CBC", "FAULT", f"XLSOLVER_CBC names {named}, which is no program. Correct it, or unset it.")
    else:
        yield _attempt(
            "CBC", lambda: _solver("cbc"), "Install CBC and name it in XLSOLVER_CBC. Until then HiGHS solves."
        )
    yield _attempt("HiGHS", lambda: _solver("highs"), _REINSTALL)
    yield _attempt("xlwings", _xlwings, _REINSTALL)
    yield _excel(platform)
    yield _libreoffice()
