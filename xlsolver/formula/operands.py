"""What a subexpression can evaluate to, and Excel's rules for turning one kind into another."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple, TypeAlias

from xlsolver import limits
from xlsolver.book.address import Area
from xlsolver.book.dates import serial
from xlsolver.book.values import NA, VALUE, ErrorValue, Value
from xlsolver.formula.faults import NOT_COMPUTED, Failure, Refusal, Site
from xlsolver.formula.linear import Linear, Number

_NUMERAL = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)\s*(%?)\s*")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9:]{5,8})?")


class Ratio(NamedTuple):
    """A division by an expression in the decisions. It is linear only when it is compared with a constant."""

    numerator: Number
    denominator: Linear
    site: Site

    def refusal(self) -> Refusal:
        remedy = "A ratio can only be held against a constant. Multiply both sides by the denominator."
        return Refusal("divides by a decision cell", remedy, self.site)


Plain: TypeAlias = Value | Linear | Ratio


class Cases(NamedTuple):
    """A value whose very kind hangs on the decisions: a number or an error, TRUE or FALSE, one text or another.

    Each case has a condition that is 1 or 0, and exactly one of them is 1. At most one case is a number.
    """

    cases: tuple[tuple[Number, Plain], ...]


Scalar: TypeAlias = Plain | Cases
SYMBOLIC = frozenset((Linear, Ratio, Cases))


class Ref(NamedTuple):
    """Cells that have not been read yet."""

    areas: tuple[Area, ...]

    @property
    def area(self) -> Area:
        if len(self.areas) != 1:
            raise Failure(VALUE)
        return self.areas[0]


class Grid(NamedTuple):
    """An array, row by row. So that whole columns stay cheap, `repeats` more copies of the last row may follow."""

    width: int
    items: Sequence[Scalar]
    repeats: int = 0

    @property
    def height(self) -> int:
        return len(self.items) // self.width + self.repeats

    def spelled_out(self, rows: int | None = None) -> "Grid":
        """With at least so many rows in `items`; by default with all."""
        extra = self.repeats if rows is None else min(self.repeats, rows - len(self.items) // self.width)
        if extra <= 0:
            return self
        check_size(len(self.items) + extra * self.width)
        return Grid(self.width, [*self.items, *list(self.items[-self.width :]) * extra], self.repeats - extra)

    def at(self, row: int, column: int) -> Scalar:
        """Counts from 0. A single row or column stretches, as in an array formula; beyond the others lies #N/A."""
        row, column = (0 if self.height == 1 else row), (0 if self.width == 1 else column)
        if row >= self.height or column >= self.width:
            return NA
        return self.items[min(row, len(self.items) // self.width - 1) * self.width + column]


Operand: TypeAlias = Scalar | Ref | Grid


def as_ref(operand: Operand) -> Ref:
    if not isinstance(operand, Ref):
        raise Failure(operand if isinstance(operand, ErrorValue) else VALUE)
    return operand


def check_size(cells: int) -> None:
    if cells > limits.RANGE_CELLS:
        reason = f"covers more than {limits.RANGE_CELLS:,} cells, which is xlsolver's limit"
        raise Refusal(reason, "Refer to a smaller range.", verdict=NOT_COMPUTED)


def broadcast(function: Callable[..., Scalar], operands: Sequence[Scalar | Grid]) -> Scalar | Grid:
    """Apply a function of scalars to arrays, element by element."""
    grids = [operand for operand in operands if isinstance(operand, Grid)]
    if not grids:
        return function(*operands)
    width, height = max(grid.width for grid in grids), max(grid.height for grid in grids)
    rows = min(height, max(grid.height - grid.repeats if grid.height == height else grid.height + 1 for grid in grids))
    check_size(rows * width)

    def stretched(operand: Scalar | Grid) -> Sequence[Scalar]:
        if not isinstance(operand, Grid):
            return [operand] * (rows * width)
        if (operand.width, operand.height) == (width, height):
            return operand.spelled_out(rows).items
        return [operand.at(row, column) for row in range(rows) for column in range(width)]

    return Grid(width, list(map(function, *map(stretched, operands))), height - rows)


def read_number(text: str, date1904: bool = False) -> float | None:
    """The number that a text spells in every locale. So 1,234 and 01/02/2024 spell none."""
    if match := _NUMERAL.fullmatch(text[:300]):
        return float(match[1]) / (100 if match[2] else 1)
    try:
        return serial(datetime.fromisoformat(text), date1904) if _ISO_DATE.fullmatch(text) else None
    except ValueError:
        return None


def number(value: Scalar, date1904: bool = False) -> Number:
    if isinstance(value, float | Linear):
        return value
    if value is None or isinstance(value, bool):
        return float(value or 0)
    if isinstance(value, ErrorValue):
        raise Failure(value)
    if isinstance(value, str):
        if (spelled := read_number(value, date1904)) is None:
            raise Failure(VALUE)
        return spelled
    raise refusal_of(value)


def refusal_of(value: Scalar) -> Refusal:
    if isinstance(value, Ratio):
        return value.refusal()
    remedy = "Keep decision cells out of this argument, or state the rule with sums, IF, MAX, MIN or ABS."
    return Refusal("needs a constant where it is given something that depends on the decision cells", remedy)


def constant(value: Scalar) -> float:
    if isinstance(found := number(value), Linear):
        raise refusal_of(found)
    return found


def whole(value: Scalar) -> int:
    return int(significant(constant(value)))


def significant(value: float) -> float:
    """Excel compares and rounds by the first 15 digits."""
    return value if value.is_integer() else float(f"{value:.15g}")


def text(value: Scalar) -> str:
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).upper()
    if isinstance(value, float):
        if 1e-10 <= abs(value) < 1e-4:
            mantissa, _, exponent = f"{abs(value):.14e}".partition("e")
            return "-" * (value < 0) + "0." + "0" * (-int(exponent) - 1) + mantissa.replace(".", "").rstrip("0")
        return f"{value + 0.0:.15G}"
    raise Failure(value) if isinstance(value, ErrorValue) else refusal_of(value)


def sort_key(value: Value) -> tuple[int, float | str]:
    """Numbers come before text and text before truth values. Case does not count."""
    if isinstance(value, bool):
        return 2, float(value)
    if isinstance(value, float):
        return 0, significant(value)
    return (1, value.lower()) if isinstance(value, str) else (4, "") if value is None else (3, value.code)
