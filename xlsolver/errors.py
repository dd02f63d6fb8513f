"""The one exception tree. A message gives the fault, then the remedy."""

import os
from collections.abc import Iterable


class XlsolverError(Exception):
    """Any fault that xlsolver reports. `cells` holds the addresses to blame, the most useful first."""

    def __init__(self, message: str, cells: Iterable[object] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.cells = tuple(dict.fromkeys(map(str, cells)))


class UsageError(XlsolverError):
    """An argument or option makes no sense."""


class FileError(XlsolverError):
    """A file cannot be read or written."""


class ModelError(XlsolverError):
    """The marks, a formula or the text of a model is at fault."""


class SolverError(XlsolverError):
    """No solver gave an answer that passes the check."""


class TextError(ModelError):
    """An LP, MPS or LINDO file is at fault at `line` and `column`, which count from 1."""

    def __init__(self, message: str, line: int = 1, column: int = 1) -> None:
        super().__init__(message)
        self.line, self.column = line, column


def as_fault(error: Exception) -> XlsolverError:
    """What a front shows for an exception, whether or not it is one of ours."""
    if isinstance(error, XlsolverError):
        return error
    if os.environ.get("XLSOLVER_DEBUG"):
        raise error
    if isinstance(error, MemoryError):
        return XlsolverError(
            "There is not enough memory for this file. Close other programs, or make the model smaller."
        )
    return XlsolverError(
        f"xlsolver met a fault of its own ({type(error).__name__}: {str(error)[:200]}). Please report it with the "
        "file, and with the details that the setting XLSOLVER_DEBUG=1 shows."
    )
