"""Functions that ask what kind of thing a cell holds."""

from collections.abc import Callable

from xlsolver.book.values import DIV0, NA, VALUE, ErrorValue
from xlsolver.formula.functions.registry import Frame, Takes, function
from xlsolver.formula.linear import Linear
from xlsolver.formula.operands import Operand, Plain, Ratio, Ref, Scalar, number
from xlsolver.formula.operators import defined_where


def _test(name: str, holds: Callable[[Plain], bool]) -> None:
    def body(frame: Frame, value: Plain) -> Scalar:
        return defined_where(frame, value, holds(1.0), holds(DIV0)) if isinstance(value, Ratio) else holds(value)

    function(name, Takes.LINEAR, "e")(body)


_test("ISBLANK", lambda value: value is None)
_test("ISNUMBER", lambda value: isinstance(value, float | Linear))
_test("ISTEXT", lambda value: isinstance(value, str))
_test("ISNONTEXT", lambda value: not isinstance(value, str))
_test("ISLOGICAL", lambda value: isinstance(value, bool))
_test("ISERROR", lambda value: isinstance(value, ErrorValue))
_test("ISERR", lambda value: isinstance(value, ErrorValue) and value != NA)
_test("ISNA", lambda value: value == NA)


@function("NA", Takes.CONSTANTS, "")
def na(frame: Frame) -> Scalar:
    return NA


@function("N", Takes.LINEAR, "v")
def n(frame: Frame, value: Plain) -> Scalar:
    return 0.0 if isinstance(value, str) else number(value)


@function("ISREF", Takes.CONSTANTS, "r")
def isref(frame: Frame, operand: Operand) -> Scalar:
    return isinstance(operand, Ref)


@function("ISFORMULA", Takes.CONSTANTS, "r")
def isformula(frame: Frame, operand: Operand) -> Scalar:
    if not isinstance(operand, Ref):
        return VALUE
    return operand.area.first.key in frame.engine.cells(operand.area.sheet).formulas


@function("FORMULATEXT", Takes.CONSTANTS, "r")
def formulatext(frame: Frame, operand: Operand) -> Scalar:
    """Excel shows the formula in the user's language, so the saved text is kept where there is one."""
    if not isinstance(operand, Ref):
        return NA
    saved = frame.engine.cells(frame.cell.sheet).sheet.values.get(frame.cell.key)
    if isinstance(saved, str) and frame.node is frame.tree:
        return saved
    sheet, key = operand.area.first
    formula = frame.engine.cells(sheet).formulas.get(key)
    if formula is None:
        return NA
    return f"{{={formula.text}}}" if formula.array and not formula.spills else "=" + formula.text_at(key)
