"""Choices and conditions."""

from collections.abc import Callable, Sequence
from functools import partial

from xlsolver.book.values import NA, VALUE, ErrorValue
from xlsolver.formula import calls
from xlsolver.formula.algebra import negated
from xlsolver.formula.cases import apply, as_truth, merge, truth
from xlsolver.formula.functions.aggregates import gather
from xlsolver.formula.functions.registry import FUNCTIONS, Frame, Later, Takes, function
from xlsolver.formula.functions.sums import add_up
from xlsolver.formula.linear import Linear, Number, minus, times, total
from xlsolver.formula.operands import Grid, Operand, Plain, Ratio, Scalar, broadcast, constant, number, whole
from xlsolver.formula.operators import compare, defined_where, subtract
from xlsolver.formula.tree import NameUse, Node


def either(frame: Frame, options: Sequence[tuple[Number, Later]]) -> Operand:
    """The option whose condition is 1. Only those that can be chosen are evaluated."""
    possible = [(condition, option) for condition, option in options if condition]
    if len(possible) == 1:
        return possible[0][1]()
    values = [frame.read(option(), True) for _, option in possible]
    conditions = [condition for condition, _ in possible]
    return broadcast(lambda *each: merge(frame.algebra, zip(conditions, each, strict=True)), values)


def nth(frame: Frame, index: Plain, count: int, option: Callable[[int], Operand], beyond: ErrorValue) -> Operand:
    """The option at an index that counts from 1 and may depend on the decisions. A fraction is cut off."""
    if not isinstance(index, Linear):
        at = whole(index)
        return VALUE if at < 1 else beyond if at > count else option(at - 1)
    options: list[Later] = [lambda: VALUE, *(partial(option, at) for at in range(count)), lambda: beyond]
    return either(
        frame, list(zip(frame.algebra.bands(index, list(map(float, range(1, count + 2)))), options, strict=True))
    )


def _given(value: Operand) -> Operand:
    return 0.0 if value is None else value


@function("IF", Takes.LINEARISED, "bl", "l")
def if_(frame: Frame, condition: bool, then: Later, otherwise: Later = lambda: False) -> Operand:
    return _given(then() if condition else otherwise())


def _first_that_holds(frame: Frame, tests: Sequence[Later], options: Sequence[Later], default: Later) -> Operand:
    if not tests:
        return default()
    array = frame.formula.array is not None
    rest = partial(_first_that_holds, frame, tests[1:], options[1:], default)
    return calls.invoke(frame, FUNCTIONS["IF"], "bll", [frame.read(tests[0](), array), options[0], rest], array)


@function("IFS", Takes.LINEARISED, "ll", repeated="ll")
def ifs(frame: Frame, *pairs: Later) -> Operand:
    return _first_that_holds(frame, pairs[::2], pairs[1::2], lambda: NA)


@function("SWITCH", Takes.LINEARISED, "vll", repeated="l")
def switch(frame: Frame, value: Plain, *rest: Later) -> Operand:
    def equals(candidate: Later) -> Operand:
        return frame.operate("=", value, frame.first(candidate()))

    tests: list[Later] = [partial(equals, candidate) for candidate in rest[:-1:2]]
    return _first_that_holds(frame, tests, rest[1::2], rest[-1] if len(rest) % 2 else lambda: NA)


@function("CHOOSE", Takes.LINEAR, "vl", repeated="l")
def choose(frame: Frame, index: Plain, *options: Later) -> Operand:
    return nth(frame, index, len(options), lambda at: options[at](), VALUE)


@function("IFERROR", Takes.LINEAR, "el")
def iferror(frame: Frame, value: Plain, otherwise: Later) -> Operand:
    if isinstance(value, Ratio):
        return defined_where(frame, value, value, frame.first(otherwise()))
    return _given(otherwise() if isinstance(value, ErrorValue) else value)


@function("IFNA", Takes.LINEAR, "el")
def ifna(frame: Frame, value: Plain, otherwise: Later) -> Operand:
    return _given(otherwise() if value == NA else value)


def _connective(frame: Frame, operands: Sequence[Operand], decide: Callable[[list[Number]], Number]) -> Scalar:
    algebra = frame.algebra
    items = [
        truth(algebra, item) for item in gather(frame, operands, partial(truth, algebra)) if not isinstance(item, str)
    ]
    conditions = [number(apply(algebra, lambda value: float(value is True), item)) for item in items]
    errors = add_up(frame, items) if items else VALUE
    return apply(
        algebra, lambda found: found if isinstance(found, ErrorValue) else as_truth(decide(conditions)), errors
    )


@function("AND", Takes.LINEARISED, "r", repeated="r")
def and_(frame: Frame, *operands: Operand) -> Scalar:
    return _connective(frame, operands, frame.algebra.every)


@function("OR", Takes.LINEARISED, "r", repeated="r")
def or_(frame: Frame, *operands: Operand) -> Scalar:
    return _connective(frame, operands, lambda conditions: negated(frame.algebra.every(map(negated, conditions))))


@function("XOR", Takes.LINEARISED, "r", repeated="r")
def xor(frame: Frame, *operands: Operand) -> Scalar:
    def is_odd(conditions: list[Number]) -> Number:
        return minus(total(conditions), times(frame.algebra.floor(times(total(conditions), 0.5)), 2.0))

    return _connective(frame, operands, is_odd)


@function("NOT", Takes.LINEARISED, "b")
def not_(frame: Frame, condition: bool) -> Scalar:
    return not condition


function("TRUE", Takes.CONSTANTS, "")(lambda frame: True)
function("FALSE", Takes.CONSTANTS, "")(lambda frame: False)


@function("LET", Takes.LINEAR, "nnn", repeated="nn")
def let(frame: Frame, *nodes: Node) -> Operand:
    outer = frame.variables
    try:
        for name, node in zip(nodes[:-1:2], nodes[1::2], strict=True):
            if not isinstance(name, NameUse):
                return VALUE
            frame.variables = {**frame.variables, name.name.lower(): frame.evaluate(node, True)}
        return frame.evaluate(nodes[-1], True)
    finally:
        frame.variables = outer


@function("WB", Takes.CONSTANTS, "vvv")
def wb(frame: Frame, left: Plain, sign: Plain, right: Plain) -> Scalar | Grid:
    """What a What'sBest! constraint shows."""
    relation = {"<": "<=", ">": ">="}.get(str(sign).strip(), str(sign).strip())
    if relation not in ("<=", ">=", "="):
        return VALUE
    if abs(constant(subtract(frame, left, right))) <= 1e-6 * max(1.0, abs(constant(right))):
        return "=" if relation == "=" else f"={relation}"
    return relation if compare(frame, relation, number(left), number(right)) else f"Not {relation}"
