"""A Model as a marked workbook: a textbook grid if it is small, and lists if it is large."""

import math
from collections.abc import Sequence

import numpy as np
from openpyxl import Workbook

from xlsolver.book.address import MAX_ROW, Area, a1, blocks, key_of
from xlsolver.errors import UsageError
from xlsolver.formats.algebraic_writers import Side, row_sides
from xlsolver.layout.canvas import DECISION, NUMBER, OBJECTIVE, PRICE, SIGN, TEXT, Calc, Canvas, indicator
from xlsolver.layout.pages import new_workbook
from xlsolver.marks.marks import Relation
from xlsolver.model.model import Model, Naming

_GRID_COLUMNS, _GRID_ROWS = 25, 100
_NOTE = "Blue cells are the decisions. Solve with the Solve button or `xlsolver solve`."


def model_workbook(model: Model, naming: Naming) -> Workbook:
    sides = row_sides(model)
    if max(model.column_count, len(sides) + len(model.matrix.columns)) > MAX_ROW - 10:
        raise UsageError(
            "The model has more entries than a sheet has rows. Solve the file itself with `xlsolver solve`."
        )
    workbook = new_workbook()
    is_small = model.column_count <= _GRID_COLUMNS and len(sides) <= _GRID_ROWS
    (_grid if is_small else _lists)(workbook, model, naming, sides)
    return workbook


def _stated_bounds(model: Model) -> list[tuple[str, Relation, list[float | None]]]:
    """The bounds that no mark implies, each kind with its heading and relation."""
    lower = [bound if bound and math.isfinite(bound) else None for bound in model.lower.tolist()]
    upper = [bound if math.isfinite(bound) else None for bound in np.where(model.binary, np.inf, model.upper).tolist()]
    kinds: list[tuple[str, Relation, list[float | None]]] = [("At least", ">=", lower), ("At most", "<=", upper)]
    return [kind for kind in kinds if any(bound is not None for bound in kind[2])]


def _mark_decisions(canvas: Canvas, model: Model, keys: Sequence[int]) -> None:
    binary = model.binary
    kinds = {
        "adjust": np.ones(len(keys), bool),
        "int": model.integer & ~binary,
        "bin": binary,
        "free": np.isinf(model.lower),
    }
    for kind, flags in kinds.items():
        canvas.mark(f"xs_{kind}", blocks("", [keys[column] for column in np.flatnonzero(flags).tolist()]))


def _objective(canvas: Canvas, model: Model, row: int, column: int, costs: str, decisions: str) -> None:
    constant = f"{model.constant:+.17G}" if model.constant else ""
    canvas.put(row, column, Calc(f"SUMPRODUCT({costs},{decisions}){constant}"), OBJECTIVE)
    canvas.mark("xs_max" if model.maximise else "xs_min", [Area("", row, column, row, column)])


def _constraints(canvas: Canvas, top: int, column: int, totals: Sequence[Calc], sides: Sequence[Side]) -> None:
    for row, (total, (_, relation, side)) in enumerate(zip(totals, sides, strict=True), top):
        canvas.put(row, column, total)
        canvas.put(row, column + 1, indicator(a1(key_of(row, column)), relation, a1(key_of(row, column + 2))), SIGN)
        canvas.put(row, column + 2, side)
        canvas.put(row, column + 3, None, PRICE)
    if sides:
        for name, at in (("xs_constraint_Rows", column + 1), ("xs_dual_Rows", column + 3)):
            canvas.mark(name, [Area("", top, at, top + len(sides) - 1, at)])


