"""Read a workbook out of Excel block by block, when its copy is .xls, .xlsb or encrypted and so no use to us."""

import contextlib
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from xlsolver.book.address import Area, Cell, blocks, unquote_sheet
from xlsolver.book.snapshot import Book, Formula, LoadedSheet, Name, Sheet, Table
from xlsolver.book.values import Value
from xlsolver.formula.operands import check_size

if TYPE_CHECKING:
    from xlsolver.hosts.live.excel import Excel


def _area(sheet: str, cells: Any) -> Area:
    height, width = cells.shape
    return Area(sheet, cells.row, cells.column, cells.row + height - 1, cells.column + width - 1)


def _flat(found: Any) -> list[str]:
    return [text for row in found for text in _flat(row)] if isinstance(found, list | tuple) else [found or ""]


def _sheet(excel: "Excel", sheet: Any) -> Sheet:
    """Formula2 spells every formula as a dynamic array, with @ wherever a range is intersected."""
    used = sheet.used_range
    area = _area(sheet.name, used)
    check_size(area.size)
    cells = list(zip(area.keys(), excel.values(area), _flat(used.formula2), strict=True))
    has_spills = any(value not in (None, "") and not text for _, value, text in cells)
    values: dict[int, Value] = {key: value for key, value, text in cells if value is not None and text}
    alike = defaultdict(list)
    for key, value, text in cells:
        if text.startswith("=") and text != value:
            alike[text[1:]].append(key)
    formulas = {}
    for text, keys in alike.items():
        # Neighbours with the very same text are one array formula, unless the text depends on where it stands.
        apart = "@" in text or "ROW(" in text or "COLUMN(" in text
        for block in [Cell(sheet.name, key).area for key in keys] if apart else blocks(sheet.name, keys):
            formulas.update(
                dict.fromkeys(block.keys(), Formula(text, block.first.key, block, has_spills and block.size == 1))
            )
    return Sheet(values, formulas)


def _table(excel: "Excel", sheet: str, table: Any) -> Table:
    area = _area(sheet, table.range)
    headings = excel.values(area._replace(bottom=area.top)) if table.show_headers else []
    return Table(table.name, area, tuple(map(str, headings)), int(table.show_headers), int(table.show_totals))


def read_in_bulk(excel: "Excel") -> Book:
    book, names, tables = excel.book, [], []
    for name in book.names:
        scope, _, local = name.name.rpartition("!")
        with contextlib.suppress(Exception):  # Excel's own _xlfn names have no formula to give
            names.append(Name(local, name.refers_to.removeprefix("="), unquote_sheet(scope) or None))
    for sheet in book.sheets:
        tables += [_table(excel, sheet.name, table) for table in sheet.tables]
    excel.date1904 = bool(book.api.date_1904.get() if excel.is_mac else book.api.Date1904)
    sources = {sheet.name: LoadedSheet(_sheet(excel, sheet)) for sheet in book.sheets}
    furnished = frozenset(sheet.name for sheet in book.sheets if len(sheet.shapes) or len(sheet.tables))
    return Book(sources, tuple(names), tuple(tables), furnished=furnished, date1904=excel.date1904)
