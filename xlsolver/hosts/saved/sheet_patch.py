"""Change cells in a worksheet's XML and leave every other byte."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from xlsolver.book.address import STRIDE, Area, Cell, column_letters, parse_area
from xlsolver.book.snapshot import Sheet
from xlsolver.book.values import DIV0, NA, NAME, NULL, NUM, REF, VALUE, Value
from xlsolver.errors import ModelError
from xlsolver.hosts.saved import markup
from xlsolver.hosts.saved.cells import CELL, FORMULA, column_of

_PLAIN_ERRORS = (DIV0, NA, NAME, NULL, NUM, REF, VALUE)  # newer ones need metadata to be stored


def cell_xml(value: Value, formula: str = "", computed: bool = False) -> str:
    """A cell from its type attribute to its end."""
    if type(value) is float:
        return f">{formula}<v>{repr(value).removesuffix('.0')}</v></c>"
    if isinstance(value, bool):
        return f' t="b">{formula}<v>{int(value)}</v></c>'
    if isinstance(value, str):
        text = markup.escape_cell_text(value[:32_767])
        if formula or computed:
            return f' t="str">{formula}<v>{text}</v></c>'
        space = ' xml:space="preserve"' if text != text.strip() else ""
        return f' t="inlineStr"><is><t{space}>{text}</t></is></c>'
    if value in _PLAIN_ERRORS:
        return f' t="e">{formula}<v>{value}</v></c>'
    return f">{formula}</c>" if formula else "/>"


class SheetPatch:
    def __init__(
        self,
        name: str,
        sheet: Sheet,
        values: Mapping[int, Value],
        formulas: Mapping[int, str],
        results: Mapping[int, Value],
    ) -> None:
        old = sheet.values  # a cell that keeps its value is left as it is
        kept = {key for key, value in values.items() if value == (was := old.get(key)) and type(value) is type(was)}
        kept -= sheet.formulas.keys()
        self.values = {key: value for key, value in values.items() if key not in kept}
        self.formulas, self.results = dict(formulas), results
        replaced = sheet.formulas.keys() & {*values, *formulas}
        self.changes_formulas = bool(replaced or formulas)
        for key in replaced:
            array = sheet.formulas[key].array
            if array and array.size > 1:
                cell = Cell(name, key)
                raise ModelError(f"{cell} is part of the array formula in {array}. Clear that formula first.", [cell])
        # The cells that share a replaced cell's formula need their own.
        orphans = {
            key: found for key, found in sheet.formulas.items() if found.origin in replaced and key not in replaced
        }
        if orphans:
            self.formulas.update({key: found.text_at(key) for key, found in orphans.items()})
            self.results = {**{key: sheet.values.get(key) for key in orphans}, **results}
        self._kept = cache(lambda rest, *names: markup.without_attributes(rest, *names).decode().rstrip())

    def apply(self, xml: bytes) -> list[bytes]:
        xml = re.sub(rb"<sheetData\s*/>", b"<sheetData></sheetData>", xml, count=1)
        start, end = xml.index(b">", xml.index(b"<sheetData")) + 1, xml.rindex(b"</sheetData")
        head, tail = xml[:start], xml[end:]
        self._columns = [found for found, _ in markup.elements(head, "col") if "style" in found]
        rows: dict[int, bytes] = {}
        for piece in xml[start:end].split(b'<row r="')[1:]:
            if rows.setdefault(int(piece[: piece.index(b'"')]), piece) is not piece:
                raise ValueError("a row is listed twice")
        edited: dict[int, list[int]] = defaultdict(list)
        for key in {*self.values, *self.formulas, *self.results}:
            edited[key // STRIDE].append(key)
        for row, keys in edited.items():
            rows[row] = self._row(rows.get(row) or b'%d">' % row, keys)
        return [
            _widen(head, edited) if edited else head,
            b'<row r="'.join([b"", *(rows[row] for row in sorted(rows))]),
            tail,
        ]

    def _row(self, xml: bytes, keys: list[int]) -> bytes:
        opened = xml.index(b">")
        opening, row = xml[:opened].removesuffix(b"/"), keys[0] // STRIDE
        start, *listed = xml[opened + 1 :].split(b'<c r="')
        after = start
        if listed and (last := CELL.match(b'<c r="' + listed[-1])):  # what follows the last cell has to stay last
            listed[-1], after = last[0][6:], listed[-1][last.end() - 6 :]
        digits = b'%d"' % row
        cells = {column_of(piece[: piece.index(digits)]): piece for piece in listed}
        for key in keys:
            column = key % STRIDE
            if column in cells and (match := CELL.match(b'<c r="' + cells[column])):
                rest, inside = match[3], match[5] or b""
            else:
                rest, inside = self._inherited_format(opening, column), b""
            cells[column] = f'{column_letters(column)}{row}"{self._cell(key, rest, inside)}'.encode()
        if len(cells) > len(listed):
            opening = markup.without_attributes(opening, b"spans")
        return b'<c r="'.join([opening + b">", *map(cells.get, sorted(cells))]) + (after.strip() or b"</row>")  # type: ignore[list-item]

    def _cell(self, key: int, rest: bytes, inside: bytes) -> str:
        if key in self.values:
            return self._kept(rest, b"t", b"cm", b"vm") + cell_xml(self.values[key])
        if key in self.formulas:
            formula = f"<f>{markup.escape(self.formulas[key])}</f>"
            return self._kept(rest, b"t", b"cm", b"vm") + cell_xml(self.results.get(key), formula)
        old = FORMULA.search(inside)
        return self._kept(rest, b"t", b"vm") + cell_xml(self.results[key], old[0].decode() if old else "", True)

    def _inherited_format(self, row_opening: bytes, column: int) -> bytes:
        """A cell that the file does not list shows its row's format, or else its column's."""
        row = markup.attributes(row_opening.partition(b'"')[2]) if b"customFormat" in row_opening else {}
        styles = [row.get("s", "0")] if markup.is_true(row.get("customFormat")) else []
        styles += [span["style"] for span in self._columns if int(span["min"]) <= column <= int(span["max"])]
        return b' s="%d"' % int(styles[0]) if styles else b""


def _widen(head: bytes, edited: Mapping[int, list[int]]) -> bytes:
    """Readers that stream a sheet trust its stated dimension."""
    stated = markup.elements(head, "dimension")
    area = parse_area(stated[0][0].get("ref", "")) if stated else None
    if area is None:
        return head
    columns = [edge(keys) % STRIDE for keys in edited.values() for edge in (min, max)]
    wider = Area(
        "", min(area.top, *edited), min(area.left, *columns), max(area.bottom, *edited), max(area.right, *columns)
    )
    return head if wider == area else markup.put(head, "dimension", f'<dimension ref="{wider.local()}"/>'.encode())
