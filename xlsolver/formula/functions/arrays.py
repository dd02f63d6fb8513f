"""Functions of whole arrays."""

from collections.abc import Sequence

from xlsolver.book.values import CALC, NUM, VALUE, ErrorValue
from xlsolver.formula.cases import truth
from xlsolver.formula.faults import Failure, Refusal
from xlsolver.formula.functions.places import part, shape
from xlsolver.formula.functions.registry import Frame, Later, Takes, function
from xlsolver.formula.functions.sums import dot
from xlsolver.formula.operands import Cases, Grid, Operand, Scalar, check_size, constant


def _rows(grid: Grid) -> list[Sequence[Scalar]]:
    items = grid.spelled_out().items
    return [items[start : start + grid.width] for start in range(0, len(items), grid.width)]


def _columns(grid: Grid) -> list[Sequence[Scalar]]:
    items = grid.spelled_out().items
    return [items[start :: grid.width] for start in range(grid.width)]


def _matrix(frame: Frame, operand: Operand) -> Grid:
    """Matrix functions take nothing but numbers, not even a blank."""
    grid = frame.grid(operand)
    for item in grid.items:
        if isinstance(item, str | bool | ErrorValue | None):
            raise Failure(item if isinstance(item, ErrorValue) else VALUE)
    return grid


@function("TRANSPOSE", Takes.LINEAR, "a")
def transpose(frame: Frame, operand: Operand) -> Operand:
    grid = frame.grid(operand)
    return Grid(grid.height, [item for column in _columns(grid) for item in column])


@function("MMULT", Takes.LINEAR, "aa")
def mmult(frame: Frame, left: Operand, right: Operand) -> Operand:
    one, other = _matrix(frame, left), _matrix(frame, right)
    if one.width != other.height:
        return VALUE
    check_size(max(one.height * other.width, one.height * other.width * one.width // 10))
    columns = _columns(other)
    return Grid(other.width, [dot(frame, [row, column]) for row in _rows(one) for column in columns])


def _square(frame: Frame, operand: Operand) -> list[list[float]]:
    grid = _matrix(frame, operand)
    if grid.width != grid.height:
        raise Failure(VALUE)
    return [list(map(constant, row)) for row in _rows(grid)]


@function("MINVERSE", Takes.CONSTANTS, "a")
def minverse(frame: Frame, operand: Operand) -> Operand:
    from numpy import linalg

    try:
        inverse = linalg.inv(_square(frame, operand))
    except linalg.LinAlgError:
        return NUM
    return Grid(len(inverse), inverse.ravel().tolist())


@function("MDETERM", Takes.CONSTANTS, "a")
def mdeterm(frame: Frame, operand: Operand) -> Operand:
    from numpy import linalg

    return float(linalg.det(_square(frame, operand)))


@function("FILTER", Takes.LINEAR, "aa", "l")
def filter_(frame: Frame, source: Operand, include: Operand, if_empty: Later = lambda: None) -> Operand:
    (height, width), tests = shape(source), frame.grid(include)
    down = tests.width == 1 and tests.height == height
    if not down and (tests.height, tests.width) != (1, width):
        return VALUE
    kept = []
    for at, item in enumerate(tests.spelled_out().items if truth(frame.algebra, tests.items[-1]) else tests.items):
        keep = truth(frame.algebra, item)
        if isinstance(keep, ErrorValue):
            return keep
        if isinstance(keep, Cases):
            raise Refusal("filters by a condition on decision cells", "Use SUMIF, or SUMPRODUCT with the comparison.")
        if keep:
            kept.append(frame.grid(part(source, at, None) if down else part(source, None, at)).spelled_out().items)
    if not kept:
        return CALC if (instead := if_empty()) is None else instead
    grid = Grid(len(kept[0]), [item for line in kept for item in line])
    return grid if down else transpose(frame, grid)
