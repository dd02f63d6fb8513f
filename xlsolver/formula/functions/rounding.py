"""Functions of one number that bend or step."""

from collections.abc import Callable

from xlsolver.book.values import DIV0, NUM, VALUE
from xlsolver.formula.algebra import negated
from xlsolver.formula.cases import merge
from xlsolver.formula.functions.registry import Frame, Takes, function
from xlsolver.formula.linear import Linear, Number, minus, plus, times
from xlsolver.formula.operands import Plain, Scalar, constant, number, significant, whole
from xlsolver.formula.operators import finite, power

Rounding = Callable[[Number], Number]


def _to_multiple(value: Number, unit: float, rounding: Rounding) -> Number:
    if isinstance(value, Linear):
        return times(rounding(times(value, 1 / unit)), unit)
    return finite(significant(constant(rounding(finite(value / unit))) * unit))


def _nearest(frame: Frame) -> Rounding:
    return lambda size: frame.algebra.floor(plus(size if isinstance(size, Linear) else significant(size), 0.5))


def _to_digits(frame: Frame, value: Plain, digits: Plain, rounding: Rounding) -> Scalar:
    unit = 10.0 ** -max(-300, min(whole(digits), 100))
    return _to_multiple(number(value), unit, lambda units: frame.algebra.by_size(units, rounding))


@function("ABS", Takes.LINEARISED, "v")
def abs_(frame: Frame, value: Plain) -> Scalar:
    amount = number(value)
    return frame.algebra.maximum([amount, times(amount, -1.0)]) if isinstance(amount, Linear) else abs(amount)


@function("SIGN", Takes.LINEARISED, "v")
def sign(frame: Frame, value: Plain) -> Scalar:
    return minus(frame.algebra.positive(number(value)), frame.algebra.positive(times(number(value), -1.0)))


@function("POWER", Takes.CONSTANTS, "vv")
def power_(frame: Frame, base: Plain, exponent: Plain) -> Scalar:
    return power(frame, base, exponent)


@function("INT", Takes.LINEARISED, "v")
def int_(frame: Frame, value: Plain) -> Scalar:
    return frame.algebra.floor(number(value))


@function("ROUND", Takes.LINEARISED, "vv")
def round_(frame: Frame, value: Plain, digits: Plain) -> Scalar:
    return _to_digits(frame, value, digits, _nearest(frame))


@function("ROUNDUP", Takes.LINEARISED, "vv")
def roundup(frame: Frame, value: Plain, digits: Plain) -> Scalar:
    return _to_digits(frame, value, digits, frame.algebra.ceiling)


@function("TRUNC", Takes.LINEARISED, "v", "v")
@function("ROUNDDOWN", Takes.LINEARISED, "vv")
def rounddown(frame: Frame, value: Plain, digits: Plain = None) -> Scalar:
    return _to_digits(frame, value, digits, frame.algebra.floor)


def _stepped(frame: Frame, value: Number, unit: float, rounding: Rounding) -> Scalar:
    """With a negative unit, a positive number is an error."""
    wrong = frame.algebra.positive(value) if unit < 0 else 0.0
    return merge(frame.algebra, [(wrong, NUM), (negated(wrong), _to_multiple(value, unit, rounding))])


@function("CEILING", Takes.LINEARISED, "vv")
def ceiling(frame: Frame, value: Plain, unit: Plain) -> Scalar:
    amount = number(value)
    return _stepped(frame, amount, constant(unit), frame.algebra.ceiling) if constant(unit) else 0.0


@function("FLOOR", Takes.LINEARISED, "vv")
def floor(frame: Frame, value: Plain, unit: Plain) -> Scalar:
    amount = number(value)
    return _stepped(frame, amount, constant(unit), frame.algebra.floor) if constant(unit) else DIV0 if amount else 0.0


def _mathematical(frame: Frame, value: Plain, unit: Plain, by_size: Plain, rounding: Rounding) -> Scalar:
    amount, size = number(value), 1.0 if unit is None else abs(constant(unit))
    if not size:
        return 0.0
    return _to_multiple(
        amount, size, (lambda units: frame.algebra.by_size(units, rounding)) if constant(by_size) else rounding
    )


@function("CEILING.PRECISE", Takes.LINEARISED, "v", "v")
@function("CEILING.MATH", Takes.LINEARISED, "v", "vv")
def ceiling_math(frame: Frame, value: Plain, unit: Plain = None, by_size: Plain = None) -> Scalar:
    return _mathematical(frame, value, unit, by_size, frame.algebra.ceiling)


@function("FLOOR.PRECISE", Takes.LINEARISED, "v", "v")
@function("FLOOR.MATH", Takes.LINEARISED, "v", "vv")
def floor_math(frame: Frame, value: Plain, unit: Plain = None, by_size: Plain = None) -> Scalar:
    return _mathematical(frame, value, unit, by_size, frame.algebra.floor)


@function("MOD", Takes.LINEARISED, "vv")
def mod(frame: Frame, value: Plain, divisor: Plain) -> Scalar:
    amount, unit = number(value), constant(divisor)
    return minus(amount, _to_multiple(amount, unit, frame.algebra.floor)) if unit else DIV0


@function("QUOTIENT", Takes.LINEARISED, "vv")
def quotient(frame: Frame, value: Plain, divisor: Plain) -> Scalar:
    if isinstance(value, bool) or isinstance(divisor, bool):
        return VALUE
    amount, unit = number(value), constant(divisor)
    return frame.algebra.by_size(finite(times(amount, 1 / unit)), frame.algebra.floor) if unit else DIV0
