"""The long tail of Excel's functions, on constants only, from formualizer."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import formualizer

from xlsolver.book.address import Area, parse_area
from xlsolver.book.values import CALC, DIV0, NA, NAME, NULL, NUM, REF, SPILL, VALUE, ErrorValue, as_value
from xlsolver.formula.cases import apply, in_cases
from xlsolver.formula.faults import Refusal, Unknown
from xlsolver.formula.operands import SYMBOLIC, Grid, Operand, Ref, Scalar, broadcast, check_size, constant
from xlsolver.formula.tree import Call, Constant

if TYPE_CHECKING:
    from xlsolver.formula.frame import Frame

# Every argument of these is one value, so they spread over arrays.
_OF_VALUES = """
    SQRT EXP LN LOG LOG10 SIN COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH RADIANS DEGREES FACT COMBIN PERMUT EVEN ODD
    ISEVEN ISODD LEFT RIGHT MID LEN LOWER UPPER PROPER TRIM CLEAN SUBSTITUTE REPLACE FIND SEARCH EXACT REPT TEXT VALUE
    CHAR CODE CONCATENATE FIXED DOLLAR NUMBERVALUE DATE TIME YEAR MONTH DAY HOUR MINUTE SECOND WEEKDAY WEEKNUM
    ISOWEEKNUM EDATE EOMONTH DAYS DAYS360 DATEDIF YEARFRAC DATEVALUE TIMEVALUE PMT IPMT PPMT PV FV NPER RATE SLN SYD DB
    DDB NORMDIST NORM.DIST NORMINV NORM.INV NORMSDIST NORM.S.DIST NORMSINV NORM.S.INV POISSON POISSON.DIST BINOMDIST
    BINOM.DIST EXPONDIST EXPON.DIST STANDARDIZE ADDRESS
"""
OF_VALUES = frozenset(_OF_VALUES.split())
# These give another value each time, or depend on more than their arguments' values.
_NOT_FROM_VALUES = frozenset(
    ("RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO", "SHEET", "SHEETS", "AGGREGATE", "LAMBDA")
)
_MAKE_ARRAYS = {"SEQUENCE": slice(0, 2), "EXPAND": slice(1, 3), "MAKEARRAY": slice(0, 2)}
_ERRORS = {
    "Div": DIV0,
    "Na": NA,
    "Name": NAME,
    "Null": NULL,
    "Num": NUM,
    "Ref": REF,
    "Value": VALUE,
    "Spill": SPILL,
    "Calc": CALC,
}
_KINDS = {error: kind for kind, error in _ERRORS.items()}


def call(frame: "Frame", node: Call, array: bool) -> Operand:
    name = node.name
    if node.foreign or name in _NOT_FROM_VALUES or not name.replace(".", "").isalnum():
        raise Unknown(f"uses {name}, which xlsolver does not compute")
    frame.used_library = True
    omitted = [isinstance(child, Constant) and child.value is None for child in node.children]
    computed = partial(compute, frame, name, omitted)
    if name in OF_VALUES:
        values = [frame.value(child, array) for child in node.children]
        frame.node, frame.operands = node, 0

        def one(*items: Scalar) -> Scalar:
            split = [in_cases(frame.algebra, item) for item in items]
            return apply(frame.algebra, lambda *plain: frame.first(computed(plain)), *split)

        return broadcast(one, values)
    operands = [frame.evaluate(child, True) for child in node.children]
    frame.node, frame.operands = node, 0
    grids = [_cells(frame, operand) if isinstance(operand, Ref) else operand for operand in operands]
    frame.node, frame.operands = node, 0
    if name in _MAKE_ARRAYS:
        check_size(math.prod(int(constant(frame.first(size))) or 1 for size in grids[_MAKE_ARRAYS[name]]))
    return computed(grids)


def _cells(frame: "Frame", ref: Ref) -> Grid:
    if len(ref.areas) == 1:
        return frame.engine.grid(ref.area)
    return Grid(1, [item for area in ref.areas for item in frame.engine.filled(area)] or [None])


def compute(frame: "Frame", name: str, omitted: Sequence[bool], arguments: Sequence[Scalar | Grid]) -> Scalar | Grid:
    """The arguments go into a scratch sheet as values, so no text of the user's is ever parsed as a formula."""
    grids = [argument if isinstance(argument, Grid) else Grid(1, [argument]) for argument in arguments]
    if any(not SYMBOLIC.isdisjoint(map(type, grid.items)) for grid in grids):
        remedy = "Use it on constants only. The manual's page on functions lists those that take decision cells."
        raise Refusal(f"applies {name} to a decision cell", remedy)
    if name == "REPT" and len(arguments) == 2 and len(str(arguments[0])) * constant(grids[1].items[0]) > 1e6:
        return VALUE
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.date_system = "1904" if frame.engine.book.date1904 else "1900"
    scratch = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings))
    scratch.set_temporal_egress("serial")
    scratch.add_sheet("Given")
    scratch.add_sheet("Result")
    spelled, left = [], 1
    try:
        for argument, grid, absent in zip(arguments, grids, omitted, strict=True):
            if isinstance(argument, bool | float) or absent:
                spelled.append("" if absent else repr(argument).upper())
                continue
            items = list(map(_outward, grid.items))
            rows = [items[at : at + grid.width] for at in range(0, len(items), grid.width)]
            scratch.set_values_batch("Given", 1, left, rows)
            spelled.append(str(Area("Given", 1, left, grid.height, left + grid.width - 1)))
            left += grid.width
        scratch.set_formula("Result", 1, 1, f"={name}({','.join(spelled)})")
        result = _inward(scratch.evaluate_cell("Result", 1, 1))
        spill = scratch.inspect_cell("Result!A1").cell.spill
        if result != NAME and spill and (area := parse_area(spill.extent or "")):
            block = scratch.sheet("Result").get_values(formualizer.RangeAddress("Result", *area[1:]))
            return Grid(area.width, [_inward(item) for row in block for item in row])
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in the library is no Exception
        result = NAME
    if result == NAME and not any(NAME in grid.items for grid in grids):
        raise Unknown(f"uses {name}, which xlsolver does not compute")
    return result


def _outward(value: Scalar) -> Any:
    return formualizer.LiteralValue.error(_KINDS.get(value, "Value"), None) if isinstance(value, ErrorValue) else value


def _inward(value: Any) -> Scalar:
    return _ERRORS.get(value.get("kind", ""), NAME) if isinstance(value, dict) else as_value(value)
