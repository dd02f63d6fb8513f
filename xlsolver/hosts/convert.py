"""Old and foreign workbook formats, through LibreOffice."""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from xlsolver.errors import FileError
from xlsolver.programs import NO_WINDOW, kill_group, on_path

_SECONDS = 300
_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)
_FILTERS = {".xls": "MS Excel 97", ".xlsb": "Calc MS Excel 2007 Binary", ".ods": "calc8"}
# The workbook is a stranger's: it runs no macro and fetches no link.
_SETTINGS = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="DisableMacrosExecution" oor:op="fuse"><value>true</value></prop>
<prop oor:name="BlockUntrustedRefererLinks" oor:op="fuse"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update">
<prop oor:name="Link" oor:op="fuse"><value>1</value></prop></item>
</oor:items>"""


def find_libreoffice() -> str | None:
    usual = (place for place in _USUAL_PLACES if os.path.isabs(place) and os.path.isfile(place))
    return on_path("soffice") or on_path("libreoffice") or next(usual, None)


def libreoffice_environment(environment: Mapping[str, str]) -> dict[str, str]:
    """On Linux, LibreOffice takes the first python3 on PATH for its own, and fails if that is one like ours."""
    cleaned = {name: value for name, value in environment.items() if name not in ("PYTHONHOME", "PYTHONPATH")}
    return cleaned | ({"PATH": f"/usr/bin:/bin:{environment.get('PATH', '')}"} if sys.platform == "linux" else {})


def to_xlsx(data: bytes, name: str, kind: str) -> bytes:
    remedy = "Open it in your spreadsheet program and save it as .xlsx"
    program = find_libreoffice()
    if program is None:
        raise FileError(f"{name} is an {kind} file. {remedy}, or install LibreOffice, which then converts it.")
    with tempfile.TemporaryDirectory(prefix="xlsolver-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / "profile" / "user").mkdir(parents=True)
        (folder / "profile" / "user" / "registrymodifications.xcu").write_text(_SETTINGS)
        (folder / f"book{kind}").write_bytes(data)
        command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += [f"--infilter={_FILTERS[kind]}", "--convert-to", "xlsx", "--outdir", scratch, f"book{kind}"]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            command,
            cwd=folder,
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            start_new_session=True,
            creationflags=NO_WINDOW,
        ) as process:
            try:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_SECONDS)
            finally:
                if process.poll() is None:
                    kill_group(process.pid)
        if process.returncode or not (folder / "book.xlsx").exists():
            raise FileError(f"LibreOffice could not convert {name}: it may be damaged or have a password. {remedy}.")
        return (folder / "book.xlsx").read_bytes()
