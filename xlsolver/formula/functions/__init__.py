"""The functions that we implement ourselves, because decision cells or references may pass through them."""

from xlsolver.formula.functions import aggregates, arrays, criteria, information, logic, lookups, places, rounding, sums
from xlsolver.formula.functions.registry import FUNCTIONS

__all__ = [
    "FUNCTIONS",
    "aggregates",
    "arrays",
    "criteria",
    "information",
    "logic",
    "lookups",
    "places",
    "rounding",
    "sums",
]
