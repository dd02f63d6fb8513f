"""Describe models without solving them."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from xlsolver.book.snapshot import Book
from xlsolver.compiler.compile import compile_model
from xlsolver.compiler.compiled import Compiled
from xlsolver.compiler.review import review
from xlsolver.errors import ModelError
from xlsolver.formats.draft import Reading
from xlsolver.marks.marks import Marks
from xlsolver.model.model import Model
from xlsolver.report.description import Description, distinct_names, sum_text
from xlsolver.run.text_model import row_limit


def _kind(model: Model) -> str:
    return (
        "an integer model"
        if model.integer.all()
        else "a mixed-integer model"
        if model.integer.any()
        else "a linear model"
    )


def _size(model: Model, columns: int, constraints: int, rows: int) -> dict[str, int]:
    integers, nonzeros = int(model.integer[:columns].sum()), int(model.matrix.starts[rows])
    return {"variables": columns, "integers": integers, "constraints": constraints, "nonzeros": nonzeros}


def _objective(model: Model, title: str, name: Callable[[int], str]) -> str:
    terms = {column: float(model.cost[column]) for column in np.flatnonzero(model.cost).tolist()}
    return f"{'Maximise' if model.maximise else 'Minimise'} {title}: {sum_text(terms, name, model.constant)}"


def describe_text(reading: Reading, file: str) -> Description:
    model, naming, warnings = reading
    name = naming.columns.__getitem__
    rows = [
        f"{title}: {sum_text(model.matrix.row(row), name)} {row_limit(model, row)}"
        for row, title in enumerate(naming.rows)
    ]
    return Description(
        file=file,
        model=naming.title,
        dialect="a text file",
        kind=_kind(model),
        size=_size(model, model.column_count, model.row_count, model.row_count),
        equations=[_objective(model, naming.objective, name), *rows],
        warnings=warnings,
    )


def describe_model(book: Book, marks: Marks, file: str) -> Description:
    try:
        compiled = compile_model(book, marks, {})
    except ModelError as fault:
        return Description(file=file, model=marks.name, dialect=marks.dialect, faults=[*marks.faults, fault])
    model = compiled.model
    kind = _kind(model) + (" once its IF, MAX and the like are made linear" if compiled.linearised else "")
    return Description(
        file=file,
        model=marks.name,
        dialect=marks.dialect,
        kind="a model with faults" if compiled.faults else kind,
        size=_size(model, compiled.decisions.count, len(compiled.lines), compiled.line_rows),
        equations=[] if compiled.faults else _equations(compiled),
        warnings=[*compiled.warnings, *review(compiled)],
        faults=compiled.faults,
    )


def _equations(compiled: Compiled) -> list[str]:
    model, count, objective = compiled.model, compiled.decisions.count, compiled.marks.objective
    names = distinct_names(compiled.decision_labels, compiled.decisions.addresses())

    @cache
    def name(column: int) -> str:
        if column < count:
            return names[column]
        if site := compiled.column_sites[column - count]:
            text, start, end = site.located()
            return f"{{from {text[start:end][:60]} in {site.cell}}}"
        return f"{{running total in {compiled.column_origins[column - count]}}}"

    equations = []
    if objective and objective.sense != "reach":
        equations.append(_objective(model, compiled.labels.titled("", objective.cell).strip(), name))
    for line in compiled.lines:
        kind, at = line.limit
        terms = model.matrix.row(at) if kind == "row" else {at: 1.0}
        lower, upper = (model.row_lower, model.row_upper) if kind == "row" else (model.lower, model.upper)
        side = (lower if line.relation == ">=" else upper)[at]
        right = f"{side + 0.0:.10g}" if math.isfinite(side) else "no limit"
        equations.append(
            f"{compiled.labels.titled('', line.cell).strip()}: {sum_text(terms, name)} {line.relation} {right}"
        )
    return equations
