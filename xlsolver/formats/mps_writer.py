"""Write MPS text that CBC, GLPK and HiGHS all read alike."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlsolver.formats.names import CONSTANT
from xlsolver.model.model import Floats, Model

NEGATED = "xlsolver: a maximisation, written with its objective negated"
_CHUNK = 20_000


def exact(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0")


def twelve_characters(number: float) -> str:
    """The nearest number that fits a fixed field."""
    spellings = (text.replace("e+", "e").replace("e0", "e").replace("e-0", "e-") for text in _shorter(number))
    trimmed = (text.replace("0.", ".", 1) if text.lstrip("-").startswith("0.") else text for text in spellings)
    return next(text for text in trimmed if len(text) <= 12)


def _shorter(number: float) -> Iterator[str]:
    yield exact(number)
    for digits in range(12, 0, -1):
        yield f"{number:.{digits}g}"


def with_constant_column(model: Model, columns: Sequence[str]) -> tuple[Model, Sequence[str]]:
    if not model.constant:
        return model, columns
    none = np.zeros(0, np.int32)
    wider = model.with_columns(none, none, np.zeros(0), np.array([model.constant]))
    lower, upper = np.append(model.lower, 1.0), np.append(model.upper, 1.0)
    return replace(wider, constant=0.0, lower=lower, upper=upper), [*columns, CONSTANT]


def mps_text(
    model: Model,
    columns: Sequence[str],
    rows: Sequence[str],
    title: str = "model",
    objective: str = "obj",
    comments: Sequence[str] = (),
    fixed: bool = False,
    spell: Callable[[float], str] = exact,
) -> Iterator[str]:
    """Pieces of the file, in order. The names must be legal already."""
    model, columns = with_constant_column(model, columns)
    rows = [*rows, objective]
    if fixed:
        columns, rows = [name.ljust(9) for name in columns], [name.ljust(9) for name in rows]
    if model.maximise:
        yield f"* {NEGATED}\n"
    yield from (f"* {comment}\n" for comment in comments)
    # Without FREE, CBC takes a line whose fields happen to fall in the fixed columns for a fixed one.
    yield f"NAME          {title}{'' if fixed else ' FREE'}\nROWS\n N  {objective}\n"
    lower, upper = model.row_lower, model.row_upper
    kinds = np.select([lower == upper, np.isfinite(lower)], ["E", "G"], "L")
    yield "".join([f" {kind}  {name}\n" for kind, name in zip(kinds.tolist(), rows, strict=False)])
    yield "COLUMNS\n"
    yield from _entries(model, columns, rows, spell)
    sides = np.where(kinds == "L", np.minimum(upper, 1e30), lower)
    widths = np.where((kinds == "G") & np.isfinite(upper), upper - sides, 0.0)
    for heading, name, numbers in (("RHS", "RHS", sides), ("RANGES", "RNG", widths)):
        if (given := np.flatnonzero(numbers).tolist()) or heading == "RHS":
            lines = zip(given, _spelled(numbers[given], spell), strict=True)
            yield heading + "\n" + "".join([f"    {name}       {rows[row]} {text}\n" for row, text in lines])
    if bounds := "".join(_bounds(model, columns, spell)):
        yield "BOUNDS\n" + bounds
    yield "ENDATA\n"


def _spelled(numbers: Floats, spell: Callable[[float], str]) -> list[str]:
    distinct, which = np.unique(numbers, return_inverse=True)
    texts = [spell(number) for number in distinct.tolist()]
    return [texts[at] for at in which.tolist()]


def _entries(model: Model, columns: Sequence[str], rows: Sequence[str], spell: Callable[[float], str]) -> Iterator[str]:
    matrix = model.matrix
    unused = np.bincount(matrix.columns, minlength=model.column_count) == 0
    costed = np.flatnonzero((model.cost != 0) | unused)
    entry_columns = np.concatenate((costed, matrix.columns), dtype=np.intp)
    order = np.argsort(entry_columns, kind="stable")
    entry_columns = entry_columns[order]
    entry_rows = np.append(np.full(len(costed), model.row_count), matrix.rows)[order]
    numbers = np.append(model.cost[costed] * (-1 if model.maximise else 1), matrix.coefficients)[order]
    whole = model.integer[entry_columns]
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(whole)) + 1).tolist(), len(order)]):
        if whole[start]:
            yield "    MARKER    'MARKER'                 'INTORG'\n"
        for first in range(start, end, _CHUNK):
            part = slice(first, min(first + _CHUNK, end))
            lines = zip(
                entry_columns[part].tolist(), entry_rows[part].tolist(), _spelled(numbers[part], spell), strict=True
            )
            yield "".join([f"    {columns[column]} {rows[row]} {text}\n" for column, row, text in lines])
        if whole[start]:
            yield "    MARKER    'MARKER'                 'INTEND'\n"


def _bounds(model: Model, columns: Sequence[str], spell: Callable[[float], str]) -> Iterator[str]:
    for column in np.flatnonzero((model.lower != 0) | np.isfinite(model.upper) | model.integer).tolist():
        lower, upper, name = float(model.lower[column]), float(model.upper[column]), columns[column]
        if lower == upper:
            yield f" FX BND       {name} {spell(lower)}\n"
        elif math.isinf(lower) and math.isinf(upper):
            yield f" FR BND       {name}\n"
        else:
            yield f" MI BND       {name}\n" if math.isinf(lower) else f" LO BND       {name} {spell(lower)}\n"
            if math.isfinite(upper):
                yield f" UP BND       {name} {spell(upper)}\n"
            elif model.integer[column]:
                yield f" PL BND       {name}\n"
