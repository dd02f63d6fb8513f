"""A workbook in Excel, through xlwings."""

import contextlib
import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from xlsolver.book.address import Area, quote_sheet
from xlsolver.book.edits import Column, Page
from xlsolver.book.snapshot import Book, Name
from xlsolver.book.values import DIV0, NA, NAME, NULL, NUM, REF, VALUE, ErrorValue, Value, as_value
from xlsolver.errors import FileError
from xlsolver.hosts.live.spreadsheet import MOST_LINKS, Refused
from xlsolver.hosts.saved.file import SavedFile, is_patchable

ADDIN = "xlsolver.xlam"
# COM hands over an error as a large negative integer that ends in Excel's number for it.
_ERRORS = {2000: NULL, 2007: DIV0, 2015: VALUE, 2023: REF, 2029: NAME, 2036: NUM, 2042: NA}


@contextlib.contextmanager
def refusable() -> Iterator[None]:
    """COM and AppleScript each have exceptions of their own."""
    try:
        yield
    except Exception as error:
        raise Refused(
            "Excel refused a change. Finish editing the cell, close any dialog and unprotect the sheet, then try again."
        ) from error


def _outward(value: Value) -> object:
    """The apostrophe keeps Excel from reading text as a formula, a number or a date."""
    return f"'{value}" if isinstance(value, str) else value.code if isinstance(value, ErrorValue) else value


def _rows(area: Area, items: list[object]) -> list[list[object]]:
    return [items[start : start + area.width] for start in range(0, len(items), area.width)]


class Excel:
    def __init__(self, book: Any) -> None:
        self.book, self.app = book, book.app
        self.is_mac = type(book.impl).__module__.endswith("_xlmac")  # where `api` is AppleScript and not COM
        self.date1904 = False

    def service(self, macro: str, *arguments: object) -> Any:
        """Run a macro of vba/Services.bas or vba/Bridge.bas."""
        return self.app.macro(f"{ADDIN}!{macro}")(*arguments)

    def range(self, area: Area) -> Any:
        return self.book.sheets[area.sheet].range((area.top, area.left), (area.bottom, area.right))

    def read(self) -> Book:
        if (data := self._copy()) and is_patchable(data):
            book = SavedFile(data, self.book.name).book
        else:
            from xlsolver.hosts.live.excel_bulk import read_in_bulk

            try:
                book = read_in_bulk(self)
            except Exception as error:
                raise FileError(
                    f"{self.book.name} cannot be read from Excel. Save it as .xlsx, and try again."
                ) from error
        self.date1904 = book.date1904
        return book

    def _copy(self) -> bytes | None:
        """xlwings' own `save` would rename the open workbook. One that was never saved has no suffix."""
        suffix = Path(self.book.name).suffix.lower()
        name = f"xlsolver-{os.urandom(6).hex()}{suffix if suffix in ('.xlsm', '.xlsb', '.xls') else '.xlsx'}"
        with contextlib.suppress(Exception), tempfile.TemporaryDirectory(prefix="xlsolver-") as folder:
            if self.is_mac:
                path = Path(self.service("XsSaveCopy", self.book.name, name))
            else:
                self.book.api.SaveCopyAs(str(path := Path(folder, name)))
            try:
                return path.read_bytes()
            finally:
                path.unlink()
        return None

    def values(self, area: Area) -> list[Value]:
        """Raw values, since xlwings' own would round a cell that is formatted as currency."""
        with refusable():
            cells = self.range(area)
            found = cells.options(ndim=2, err_to_str=True).value if self.is_mac else cells.api.Value2
        items = [item for row in found for item in row] if isinstance(found, list | tuple) else [found]
        if self.is_mac:
            codes = {error.code: error for error in _ERRORS.values()}
            return [codes.get(item) or as_value(item, self.date1904) for item in items]
        return [_ERRORS.get(item & 0xFFFF, VALUE) if type(item) is int else item for item in items]

    def write(self, area: Area, values: Sequence[Value]) -> None:
        with refusable():
            self.range(area).value = _rows(area, list(map(_outward, values)))

    def write_formulas(self, area: Area, formulas: Sequence[str]) -> None:
        with refusable():
            self.range(area).formula = _rows(area, [f"={formula}" for formula in formulas])

    def _spelling(self, name: Name) -> str:
        return name.name if name.sheet is None else f"{quote_sheet(name.sheet)}!{name.name}"

    def define(self, name: Name) -> None:
        with refusable():
            defined = self.book.names.add(self._spelling(name), "=" + name.text)
            if name.hidden and self.is_mac:
                defined.api.visible.set(False)
            elif name.hidden:
                defined.api.Visible = False

    def drop(self, name: Name) -> None:
        wanted = self._spelling(name).replace("'", "").lower()
        with refusable():
            for found in [found for found in self.book.names if found.name.replace("'", "").lower() == wanted]:
                found.delete()

    def put_page(self, page: Page) -> None:
        with refusable():
            sheets = self.book.sheets
            if page.name in self.book.sheet_names:
                sheet = sheets[page.name]
                sheet.clear()
            else:
                active, sheet = sheets.active, sheets.add(page.name, after=sheets[len(sheets) - 1])
                with contextlib.suppress(Exception):  # gridlines belong to the window, which may be hidden
                    sheet.show_gridlines = False
                    active.activate()
            for position, width in enumerate(page.widths, 1):
                sheet.range((1, position)).column_width = width
            for top, block in page.placed():
                area = Area(page.name, top, 1, top + len(block[0].values) - 1, len(block))
                for position, column in enumerate(block, 1):
                    self._format(area._replace(left=position, right=position), column)
                self.write(
                    area, [value for row in zip(*(column.values for column in block), strict=True) for value in row]
                )

    def _format(self, area: Area, column: Column) -> None:
        cells, look = self.range(area), column.look
        for row, address in enumerate(column.values[: min(column.links, MOST_LINKS)], area.top):
            self.range(area._replace(top=row, bottom=row)).add_hyperlink(f"#{address}", str(address), str(address))
        cells.font.size, cells.font.bold, cells.font.color = look.size, look.bold, f"#{look.colour}"
        if look.fill:
            cells.color = f"#{look.fill}"
        if look.number_format != "General":
            cells.number_format = look.number_format
        cells.horizontal_alignment = look.align

    def calculate(self) -> None:
        self.app.calculate()

    @contextlib.contextmanager
    def quiet(self) -> Iterator[None]:
        with self.app.properties(calculation="manual", screen_updating=False, enable_events=False):
            yield
