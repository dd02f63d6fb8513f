"""Why a model is infeasible, within a bounded time."""

from collections.abc import Callable, Sequence
from typing import Any

from xlsolver.model.model import Model
from xlsolver.model.solution import Limit, Repair
from xlsolver.report.result import Change, Clash
from xlsolver.solvers.conflict import find_conflict
from xlsolver.solvers.job import Job
from xlsolver.solvers.repair import find_repair
from xlsolver.text import figure

SECONDS = 30.0  # for the conflict and the repair together, or what is left of the time limit


def diagnose(
    model: Model,
    candidates: Sequence[Limit],
    movable: Sequence[Sequence[Limit]],
    seconds: float,
    clash: Callable[[Limit], Clash],
    change: Callable[[Limit, float], Change],
) -> dict[str, Any]:
    """The fields of a Result. `movable` has the sets of limits that a repair may move, to be tried in turn."""
    clock = Job.lasting(max(0.2, min(seconds, SECONDS)))
    conflict = find_conflict(model, candidates, clock.seconds_left * 0.6)
    attempts = (find_repair(model, limits, clock.seconds_left) for limits in movable if limits)
    repair = next((found for found in attempts if found is not None), Repair(()))
    details = list(dict.fromkeys(map(clash, conflict.members)))
    return {
        "conflict": list(dict.fromkeys(member.cell for member in details)),
        "conflict_details": details,
        "conflict_cut_short": conflict.cut_short,
        "repair": [change(*move) for move in repair.moves],
        "repair_cut_short": repair.cut_short,
    }


def column_limit(model: Model, limit: Limit) -> str:
    if limit.kind == "integer":
        return "whole number"
    return f">= {figure(model.lower[limit.at])}" if limit.kind == "lower" else f"<= {figure(model.upper[limit.at])}"
