"""Solve and describe a model that came from an LP, MPS or LINDO file."""

import math
import time

import numpy as np

from xlsolver.errors import UsageError
from xlsolver.formats.draft import Reading
from xlsolver.formats.files import read_model
from xlsolver.formats.mps_reader import Picks
from xlsolver.model.model import Model
from xlsolver.model.solution import Limit, Status
from xlsolver.report.result import Change, Clash, Growth, Result
from xlsolver.run.diagnosis import column_limit, diagnose
from xlsolver.run.figures import constraint_lines, price_columns, solver_facts, variable_lines
from xlsolver.run.settings import Settings
from xlsolver.solvers.conflict import limits_of
from xlsolver.solvers.job import Progress
from xlsolver.solvers.solve import solve
from xlsolver.text import figure


def read_text(data: bytes, name: str, settings: Settings) -> Reading:
    if settings.inputs or settings.sheet:
        raise UsageError(f"{name} is no workbook, so it has no sheet to pick and no cell to set. Import it first.")
    reading = read_model(data, name, Picks(*settings.picks))
    return reading._replace(model=reading.model.relaxed()) if settings.relax else reading


def row_limit(model: Model, row: int) -> str:
    lower, upper = model.row_lower[row], model.row_upper[row]
    if lower == upper:
        return f"= {figure(lower)}"
    sides = [f"{sign} {figure(side)}" for sign, side in ((">=", lower), ("<=", upper)) if math.isfinite(side)]
    return " and ".join(sides) or "anything"


def solve_text(reading: Reading, file: str, settings: Settings, progress: Progress | None = None) -> Result:
    (model, naming, warnings), began, options = reading, time.monotonic(), settings.options()
    solution = solve(model, options, progress)
    fields = solver_facts(model, solution)
    fields["warnings"] = [*warnings, *fields["warnings"]]
    rows = [Limit("row", row) for row in range(model.row_count)]

    def name(limit: Limit) -> str:
        return (naming.rows if limit.kind == "row" else naming.columns)[limit.at]

    def clash(limit: Limit) -> Clash:
        return Clash(
            name(limit), name(limit), row_limit(model, limit.at) if limit.kind == "row" else column_limit(model, limit)
        )

    def change(limit: Limit, amount: float) -> Change:
        is_two_sided = limit.kind == "row" and math.isfinite(model.row_upper[limit.at] - model.row_lower[limit.at])
        return Change(name(limit), name(limit), "=" if is_two_sided else "<=" if amount > 0 else ">=", amount)

    if solution.values is not None:
        activity = model.matrix.times(solution.values) + 0.0
        # Of a row with two sides, the nearer one is reported.
        is_cap = model.row_upper - activity <= activity - model.row_lower
        relations = np.where(model.row_lower == model.row_upper, "=", np.where(is_cap, "<=", ">=")).tolist()
        sides = [
            side if math.isfinite(side) else None
            for side in np.where(is_cap, model.row_upper, model.row_lower).tolist()
        ]
        prices = price_columns(model, solution, rows)
        fields["variables"] = variable_lines(model, solution, naming.columns, naming.columns, model.cost)
        fields["constraints"] = constraint_lines(naming.rows, naming.rows, activity.tolist(), relations, sides, prices)
    elif solution.status is Status.INFEASIBLE and settings.explain and not solution.interrupted:
        limits, seconds = limits_of(model), options.time_limit - (time.monotonic() - began)
        movable = [rows, [limit for limit in limits if limit.kind != "integer"]]
        fields |= diagnose(model, limits, movable, seconds, clash, change)
    growing = [
        Growth(naming.columns[at], naming.columns[at], "up" if step > 0 else "down") for at, step in solution.growing
    ]
    return Result(
        file=file,
        model=naming.title,
        objective=solution.objective,
        objective_name=naming.objective,
        sense="max" if model.maximise else "min",
        growing=growing,
        seconds=time.monotonic() - began,
        **fields,
    )
