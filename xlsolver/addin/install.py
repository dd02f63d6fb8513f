"""Put the add-in where Excel loads it, or the extension into LibreOffice. Each records this interpreter."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from xlsolver.addin.oxt import IDENTIFIER, build_oxt
from xlsolver.addin.xlam import build_xlam
from xlsolver.addin.xlwings_module import xlwings_folder
from xlsolver.disk import make_folder, replacing
from xlsolver.errors import FileError, UsageError, XlsolverError
from xlsolver.hosts.convert import find_libreoffice, libreoffice_environment
from xlsolver.hosts.live.excel import ADDIN
from xlsolver.programs import NO_WINDOW

_MAC_STARTUP = "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
_MAC_SCRIPTS = "Library/Application Scripts/com.microsoft.Excel"


def build(output: Path) -> None:
    builder = {".xlam": build_xlam, ".oxt": build_oxt}.get(output.suffix.lower())
    if builder is None:
        raise UsageError("End the name in .xlam for Excel, or in .oxt for LibreOffice.")
    data = builder(sys.executable)
    with replacing(output) as file:
        file.write(data)


def excel_files(platform: str) -> list[Path]:
    """Where the add-in goes, and on macOS the script through which xlwings starts Python. Empty where Excel is not."""
    if platform == "win32":
        return [
            Path(
                os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming", "Microsoft", "Excel", "XLSTART", ADDIN
            )
        ]
    if platform == "darwin":
        script = next(xlwings_folder().glob("xlwings-*.applescript"))
        return [Path.home() / _MAC_STARTUP / ADDIN, Path.home() / _MAC_SCRIPTS / script.name]
    return []


def _excel_files_here(platform: str) -> list[Path]:
    if not (files := excel_files(platform)):
        raise UsageError("Excel runs on Windows and macOS only. Use --libreoffice.")
    return files


def install_excel(platform: str) -> str:
    addin, *scripts = _excel_files_here(platform)
    for script in scripts:
        make_folder(script.parent)
        with replacing(script) as file:
            file.write((xlwings_folder() / script.name).read_bytes())
    make_folder(addin.parent)
    build(addin)
    return f"Installed {addin}. Start Excel afresh, and look for the xlsolver tab."


def remove_excel(platform: str) -> str:
    """The script stays, as other xlwings add-ins use it too."""
    addin = _excel_files_here(platform)[0]
    try:
        addin.unlink()
    except FileNotFoundError:
        return "The Excel add-in was not installed."
    except OSError as error:
        raise FileError(f"{addin} cannot be removed: {error.strerror}. Close Excel, and try again.") from None
    return f"Removed {addin}."


def _unopkg(command: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    office = find_libreoffice()
    if office is None:
        raise XlsolverError("LibreOffice was not found. Install it, or put its program folder on PATH.")
    program = Path(office).resolve().with_name("unopkg.com" if sys.platform == "win32" else "unopkg")
    shared = ["--shared"] if sys.platform != "win32" and os.geteuid() == 0 else []  # it refuses root anything else
    try:
        return subprocess.run(
            [program, command, *shared, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=120,
            env=libreoffice_environment(os.environ),
            creationflags=NO_WINDOW,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise XlsolverError(
            f"LibreOffice's extension manager does not run ({error}). Install LibreOffice again."
        ) from None


def _change_libreoffice(*arguments: str) -> None:
    done = _unopkg(*arguments)
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split())[:300]
        raise XlsolverError(
            f"LibreOffice's extension manager failed: {said} Close LibreOffice, check that its Python support is "
            "installed (python3-uno on Debian), and try again."
        )


def libreoffice_record() -> str | None:
    """The interpreter that the installed extension starts, which it keeps as its description."""
    listed = _unopkg("list", IDENTIFIER)
    found = re.search(r"Runs xlsolver in (.*)", listed.stdout)
    return None if listed.returncode else found[1].strip() if found else ""


def install_libreoffice() -> str:
    with tempfile.TemporaryDirectory(prefix="xlsolver-") as folder:
        build(path := Path(folder, "xlsolver.oxt"))
        _change_libreoffice("add", "--force", str(path))
    return "Installed the LibreOffice extension. Start Calc afresh, and look for the xlsolver toolbar and menu."


def remove_libreoffice() -> str:
    if libreoffice_record() is None:
        return "The LibreOffice extension was not installed."
    _change_libreoffice("remove", IDENTIFIER)
    return "Removed the LibreOffice extension."
