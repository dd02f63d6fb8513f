"""Lookups. Only the column that is searched and the cell that is found are read."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from xlsolver.book.values import NA, REF, VALUE, ErrorValue
from xlsolver.formula.algebra import negated
from xlsolver.formula.cases import apply
from xlsolver.formula.faults import Failure, Refusal
from xlsolver.formula.functions.logic import either, nth
from xlsolver.formula.functions.matching import has_wildcard, wildcard
from xlsolver.formula.functions.places import part, shape
from xlsolver.formula.functions.registry import Frame, Later, Takes, function
from xlsolver.formula.linear import Linear, Number, minus, times, total
from xlsolver.formula.operands import SYMBOLIC, Operand, Plain, Ref, Scalar, constant, number, sort_key, whole
from xlsolver.formula.operators import compare

# Positions, counted from 0, each with the condition under which it is the one found. None is no match.
Found = list[tuple[Number, int | None]]


class _Vector:
    """The values that are searched, with indexes that are built when first needed."""

    def __init__(self, items: Sequence[Scalar]) -> None:
        self.items: Sequence[Any] = items
        self.is_constant = SYMBOLIC.isdisjoint(map(type, items))

    @cached_property
    def by_kind(self) -> dict[int, list[tuple[Any, int]]]:
        kinds: dict[int, list[tuple[Any, int]]] = {0: [], 1: [], 2: [], 3: [], 4: []}
        for position, (kind, value) in enumerate(map(sort_key, self.items)):
            kinds[kind].append((value, position))
        return kinds

    @cached_property
    def first(self) -> dict[tuple[int, Any], int]:
        return {(kind, value): at for kind in (0, 1, 2) for value, at in reversed(self.by_kind[kind])}

    @cached_property
    def last(self) -> dict[tuple[int, Any], int]:
        return {(kind, value): at for kind in (0, 1, 2) for value, at in self.by_kind[kind]}


def _vector(frame: Frame, source: Operand) -> _Vector:
    if min(shape(source)) > 1:
        raise Failure(NA)
    if isinstance(source, Ref):
        return frame.engine.remembered((source, "lookup"), lambda: _Vector(frame.engine.filled(source.area)))
    return _Vector(frame.grid(source).items)


def _exact(frame: Frame, key: Plain, vector: _Vector, backwards: bool = False, wildcards: bool = True) -> Found:
    algebra, order = frame.algebra, range(len(vector.items))[:: -1 if backwards else 1]
    if not vector.is_constant:
        found: Found = []
        missed: Number = 1.0
        for at in order:
            same = (
                apply(algebra, partial(compare, frame, "="), key, vector.items[at])
                if vector.items[at] is not None
                else False
            )
            condition = number(apply(algebra, lambda outcome: float(outcome is True), same))
            found.append((algebra.every([missed, condition]), at))
            missed = minus(missed, found[-1][0])
        return [*found, (missed, None)]
    index = vector.last if backwards else vector.first
    if type(key) in SYMBOLIC:
        found = [(algebra.is_zero(minus(number(key), value)), at) for (kind, value), at in index.items() if kind == 0]
        return [*found, (negated(total(condition for condition, _ in found)), None)]
    if wildcards and isinstance(key, str) and has_wildcard(key):
        hits = (at for at in order if isinstance(vector.items[at], str) and wildcard(key)(vector.items[at]))
        return [(1.0, next(hits, None))]
    return [(1.0, index.get(sort_key(key)))]  # type: ignore[arg-type]


def _nearest(frame: Frame, key: Plain, vector: _Vector, sign: int, index: dict[Any, int] | None = None) -> Found:
    """The last value not above the key (sign 1) or not below it (-1), by bisection; given an index, in any order."""
    if not vector.is_constant:
        raise Refusal("looks for a near match among decision cells", "Ask for an exact match, or search constants.")
    kind, wanted = sort_key(0.0 if key is None or type(key) in SYMBOLIC else key)  # type: ignore[arg-type]
    entries = vector.by_kind[kind]
    if index is not None:
        entries = sorted(((value, at) for (found, value), at in index.items() if found == kind), reverse=sign < 0)
    if type(key) in SYMBOLIC:
        thresholds = [sign * value for value, _ in entries]
        if thresholds != sorted(thresholds):
            raise Refusal(
                "looks a decision up in a table that is out of order", "Sort the table by the column that is searched."
            )
        bands = frame.algebra.bands(times(number(key), sign), thresholds)
        return list(zip(bands, [None, *(at for _, at in entries)], strict=True))
    count = bisect_right(entries, False, key=lambda entry: entry[0] > wanted if sign > 0 else entry[0] < wanted)
    return [(1.0, entries[count - 1][1] if count else None)]


def _fetch(frame: Frame, found: Found, result: Callable[[int], Operand], missing: Later = lambda: NA) -> Operand:
    return either(frame, [(condition, missing if at is None else partial(result, at)) for condition, at in found])


@function("MATCH", Takes.LINEAR, "vr", "v")
def match(frame: Frame, key: Plain, source: Operand, mode: Plain = 1.0) -> Operand:
    vector, sign = _vector(frame, source), constant(mode)
    found = _nearest(frame, key, vector, 1 if sign > 0 else -1) if sign else _exact(frame, key, vector)
    return _fetch(frame, found, lambda at: at + 1.0)


def _table_lookup(across: bool, frame: Frame, key: Plain, table: Operand, index: Plain, near: bool = True) -> Operand:
    def cell(line: int | None, depth: int) -> Operand:
        return part(table, depth, line) if across else part(table, line, depth)

    depth = shape(table)[0 if across else 1]
    if not isinstance(index, Linear) and whole(index) < 1:
        return VALUE
    vector = _vector(frame, cell(None, 0))
    found = _nearest(frame, key, vector, 1) if near else _exact(frame, key, vector)
    return _fetch(frame, found, lambda at: nth(frame, index, depth, partial(cell, at), REF))


function("VLOOKUP", Takes.LINEAR, "vrv", "b")(partial(_table_lookup, False))
function("HLOOKUP", Takes.LINEAR, "vrv", "b")(partial(_table_lookup, True))


@function("LOOKUP", Takes.LINEAR, "va", "a")
def lookup(frame: Frame, key: Plain, source: Operand, results: Operand = None) -> Operand:
    height, width = shape(source)
    if results is None:
        results = part(source, height - 1, None) if width > height else part(source, None, width - 1)
    rows, columns = shape(results)
    found = _nearest(frame, key, _vector(frame, part(source, 0, None) if width > height else part(source, None, 0)), 1)

    def result(at: int) -> Operand:
        if at >= max(rows, columns) and not isinstance(results, Ref):
            return NA
        return part(results, 0, at) if columns > rows else part(results, at, 0)

    return _fetch(frame, found, result)


def _modern(frame: Frame, key: Plain, source: Operand, mode: Plain, search: Plain) -> Found:
    kind, direction = whole(mode), 1 if search is None else whole(search)
    if kind not in (-1, 0, 1, 2) or direction not in (-2, -1, 1, 2) or min(shape(source)) > 1:
        raise Failure(VALUE)
    vector = _vector(frame, source)
    if kind in (0, 2):
        if key is None and None in vector.items:
            return [(1.0, vector.items.index(None))]
        return _exact(frame, key, vector, backwards=direction == -1, wildcards=kind == 2)
    index = {} if not vector.is_constant else vector.last if direction == -1 else vector.first
    return _nearest(frame, key, vector, -kind, index)


@function("XMATCH", Takes.LINEAR, "va", "vv")
def xmatch(frame: Frame, key: Plain, source: Operand, mode: Plain = None, search: Plain = None) -> Operand:
    return _fetch(frame, _modern(frame, key, source, mode, search), lambda at: at + 1.0)


@function("XLOOKUP", Takes.LINEAR, "vaa", "lvv")
def xlookup(
    frame: Frame,
    key: Plain,
    source: Operand,
    results: Operand,
    missing: Later = lambda: None,
    mode: Plain = None,
    search: Plain = None,
) -> Operand:
    if isinstance(results, ErrorValue):
        return results
    (height, width), (rows, columns) = shape(source), shape(results)
    across = height == 1 and (width > 1 or rows > 1)
    if (width != columns) if across else (height != rows):
        return VALUE
    return _fetch(
        frame,
        _modern(frame, key, source, mode, search),
        lambda at: part(results, None, at) if across else part(results, at, None),
        lambda: NA if (instead := missing()) is None else instead,
    )
