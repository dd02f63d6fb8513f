"""SUM and SUMPRODUCT, which carry most models."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import mul
from typing import Any

from xlsolver.book.address import Area, Cell
from xlsolver.book.values import VALUE, ErrorValue
from xlsolver.formula.cases import apply
from xlsolver.formula.functions.registry import Frame, Takes, function
from xlsolver.formula.linear import CANCELS, Linear, total
from xlsolver.formula.operands import Cases, Grid, Operand, Plain, Ratio, Ref, Scalar, number, read_number
from xlsolver.formula.operators import add, finite, multiply

_RUN = 32  # from this length on, sums that share a starting edge share their work
_PLAIN = frozenset((float, Linear, type(None)))


def _summand(value: Plain) -> Scalar:
    return value if isinstance(value, float | Linear | Ratio | ErrorValue) else 0.0


def summands(frame: Frame, items: Sequence[Scalar]) -> Sequence[Scalar]:
    """In a range or an array, text and truth values count as 0."""
    return items if _PLAIN.issuperset(map(type, items)) else [apply(frame.algebra, _summand, item) for item in items]


def add_up(frame: Frame, items: Sequence[Scalar]) -> Scalar:
    listed: Sequence[Any] = items
    kinds = set(map(type, items))
    if kinds == {float}:
        exact = math.fsum(listed)
        return 0.0 if abs(exact) <= CANCELS * max(map(abs, listed)) else exact
    if kinds <= _PLAIN:
        return total(listed)  # blanks are passed over like zeros
    listed = list[Any](summands(frame, items))
    odd = [item for item in listed if isinstance(item, Cases | Ratio | ErrorValue)]
    plain: Scalar = total([item for item in listed if type(item) in _PLAIN])
    return reduce(partial(apply, frame.algebra, partial(add, frame)), odd, plain)


def note_text_numbers(frame: Frame, sheet: str, keys: Callable[[], Sequence[int]], items: Sequence[Scalar]) -> None:
    if str in set(map(type, items)):
        for key, item in zip(keys(), items, strict=False):
            if isinstance(item, str) and read_number(item.replace(",", "").strip("$€£ \xa0")) is not None:
                frame.engine.notes.add("text number", Cell(sheet, key))


def _area_sum(frame: Frame, area: Area) -> Scalar:
    used = frame.engine.used(area)
    items = frame.engine.filled(used)
    note_text_numbers(frame, area.sheet, used.keys, items)
    return add_up(frame, items)


def _running_sum(frame: Frame, area: Area) -> Scalar:
    """SUM(B$2:B99) is SUM(B$2:B98) and one more row. Without this, a column of such sums is a dense triangle."""
    engine, area = frame.engine, frame.engine.used(area)
    near, far = ("top", "bottom") if area.height >= area.width else ("left", "right")
    length = max(area.height, area.width)
    if length >= _RUN:
        for fixed, moving, direction in ((near, far, 1), (far, near, -1)):
            run = (area._replace(**{moving: 0}), "running sum")  # type: ignore[arg-type]
            first_length, sums = engine.remembered(run, lambda: (length, list[tuple[Scalar, int]]()))
            if length != first_length:
                while len(sums) < length:
                    done = len(sums)
                    line = area._replace(**dict.fromkeys((near, far), getattr(area, fixed) + direction * done))
                    value, taint = engine.traced(partial(_area_sum, frame, line))
                    if len(sums) == done:  # or reading that line has extended the run already
                        before, earlier = sums[-1] if sums else (0.0, 0)
                        value = add_up(frame, [before, value])
                        sums.append(
                            (frame.algebra.shortened(value) if isinstance(value, Linear) else value, taint | earlier)
                        )
                engine.taint |= sums[length - 1][1]
                return sums[length - 1][0]
        return engine.remembered((area, "sum"), partial(_area_sum, frame, area))
    return _area_sum(frame, area)


def _grid_sum(frame: Frame, grid: Grid) -> Scalar:
    if not grid.repeats:
        return add_up(frame, grid.items)
    tail = apply(frame.algebra, partial(multiply, frame), add_up(frame, grid.items[-grid.width :]), float(grid.repeats))
    return add_up(frame, [*grid.items, tail])


@function("SUM", Takes.LINEAR, "r", repeated="r")
def sum_(frame: Frame, *operands: Operand) -> Scalar:
    parts: list[Scalar] = []
    for operand in operands:
        if isinstance(operand, Ref):
            parts += [_running_sum(frame, area) for area in operand.areas]
        elif isinstance(operand, Grid):
            parts.append(_grid_sum(frame, operand))
        else:
            parts.append(operand if isinstance(operand, Ratio) else apply(frame.algebra, number, operand))
    result = parts[0] if len(parts) == 1 else add_up(frame, parts)
    return finite(result) if isinstance(result, float) else result


def dot(frame: Frame, columns: Sequence[Sequence[Scalar]]) -> Scalar:
    """The sum of the products of the items that stand side by side."""
    kinds = [set(map(type, column)) for column in columns]
    if any(str in found or bool in found for found in kinds):  # such as the headings of whole columns
        return dot(frame, [[0.0 if isinstance(item, str | bool) else item for item in column] for column in columns])
    symbolic = [at for at, found in enumerate(kinds) if Linear in found]
    if len(symbolic) <= 1 and all(map(_PLAIN.issuperset, kinds)):
        lists: list[Any] = [
            [item or 0.0 for item in column] if type(None) in found else column
            for column, found in zip(columns, kinds, strict=True)
        ]
        items = lists.pop(symbolic[0] if symbolic else 0)
        weights = reduce(lambda one, other: list(map(mul, one, other)), lists) if lists else [1.0] * len(items)
        return finite(total(items, weights) if symbolic else math.fsum(map(finite, map(mul, items, weights))))  # type: ignore[arg-type]
    times = partial(apply, frame.algebra, partial(multiply, frame))
    # Constants go first, so that a 0 among them cancels a product that would not be linear.
    rows = zip(*(summands(frame, column) for column in columns), strict=True)
    return add_up(frame, [reduce(times, sorted(row, key=lambda item: isinstance(item, Linear)), 1.0) for row in rows])  # type: ignore[arg-type]


@function("SUMPRODUCT", Takes.LINEAR, "a", repeated="a")
def sumproduct(frame: Frame, *operands: Operand) -> Scalar:
    grids = [frame.grid(operand) for operand in operands]
    if len({(grid.height, grid.width) for grid in grids}) > 1:
        return next((operand for operand in operands if isinstance(operand, ErrorValue)), VALUE)
    for operand, grid in zip(operands, grids, strict=True):
        if isinstance(operand, Ref):
            read = operand.area._replace(bottom=operand.area.bottom - grid.repeats)
            note_text_numbers(frame, read.sheet, read.keys, grid.items)
    rows = max(grid.height - grid.repeats for grid in grids)
    grids = [grid.spelled_out(rows) for grid in grids]
    result = dot(frame, [grid.items for grid in grids])
    if repeats := grids[0].repeats:
        last = [grid.items[-grid.width :] for grid in grids]
        result = add_up(frame, [result, dot(frame, [*last, [float(repeats)] * grids[0].width])])
    return result
