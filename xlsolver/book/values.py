"""What a cell can hold."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class ErrorValue:
    """One of the spreadsheet's error values, such as #N/A."""

    code: str

    def __str__(self) -> str:
        return self.code


# Every number is a float, a date is its serial number, and None is a blank.
Value: TypeAlias = float | str | bool | ErrorValue | None

DIV0 = ErrorValue("#DIV/0!")
NA = ErrorValue("#N/A")
NAME = ErrorValue("#NAME?")
NULL = ErrorValue("#NULL!")
NUM = ErrorValue("#NUM!")
REF = ErrorValue("#REF!")
VALUE = ErrorValue("#VALUE!")
SPILL = ErrorValue("#SPILL!")
CALC = ErrorValue("#CALC!")
