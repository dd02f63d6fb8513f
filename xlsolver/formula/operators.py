"""Excel's operators on plain values."""

import math
import operator
from typing import TYPE_CHECKING

from xlsolver.book.values import DIV0, NUM, VALUE, ErrorValue
from xlsolver.formula.algebra import negated
from xlsolver.formula.cases import apply, as_truth, in_cases
from xlsolver.formula.faults import Failure, Refusal
from xlsolver.formula.linear import Linear, Number, minus, proportion, times, total
from xlsolver.formula.operands import Cases, Plain, Ratio, Scalar, number, sort_key, text

if TYPE_CHECKING:
    from xlsolver.formula.frame import Frame

ORDERS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def finite(result: Number) -> Number:
    if isinstance(result, float) and not math.isfinite(result):
        raise Failure(NUM)
    return result


def on_numbers(sign: str, left: float, right: float) -> float | bool | None:
    """A short cut for the commonest cases. None sends the caller the long way."""
    if sign == "*":
        return product if math.isfinite(product := left * right) else None
    if sign in ORDERS and (left == right or abs(left - right) > 1e-14 * abs(left)):
        return bool(ORDERS[sign](left, right))
    return None


def _numeric(frame: "Frame", value: Plain) -> Number | Ratio:
    return value if isinstance(value, Ratio) else number(value, frame.engine.book.date1904)


def add(frame: "Frame", left: Plain, right: Plain, sign: float = 1.0) -> Scalar:
    one, other = _numeric(frame, left), _numeric(frame, right)
    ratio = one if isinstance(one, Ratio) else other
    if not isinstance(one, Ratio) and not isinstance(other, Ratio):
        return finite(total((one, other), (1.0, sign)))
    assert isinstance(ratio, Ratio)

    def numerator(side: Number | Ratio) -> Number:
        if isinstance(side, float):
            return times(ratio.denominator, side)
        if isinstance(side, Ratio) and (factor := proportion(ratio.denominator, side.denominator)):
            return times(side.numerator, factor)
        raise ratio.refusal()

    return ratio._replace(numerator=total((numerator(one), numerator(other)), (1.0, sign)))


def subtract(frame: "Frame", left: Plain, right: Plain) -> Scalar:
    return add(frame, left, right, -1.0)


def multiply(frame: "Frame", left: Plain, right: Plain) -> Scalar:
    one, other = _numeric(frame, left), _numeric(frame, right)
    if isinstance(other, Ratio):
        one, other = other, one
    if isinstance(one, Ratio):
        if not isinstance(other, float):
            raise one.refusal()
        return one._replace(numerator=times(one.numerator, other))
    return finite(frame.algebra.product(one, number(other)))


def divide(frame: "Frame", left: Plain, right: Plain) -> Scalar:
    one, other = _numeric(frame, left), number(_numeric(frame, right))
    if isinstance(other, Linear):
        if isinstance(cases := in_cases(frame.algebra, other), Cases):
            return apply(frame.algebra, lambda each: divide(frame, left, each), cases)
        return Ratio(number(one), other, frame.site())
    if not other:
        return DIV0
    return finite(one / other) if isinstance(one, float) else multiply(frame, one, 1 / other)


def power(frame: "Frame", left: Plain, right: Plain) -> Scalar:
    base, exponent = number(_numeric(frame, left)), number(_numeric(frame, right))
    if exponent == 1:
        return base
    if isinstance(base, Linear) or isinstance(exponent, Linear):
        sides = [in_cases(frame.algebra, side) for side in (base, exponent)]
        if any(isinstance(side, Linear) for side in sides):
            reason = (
                "raises a decision cell to a power"
                if isinstance(base, Linear)
                else "has a decision cell in its exponent"
            )
            raise Refusal(reason, "Use ABS for a distance, or a table of breakpoints with a lookup for a curve.")
        return apply(frame.algebra, lambda *each: power(frame, *each), *sides)
    if base == 0 and exponent <= 0:
        return DIV0 if exponent else NUM
    odd_root = base < 0 and 0 < abs(exponent) < 1 and round(1 / exponent, 9) % 2 == 1
    try:
        return -math.pow(-base, exponent) if odd_root else math.pow(base, exponent)
    except (ValueError, OverflowError):
        return NUM


def join(frame: "Frame", left: Plain, right: Plain) -> Scalar:
    joined = text(left) + text(right)
    return joined if len(joined) <= 32_767 else VALUE


def compare(frame: "Frame", sign: str, left: Plain, right: Plain) -> Scalar:
    for side in (left, right):
        if isinstance(side, ErrorValue):
            return side
    if left is None or right is None:  # a blank takes the other side's kind
        given = right if left is None else left
        blank: Plain = "" if isinstance(given, str) else False if isinstance(given, bool) else 0.0
        left, right = (blank if left is None else left), (blank if right is None else right)
    if not isinstance(left, Linear | Ratio) and not isinstance(right, Linear | Ratio):
        return bool(ORDERS[sign](sort_key(left), sort_key(right)))
    if isinstance(left, str | bool) or isinstance(right, str | bool):
        return bool(ORDERS[sign](isinstance(left, str | bool), isinstance(right, str | bool)))
    algebra, difference = frame.algebra, subtract(frame, left, right)
    if isinstance(difference, Ratio):
        outcome = compare(frame, sign, difference.numerator, 0.0)
        return defined_where(frame, difference, outcome, DIV0)
    excess = number(difference)
    if sign in ("=", "<>"):
        holds = algebra.is_zero(excess)
    else:
        holds = algebra.positive(excess if sign in (">", "<=") else minus(0.0, excess))
    return as_truth(holds if sign in ("=", ">", "<") else negated(holds))


def defined_where(frame: "Frame", ratio: Ratio, value: Scalar, otherwise: Scalar) -> Scalar:
    """`value` where the ratio's denominator is above 0, and `otherwise` where it is 0."""
    frame.algebra.denominators.append(ratio)
    defined = as_truth(frame.algebra.positive(ratio.denominator))
    return apply(frame.algebra, lambda is_defined: value if is_defined else otherwise, defined)


ARITHMETIC = {"+": add, "-": subtract, "*": multiply, "/": divide, "^": power, "&": join}
