"""Functions of a list of numbers, which skip the text, truth values and blanks in a range."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from xlsolver.book.address import STRIDE
from xlsolver.book.values import VALUE, ErrorValue
from xlsolver.formula import library
from xlsolver.formula.cases import apply
from xlsolver.formula.functions.registry import FUNCTIONS, Frame, Takes, function
from xlsolver.formula.functions.sums import add_up, dot, sum_
from xlsolver.formula.linear import Linear, Number
from xlsolver.formula.operands import (
    Cases,
    Grid,
    Operand,
    Plain,
    Ratio,
    Ref,
    Scalar,
    as_ref,
    constant,
    number,
    refusal_of,
    whole,
)
from xlsolver.formula.operators import divide, multiply

_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")


def gather(frame: Frame, operands: Sequence[Operand], direct: Callable[[Plain], Scalar] = number) -> list[Scalar]:
    """All items but blanks. `direct` converts a value that is given as an argument, not in a range or array."""
    items: list[Scalar] = []
    for operand in operands:
        if isinstance(operand, Ref):
            items += [item for area in operand.areas for item in frame.engine.filled(area)]
        elif isinstance(operand, Grid):
            items += (
                operand.spelled_out().items
                if any(item is not None for item in operand.items[-operand.width :])
                else operand.items
            )
        else:
            items.append(apply(frame.algebra, direct, operand))
    return [item for item in items if item is not None]


def fold(frame: Frame, items: Sequence[Scalar], combine: Callable[[Sequence[Number]], Number]) -> Scalar:
    """Combine the numbers among the items, or give 0 if there is none."""

    def step(so_far: Plain, item: Plain) -> Scalar:
        if isinstance(so_far, ErrorValue) or isinstance(item, str | bool | None):
            return so_far
        return number(item) if so_far is None else combine([number(so_far), number(item)])

    numbers = [number(item) for item in items if not isinstance(item, str | bool | Cases | None)]
    start: Scalar = combine(numbers) if numbers else None
    result = reduce(partial(apply, frame.algebra, step), [item for item in items if isinstance(item, Cases)], start)
    return apply(frame.algebra, number, result)


def count_numbers(frame: Frame, items: Sequence[Scalar]) -> Scalar:
    is_number = partial(apply, frame.algebra, lambda item: float(isinstance(item, float | Linear | Ratio)))
    return add_up(frame, list(map(is_number, items)))


def mean(frame: Frame, items: Sequence[Scalar], summed: Scalar) -> Scalar:
    return apply(frame.algebra, partial(divide, frame), summed, count_numbers(frame, items))


@function("MAX", Takes.LINEARISED, "r", repeated="r")
def max_(frame: Frame, *operands: Operand) -> Scalar:
    if all(type(operand) is float for operand in operands):  # as in every indicator
        return frame.algebra.maximum(operands)  # type: ignore[arg-type]
    return fold(frame, gather(frame, operands), frame.algebra.maximum)


@function("MIN", Takes.LINEARISED, "r", repeated="r")
def min_(frame: Frame, *operands: Operand) -> Scalar:
    return fold(frame, gather(frame, operands), frame.algebra.minimum)


@function("PRODUCT", Takes.LINEAR, "r", repeated="r")
def product(frame: Frame, *operands: Operand) -> Scalar:
    return fold(frame, gather(frame, operands), partial(reduce, lambda *two: number(multiply(frame, *two))))


@function("AVERAGE", Takes.LINEAR, "r", repeated="r")
def average(frame: Frame, *operands: Operand) -> Scalar:
    return mean(frame, gather(frame, operands), sum_(frame, *operands))


@function("COUNT", Takes.LINEAR, "r", repeated="r")
def count(frame: Frame, *operands: Operand) -> Scalar:
    return count_numbers(frame, gather(frame, operands))


@function("COUNTA", Takes.LINEAR, "r", repeated="r")
def counta(frame: Frame, *operands: Operand) -> Scalar:
    return float(len(gather(frame, operands, lambda _: 1.0)))


@function("NPV", Takes.LINEAR, "vr", repeated="r")
def npv(frame: Frame, rate: Plain, *operands: Operand) -> Scalar:
    flows = [item for item in gather(frame, operands) if not isinstance(item, str | bool)]
    for flow in flows:  # whether a flow is skipped decides how the later ones are discounted
        if isinstance(flow, Cases) and any(isinstance(value, str | bool | None) for _, value in flow.cases):
            raise refusal_of(flow)
    growth = 1 + constant(rate)
    if not growth:
        return divide(frame, 1.0, 0.0)
    return dot(frame, [flows, [growth**-period for period in range(1, len(flows) + 1)]])


@function("SUBTOTAL", Takes.LINEAR, "vr", repeated="r")
def subtotal(frame: Frame, code: Plain, *operands: Operand) -> Operand:
    """Leaves out other subtotals and filtered rows, and from code 101 on all hidden rows."""
    kind = whole(code)
    if not 1 <= kind % 100 <= len(_SUBTOTALS) or kind // 100 not in (0, 1):
        return VALUE
    items: list[Scalar] = []
    for operand in operands:
        for area in as_ref(operand).areas:
            sheet = frame.engine.cells(area.sheet).sheet
            hidden = sheet.hidden_rows if kind > 100 or sheet.filtered else frozenset()
            keys = [
                key
                for key in frame.engine.keys(frame.engine.used(area))
                if key // STRIDE not in hidden
                and not (key in sheet.formulas and "SUBTOTAL(" in sheet.formulas[key].text.upper())
            ]
            items += frame.engine.read_all(area.sheet, keys)
    name, grid = _SUBTOTALS[kind % 100 - 1], Grid(1, items or [None])
    return FUNCTIONS[name].body(frame, grid) if name in FUNCTIONS else library.compute(frame, name, [False], [grid])
