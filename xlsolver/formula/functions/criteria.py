"""SUMIF and its family. Criteria of equality share one index of their ranges."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from xlsolver.book.address import MAX_COLUMN, MAX_ROW, STRIDE, Area
from xlsolver.book.values import VALUE
from xlsolver.formula.algebra import negated
from xlsolver.formula.cases import apply, merge
from xlsolver.formula.faults import Failure
from xlsolver.formula.functions.aggregates import fold, mean
from xlsolver.formula.functions.matching import Criterion, group_of
from xlsolver.formula.functions.registry import Frame, Takes, function
from xlsolver.formula.functions.sums import add_up, note_text_numbers
from xlsolver.formula.linear import Linear, Number, total
from xlsolver.formula.operands import SYMBOLIC, Operand, Plain, Ratio, Ref, Scalar, as_ref, number, sort_key
from xlsolver.formula.operators import compare


class _Matches(NamedTuple):
    area: Area  # the part of the first range that was searched; the rest is blank in every range
    positions: Sequence[int]
    conditions: Sequence[Number] | None  # 1 or 0 for each position, where that hangs on the decisions
    blank_rest_matches: bool


def _area(operand: Operand) -> Area:
    return as_ref(operand).area


def _sized(area: Area, height: int, width: int) -> Area:
    bottom, right = min(area.top + height - 1, MAX_ROW), min(area.left + width - 1, MAX_COLUMN)
    return Area(area.sheet, area.top, area.left, bottom, right)


def _condition(frame: Frame, given: Plain, item: Scalar) -> Number:
    """1 if the item meets the criterion, else 0, where either may depend on the decisions."""
    criterion = None if isinstance(given, Linear | Ratio) else Criterion.of(given, frame.engine.book.date1904)
    sign, operand = criterion or ("=", given)

    def test(value: Plain) -> Scalar:
        if isinstance(value, float | Linear | Ratio) and isinstance(operand, float | Linear | Ratio):
            return compare(frame, sign, value, operand)
        return criterion is not None and criterion.matches(0.0 if isinstance(value, Linear | Ratio) else value)

    return number(apply(frame.algebra, lambda outcome: float(outcome is True), apply(frame.algebra, test, item)))


def _column(frame: Frame, area: Area) -> tuple[list[Any], bool]:
    def read() -> tuple[list[Any], bool]:
        items = frame.engine.read_all(area.sheet, frame.engine.keys(area))
        return items, SYMBOLIC.isdisjoint(map(type, items))

    return frame.engine.remembered((area, "criteria"), read)


def _index(columns: Sequence[Sequence[Any]]) -> dict[Hashable, list[int]]:
    index: dict[Hashable, list[int]] = defaultdict(list)
    group = lru_cache(maxsize=None, typed=True)(group_of)
    for position, groups in enumerate(zip(*(map(group, column) for column in columns), strict=True)):
        index[groups].append(position)
    return index


def _searched(frame: Frame, areas: Sequence[Area], target: Area | None) -> list[tuple[Area, list[Any], bool]]:
    """The part of each range that is worth searching, with its values and whether they are all constant."""
    everything = [*areas, *filter(None, [target])]
    if len({(area.height, area.width) for area in everything}) > 1:
        raise Failure(VALUE)
    used = [frame.engine.used(area) for area in everything]
    height, width = max(area.height for area in used), max(area.width for area in used)
    return [(part, *_column(frame, part)) for part in (_sized(area, height, width) for area in areas)]


def _match(frame: Frame, pairs: Sequence[Any], target: Area | None = None) -> _Matches:
    areas, givens = tuple(map(_area, pairs[::2])), pairs[1::2]
    searched = frame.engine.remembered((areas, target, "searched"), partial(_searched, frame, areas, target))
    size = len(searched[0][1])
    indexed, scanned, open_ones = [], [], []
    for (area, items, is_constant), given in zip(searched, givens, strict=True):
        if not is_constant or type(given) in SYMBOLIC:
            open_ones.append((given, items))
        elif (criterion := Criterion.of(given, frame.engine.book.date1904)).is_equality:
            indexed.append((area, items, sort_key(criterion.operand)))
        else:
            scanned.append((criterion, items))
    positions: Sequence[int] = range(size)
    if indexed:
        indexed_areas, columns, groups = zip(*indexed, strict=True)
        positions = frame.engine.remembered((indexed_areas, "index"), partial(_index, columns)).get(groups, ())
    for criterion, items in scanned:
        positions = [position for position in positions if criterion.matches(items[position])]
    conditions = None
    if open_ones:
        conditions = [
            frame.algebra.every(_condition(frame, given, items[at]) for given, items in open_ones) for at in positions
        ]
    has_rest = target is None and size < areas[0].size
    blanks = has_rest and all(_condition(frame, given, None) for given in givens)
    return _Matches(searched[0][0], positions, conditions, blanks)


def _chosen(frame: Frame, target: Operand, pairs: Sequence[Any], absent: Scalar = None) -> list[Scalar]:
    """The target's values where all criteria hold. No other cell of it is read, so no other can fail the model."""
    area = _area(target)
    matches = _match(frame, pairs, area)
    first, width = area.first.key, matches.area.width
    keys = [first + position // width * STRIDE + position % width for position in matches.positions]
    items = frame.engine.read_all(area.sheet, keys)
    note_text_numbers(frame, area.sheet, lambda: keys, items)
    if matches.conditions is None:
        return items
    chosen = zip(matches.conditions, items, strict=True)
    return [merge(frame.algebra, [(when, item), (negated(when), absent)]) for when, item in chosen]


def _as_plural(plural: Callable[..., Scalar]) -> Callable[..., Scalar]:
    def singular(frame: Frame, tested: Operand, given: Plain, target: Operand = None) -> Scalar:
        area = _area(tested)
        if target is not None and (_area(target).top, _area(target).bottom, _area(target).width) == (
            area.top,
            area.bottom,
            area.width,
        ):
            return plural(frame, target, tested, given)
        # Only the first cell of the last range counts; it takes the shape of the tested one.
        sized = area if target is None else _sized(_area(target), area.height, area.width)
        return plural(frame, Ref((sized,)), Ref((_sized(area, sized.height, sized.width),)), given)

    return singular


@function("SUMIFS", Takes.LINEAR, "rre", repeated="re")
def sumifs(frame: Frame, target: Operand, *pairs: Operand) -> Scalar:
    return add_up(frame, _chosen(frame, target, pairs, absent=0.0))


@function("AVERAGEIFS", Takes.LINEAR, "rre", repeated="re")
def averageifs(frame: Frame, target: Operand, *pairs: Operand) -> Scalar:
    items = _chosen(frame, target, pairs)
    return mean(frame, items, add_up(frame, items))


function("SUMIF", Takes.LINEAR, "re", "r")(_as_plural(sumifs))
function("AVERAGEIF", Takes.LINEAR, "re", "r")(_as_plural(averageifs))


@function("MAXIFS", Takes.LINEARISED, "rre", repeated="re")
def maxifs(frame: Frame, target: Operand, *pairs: Operand) -> Scalar:
    return fold(frame, _chosen(frame, target, pairs), frame.algebra.maximum)


@function("MINIFS", Takes.LINEARISED, "rre", repeated="re")
def minifs(frame: Frame, target: Operand, *pairs: Operand) -> Scalar:
    return fold(frame, _chosen(frame, target, pairs), frame.algebra.minimum)


@function("COUNTIF", Takes.LINEARISED, "re")
@function("COUNTIFS", Takes.LINEARISED, "re", repeated="re")
def countifs(frame: Frame, *pairs: Operand) -> Scalar:
    matches = _match(frame, pairs)
    rest = float(_area(pairs[0]).size - matches.area.size) if matches.blank_rest_matches else 0.0
    return total([rest, *([float(len(matches.positions))] if matches.conditions is None else matches.conditions)])


@function("COUNTBLANK", Takes.CONSTANTS, "r")
def countblank(frame: Frame, tested: Operand) -> Scalar:
    return countifs(frame, tested, "")
