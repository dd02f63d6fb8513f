"""What a cell can hold."""

import math
from dataclasses import dataclass
from datetime import date, time, timedelta
from numbers import Number
from typing import TypeAlias

from xlsolver.book.dates import serial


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


def as_value(given: object, date1904: bool = False) -> Value:
    """A Python object as a cell would hold it."""
    if given is None or isinstance(given, bool | str | ErrorValue):
        return given
    if isinstance(given, date | time | timedelta):
        return serial(given, date1904)
    if isinstance(given, Number):
        return number if math.isfinite(number := float(given)) else NUM  # type: ignore[arg-type]
    return as_value(given.item(), date1904) if hasattr(given, "item") else str(given)
