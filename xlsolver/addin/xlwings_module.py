"""xlwings' own VBA module, made safe for workbooks from strangers.

As shipped, it takes its interpreter from a sheet of the active workbook or a file beside it, runs code from sheets
named *.py, puts the workbook's folder on Python's path, and puts the workbook's name on a command line. We keep just
what RunPython needs, and take all of that out. If this version of xlwings does not allow it, the build fails.
"""

import importlib.util
import re
import shlex
from pathlib import Path

from xlsolver.errors import XlsolverError

_PROCEDURE = re.compile(r"(?ms)^(?:Public |Private )?(Function|Sub) (\w+)\(.*?^End \1\n")
_ENTRY_POINTS = ("RunPython", "CleanUp")  # xlwings' Python side calls the second on macOS
# Patterns, each of which must be found, and what takes their place.
_EDITS = (
    (r"(?s)    ' Check for embedded Python code\n.*?    Next i\n", ""),
    (r"(?s)    ' PythonCommand with embedded code\n.*?\n    End If\n", ""),
    (r'GetConfig\("ADD_WORKBOOK_TO_PYTHONPATH", "true"\)', '"false"'),
    (r"(?s)    #If Mac Then\n        If InStr\(ActiveWorkbook\.FullName.*?    #End If\n", ""),
    (r"(?s)        If OPTIMIZED_CONNECTION = True Then\n.*?\n        Else\n(.*?\n)        End If\n", r"\1"),
    (r'(?s)    If GetConfig\("SHOW_ERROR_POPUPS".*?\n    Else\n(.*?\n)    End If\n', r"\1"),
    (r"ActiveWorkbook\.Name", "ThisWorkbook.Name"),
    (r"ToPosixPath\(PYTHON_MAC\)", "PYTHON_MAC"),
    (r" -B -c ", " -B -P -c "),  # -P keeps the working directory out of Python's imports
    (r'"cmd\.exe /C "', '"%SystemRoot%\\\\System32\\\\cmd.exe /D /C "'),  # and not a cmd.exe in that directory
)
_FORBIDDEN = re.compile(r"(?i)ActiveWorkbook|ActiveSheet|\.conf\b|embedded_code\(|Worksheets|\bSheets\b")


def xlwings_folder() -> Path:
    found = importlib.util.find_spec("xlwings")
    if found is None or not found.origin:
        raise XlsolverError("xlwings is not installed. Install xlsolver again, which brings it.")
    return Path(found.origin).parent


def _literal(text: str) -> str:
    """A module is stored in a code page, so other characters are spelled by number."""
    units = memoryview(text.encode("utf-16")[2:]).cast("H")
    pieces = "".join(chr(unit).replace('"', '""') if 32 <= unit < 127 else f'" & ChrW({unit}) & "' for unit in units)
    return f'"{pieces}"'


def _settings(interpreter: str) -> str:
    return f"""Function GetConfig(configKey As String, Optional default As String = "") As Variant
    ' Written by xlsolver when the add-in was built. No workbook and no file has a say.
    GetConfig = default
    If configKey = "INTERPRETER_WIN" Then GetConfig = {_literal(interpreter)}
    If configKey = "INTERPRETER_MAC" Then GetConfig = {_literal(shlex.quote(interpreter) + " -P")}
End Function
"""


def _code(text: str) -> str:
    return re.sub(r"""(?m)^((?:[^'"\n]|"[^"\n]*")*)'.*$""", r"\1", text)


def hardened(source: str, interpreter: str) -> str:
    def unfit(why: str) -> XlsolverError:
        return XlsolverError(
            f"This version of xlwings cannot be made safe for the add-in ({why}). Install xlsolver again."
        )

    source = source.replace("\r\n", "\n")
    for pattern, replacement in _EDITS:
        source, found = re.subn(pattern, replacement, source)
        if not found:
            raise unfit(f"its module has no {pattern[:50]}")
    procedures = {match[2]: match[0] for match in _PROCEDURE.finditer(source)} | {"GetConfig": _settings(interpreter)}
    licence = re.match(r"(?s).*?\n('Version:.*?\n)'Attribute", source)
    version = re.search(r"Public Const XLWINGS_VERSION.*\n", source)
    if not (licence and version and procedures.keys() >= set(_ENTRY_POINTS)):
        raise unfit("its module is laid out differently")
    kept = list(_ENTRY_POINTS)
    for name in kept:
        used = set(re.findall(r"\w+", re.sub(r'"[^"\n]*"', "", _code(procedures[name]))))
        kept += sorted(used & procedures.keys() - set(kept))
    if left := _FORBIDDEN.search(_code("".join(procedures[name] for name in kept if name != "GetConfig"))):
        raise unfit(f"it still uses {left[0]}")
    heading = (
        f'Attribute VB_Name = "xlwings"\n{licence[1]}\n\' Cut down for xlsolver.\nOption Private Module\n{version[0]}'
    )
    return "\n".join([heading, *(procedures[name] for name in kept)])


def xlwings_module(interpreter: str) -> str:
    return hardened((xlwings_folder() / "xlwings_custom_addin.bas").read_text("cp1252"), interpreter)