def _grid(workbook: Workbook, model: Model, naming: Naming, sides: Sequence[Side]) -> None:
    count = model.column_count
    first = min(40, max(map(len, [*naming.rows, f"Maximise {naming.objective}"])) + 3)
    widths = [first, *(min(30, max(12, len(name) + 3)) for name in naming.columns), 15, 8, 12, 16]
    canvas = Canvas(workbook, "Model", widths, naming.title, _NOTE)
    canvas.header(4, [None, *naming.columns, "Total", None, "Limit", "Shadow price"])
    canvas.put(5, 1, "Value", TEXT)
    canvas.across(5, 2, [0.0] * count, DECISION)
    decisions = Area("", 5, 2, 5, count + 1)
    _mark_decisions(canvas, model, decisions.keys())
    row = 6
    for heading, relation, bounds in _stated_bounds(model):
        canvas.put(row + 1, 1, heading, TEXT)
        for column, bound in enumerate(bounds, 2):
            if bound is not None:
                canvas.put(
                    row,
                    column,
                    indicator(a1(key_of(5, column)), relation, a1(key_of(row + 1, column))),
                    SIGN._replace(align="right"),
                )
                canvas.put(row + 1, column, bound)
        row += 2

    def coefficients(row: int, title: str, terms: dict[int, float]) -> str:
        canvas.put(row, 1, title, TEXT)
        for column, size in terms.items():
            canvas.put(row, column + 2, size)
        return decisions._replace(top=row, bottom=row).local()

    title = f"{'Maximise' if model.maximise else 'Minimise'} {naming.objective}"
    costs = coefficients(row + 1, title, dict(enumerate(model.cost.tolist())))
    _objective(canvas, model, row + 1, count + 2, costs, decisions.local(absolute=True))
    ranges = [
        coefficients(at, naming.rows[side[0]], model.matrix.row(side[0])) for at, side in enumerate(sides, row + 3)
    ]
    _constraints(
        canvas, row + 3, count + 2, [Calc(f"SUMPRODUCT({each},{decisions.local(True)})") for each in ranges], sides
    )
    canvas.sheet.freeze_panes = "B6"


def _lists(workbook: Workbook, model: Model, naming: Naming, sides: Sequence[Side]) -> None:
    variables = Canvas(workbook, "Variables", [24, 16, 14, 8, 14, 8, 14], naming.title, _NOTE)
    bounds, top, last = _stated_bounds(model), 7, model.column_count + 6
    variables.put(4, 1, f"{'Maximise' if model.maximise else 'Minimise'} {naming.objective}", TEXT)
    _objective(variables, model, 4, 2, f"C{top}:C{last}", f"B{top}:B{last}")
    variables.header(
        6, ["Variable", "Value", "Objective", *(title for heading, _, _ in bounds for title in (None, heading))]
    )
    variables.down(top, 1, naming.columns, TEXT)
    variables.down(top, 2, [0.0] * model.column_count, DECISION)
    variables.down(top, 3, model.cost.tolist())
    for column, (_, relation, limits) in zip((4, 6), bounds, strict=False):
        for row, bound in enumerate(limits, top):
            if bound is not None:
                variables.put(row, column, indicator(f"B{row}", relation, a1(key_of(row, column + 1))), SIGN)
                variables.put(row, column + 1, bound)
    _mark_decisions(variables, model, Area("", top, 2, last, 2).keys())
    constraints = Canvas(
        workbook, "Constraints", [24, 16, 8, 14, 14], "Constraints", "Each total adds up its rows on Terms."
    )
    constraints.header(4, ["Constraint", "Total", None, "Limit", "Shadow price"])
    constraints.down(5, 1, [naming.rows[row] for row, _, _ in sides], TEXT)
    terms = Canvas(workbook, "Terms", [24, 24, 14, 16], "Terms", "One row for each coefficient that is not 0.")
    terms.header(4, ["Constraint", "Variable", "Coefficient", "Term"], texts=2)
    matrix = model.matrix
    entries = zip(matrix.rows.tolist(), matrix.columns.tolist(), matrix.coefficients.tolist(), strict=True)
    for at, (row, column, size) in enumerate(entries, 5):
        terms.across(at, 1, [naming.rows[row], naming.columns[column]], TEXT)
        terms.across(at, 3, [size, Calc(f"C{at}*Variables!$B${column + top}")], NUMBER)
    spans = [(int(matrix.starts[row]) + 5, int(matrix.starts[row + 1]) + 4) for row, _, _ in sides]
    _constraints(
        constraints, 5, 2, [Calc(f"SUM(Terms!D{one}:D{end})" if one <= end else "0") for one, end in spans], sides
    )
    variables.sheet.freeze_panes, constraints.sheet.freeze_panes, terms.sheet.freeze_panes = "A7", "A5", "A5"
