"""Results as the report sheet."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from xlsolver.book.address import MAX_ROW
from xlsolver.book.edits import Column, Look, Page
from xlsolver.book.snapshot import Book, Name
from xlsolver.model.solution import Status
from xlsolver.report.outline import TEXT_COLUMNS, Section, facts, sections
from xlsolver.report.result import Result
from xlsolver.text import one_line

TITLE = Look(bold=True, size=15, colour="1F3864")
HEADING = Look(bold=True, size=12, colour="1F3864")
HEADER = Look(bold=True, colour="FFFFFF", fill="1F3864")
NOTE = Look(colour="595959")
_LINK = Look(colour="0563C1", underline=True)
_STATUS_COLOURS = {Status.OPTIMAL: "1E7B34", Status.FEASIBLE: "B26A00"}
_NAME, _MARKER = "xlsolver Report", "xs_report"
_MOST_LINKS = 1_000  # to a table; Excel takes 65,530 to a sheet, and slows long before
_GAP = [Column([None])]


def marker(sheet: str) -> Name:
    """The hidden name that makes a sheet our report. It holds the sheet's name, so a copy or a renamed one is not."""
    return Name(_MARKER, f'"{sheet}"', sheet, hidden=True)


def report_name(book: Book) -> str:
    """Our earlier report, unless the user has put formulas or objects on it; else a name that is free."""
    taken = {name.lower() for name in (*book.sources, *book.other_tabs)}
    for name in (_NAME if number == 1 else f"{_NAME} {number}" for number in count(1)):
        found = book.find_name(_MARKER, name)
        is_ours = found is not None and found[:3] == marker(name)[:3]
        if name.lower() not in taken or (is_ours and name not in book.furnished and not book.formula_text(name)):
            return name
    raise AssertionError


def number_look(values: Sequence[Any]) -> Look:
    """As few decimals as show the figures well, and the same for a whole column."""
    sizes = [abs(value) for value in set(values[:5000]) if isinstance(value, float) and 0 < abs(value) < math.inf]
    if any(size < 1e-4 or size >= 1e12 for size in sizes):
        return Look(align="right")
    decimals = next((places for places in (0, 2) if all(abs(round(size, places) - size) < 1e-7 for size in sizes)), 4)
    return Look(number_format="#,##0" + ("." + "0" * decimals) * bool(decimals), align="right")


def _table(section: Section, room: int, linked: bool) -> Iterator[list[Column]]:
    headings = list(section.table)
    looks = [HEADER if heading in TEXT_COLUMNS else HEADER._replace(align="right") for heading in headings]
    looks = [
        look._replace(align="center") if heading == "Relation" else look
        for heading, look in zip(headings, looks, strict=True)
    ]
    yield [Column([heading], look) for heading, look in zip(headings, looks, strict=True)]
    body = []
    for (heading, values), header in zip(section.table.items(), looks, strict=True):
        values = values[:room] if len(values) > room else values
        if heading == "Cell" and linked:
            body.append(Column(values, _LINK, _MOST_LINKS))
        elif heading in TEXT_COLUMNS:
            body.append(Column(values, Look(align=header.align)))
        else:
            shown = ["∞" if value == math.inf else value for value in values] if math.inf in values else values
            body.append(Column(shown, number_look(values)))
    yield body
    if len(section.table[headings[0]]) > room:
        yield [Column(["The sheet has no room for the rest, which --json gives."], NOTE)]


def _blocks(result: Result, room: int, linked: bool) -> Iterator[list[Column]]:
    yield [Column([f"{result.model or result.file}: solver report"], TITLE)]
    for label, value in facts(result):
        look = number_look([value])._replace(align="left", bold=label in ("Minimum", "Maximum"))
        if label == "Status":
            look = Look(bold=True, colour=_STATUS_COLOURS.get(result.status, "C00000"))
        yield [Column([label], NOTE), Column([value], look)]
    for section in sections(result):
        yield from (_GAP, [Column([section.title], HEADING)])
        lines = (line for note in section.notes[:10_000] for line in note.split("\n") if line.strip(" ^"))
        if wrapped := [
            piece for line in lines for piece in textwrap.wrap(one_line(line), 150, subsequent_indent="    ")
        ]:
            yield [Column(wrapped, NOTE if section.table else Look())]
        if section.table:
            yield from _table(section, room, linked)
    yield from (_GAP, _GAP)


def report_page(name: str, results: Sequence[Result], linked: bool = True) -> Page:
    tables = sum(bool(section.table) for result in results for section in sections(result))
    room = (MAX_ROW - 50_000) // max(tables, 1)
    blocks = [block for result in results for block in _blocks(result, room, linked)][:-2]
    widths = [13.0, 24.0, 14.0, 15.0, 21.0, 19.0, 19.0, 10.0, 13.0]
    for block in (block for block in blocks if len(block) > 2):
        for at, column in enumerate(block[:3]):
            sample = [*column.values[:2000], *column.values[-10:]]
            widths[at] = max(
                widths[at], min(60, max(len(value) if isinstance(value, str) else 0 for value in sample) + 3)
            )
    return Page(name, widths, blocks)
