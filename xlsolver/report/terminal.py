"""A Result as text for a terminal."""

import math
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from xlsolver.report.outline import TEXT_COLUMNS, facts, sections
from xlsolver.report.result import Result
from xlsolver.text import figure, one_line

_MOST_ROWS = 40


def _shown(value: object) -> str:
    if isinstance(value, float):
        return "inf" if value == math.inf else figure(value)
    text = "" if value is None else one_line(str(value))
    return text if len(text) <= 44 else text[:41] + "..."


def _rows_to_show(table: Mapping[str, Sequence[Any]]) -> tuple[Sequence[int], str]:
    """Of a long table, the cells that are not 0 and the constraints that bind are the ones worth reading."""
    count = len(next(iter(table.values())))
    if count <= _MOST_ROWS:
        return range(count), ""
    rows, which = list(range(count)), ""
    if "Slack" in table:
        rows, which = [at for at, slack in enumerate(table["Slack"]) if not slack], " that bind"
    elif "Final Value" in table:
        rows, which = [at for at, value in enumerate(table["Final Value"]) if value], " that are not 0"
    shown = f"the first {_MOST_ROWS} of {len(rows):,}" if len(rows) > _MOST_ROWS else f"the {len(rows)}"
    return rows[:_MOST_ROWS], f"Shown: {shown}{which}. The report sheet and --json have all {count:,}."


def table_text(table: Mapping[str, Sequence[Any]]) -> str:
    from prettytable import PrettyTable

    rows, note = _rows_to_show(table)
    split = [heading.replace(" ", "\n", 1).partition("\n") for heading in table]
    drawn = PrettyTable(header=False, border=False, padding_width=1)
    drawn.add_row([first if second else "" for first, _, second in split])
    drawn.add_row([second or first for first, _, second in split])
    drawn.add_rows([[_shown(column[row]) for column in table.values()] for row in rows])
    for name, heading in zip(drawn.field_names, table, strict=True):
        drawn.align[name] = "l" if heading in TEXT_COLUMNS else "r"
    lines = [" " + line.rstrip() for line in drawn.get_string().split("\n") if line.strip()]
    return "\n".join([*lines, f"  {note}"] if note else lines)


def paragraph(text: str) -> str:
    """Lines that are indented already, such as a formula and its carets, are not wrapped."""
    width = min(shutil.get_terminal_size((120, 0)).columns, 120)
    lines = map(one_line, text.split("\n"))
    return "\n".join(
        "  " + line
        if line.startswith("  ")
        else textwrap.fill(line, width, initial_indent="  ", subsequent_indent="    ")
        for line in lines
    )


def terminal_text(result: Result) -> str:
    title = f"{result.file}: {result.model}" if result.model else result.file
    values = ((label, figure(value) if isinstance(value, float) else one_line(value)) for label, value in facts(result))
    parts = ["\n".join([one_line(title), *(f"  {label:<11}{value}" for label, value in values)])]
    for section in sections(result):
        notes = list(map(paragraph, section.notes[:_MOST_ROWS]))
        notes += [f"  And {len(section.notes) - _MOST_ROWS:,} more."] if len(section.notes) > _MOST_ROWS else []
        parts.append("\n".join([section.title, *notes, *([table_text(section.table)] if section.table else [])]))
    return "\n\n".join(parts)
