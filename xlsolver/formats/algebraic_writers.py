"""Write LP and LINDO text, in the plain forms that every reader takes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from xlsolver.formats.mps_writer import exact, with_constant_column
from xlsolver.model.model import Model

Side = tuple[int, Literal["<=", ">=", "="], float]


def row_sides(model: Model) -> list[Side]:
    """Each row with its sense and right-hand side. Few readers take a row with two sides, so that is listed twice."""
    sides: list[Side] = []
    for row, (low, high) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
        sides += [(row, "=", low)] if low == high else [(row, ">=", low), (row, "<=", high)]
    return [side for side in sides if math.isfinite(side[2])]


def _wrapped(words: Iterable[str], width: int) -> str:
    lines = [""]
    for word in words:
        if lines[-1].strip() and len(lines[-1]) + len(word) >= width:
            lines.append("  ")
        lines[-1] += " " + word
    return "\n".join(lines) + "\n"


def _terms(terms: Mapping[int, float], columns: Sequence[str], spell: Callable[[float], str]) -> Iterator[str]:
    for position, (column, value) in enumerate((terms or {0: 0.0}).items()):
        sign = "- " if value < 0 else "+ " if position else ""
        yield f"{sign}{'' if abs(value) == 1 else spell(abs(value)) + ' '}{columns[column]}"


def _bounds(model: Model, columns: Sequence[str]) -> Iterator[tuple[str, float, float, bool]]:
    return zip(columns, model.lower.tolist(), model.upper.tolist(), model.integer.tolist(), strict=True)


def lp_text(
    model: Model, columns: Sequence[str], rows: Sequence[str], title: str, objective: str, comments: Sequence[str]
) -> Iterator[str]:
    """`rows` names the entries of `row_sides`. The objective lists every column, which fixes their order."""
    model, columns = with_constant_column(model, columns)
    yield f"\\ Problem name: {title}\n"
    yield from (f"\\ {comment}\n" for comment in comments)
    yield "Maximize\n" if model.maximise else "Minimize\n"
    yield _wrapped([f"{objective}:", *_terms(dict(enumerate(model.cost.tolist())), columns, exact)], 100)
    yield "Subject To\n"
    for name, (row, sense, side) in zip(rows, row_sides(model), strict=True):
        yield _wrapped([f"{name}:", *_terms(model.matrix.row(row), columns, exact), f"{sense} {exact(side)}"], 100)
    if not rows:
        yield f" 0 {columns[0]} >= 0\n"  # GLPK insists on a constraint
    yield "Bounds\n"
    for name, lower, upper, whole in _bounds(model, columns):
        if lower == upper:
            yield f" {name} = {exact(lower)}\n"
        elif math.isfinite(upper):
            yield f" {exact(lower)} <= {name} <= {exact(upper)}\n"
        elif math.isinf(lower):
            yield f" {name} free\n"
        elif lower or whole:
            yield f" {name} >= {exact(lower)}\n"
    if model.integer.any():
        yield "Generals\n" + _wrapped((name for name, _, _, whole in _bounds(model, columns) if whole), 100)
    yield "End\n"


def _positional(number: float) -> str:
    """LINDO could take the E of an exponent for a variable."""
    return np.format_float_positional(number + 0.0, trim="-")


def lindo_text(
    model: Model, columns: Sequence[str], rows: Sequence[str], title: str, objective: str, comments: Sequence[str]
) -> Iterator[str]:
    model, columns = with_constant_column(model, columns)
    yield f"TITLE {title}\n! The objective is {objective}.\n"
    yield from (f"! {comment}\n" for comment in comments)
    cost = _terms(dict(enumerate(model.cost.tolist())), columns, _positional)
    yield _wrapped(["MAX" if model.maximise else "MIN", *cost], 70).lstrip() + "ST\n"
    for name, (row, sense, side) in zip(rows, row_sides(model), strict=True):
        terms = _terms(model.matrix.row(row), columns, _positional)
        yield _wrapped([f"{name})", *terms, f"{sense} {_positional(side)}"], 70)
    yield "END\n"
    for name, lower, upper, whole in _bounds(model, columns):
        if whole and (lower, upper) == (0, 1):
            yield f"INT {name}\n"
            continue
        if whole:
            yield f"GIN {name}\n"
        if lower:
            yield f"FREE {name}\n" if math.isinf(lower) else f"SLB {name} {_positional(lower)}\n"
        if math.isfinite(upper):
            yield f"SUB {name} {_positional(upper)}\n"
