"""Doubts that come up while formulas are evaluated, gathered into one warning for each kind."""

from xlsolver.book.address import Cell
from xlsolver.text import listing

_WARNINGS = {
    "saved": "{}: xlsolver cannot compute this, so it used the saved value. Nothing that it depends on has changed.",
    "stale": "{}: the saved value differs from what the formula gives now, which was used. Recalculate the workbook.",
    "linked": "{}: uses values saved from another workbook, which may have changed since. Update the links and save.",
    "text number": "{}: a number stored as text, which a sum skips. Convert it to a number if it should count.",
    "array if": "{}: IF is applied to a range, as meant. Excel does that only if you enter it as an array formula.",
}


class Notes:
    def __init__(self) -> None:
        self.cells: dict[str, dict[Cell, None]] = {}

    def add(self, kind: str, cell: Cell) -> None:
        self.cells.setdefault(kind, {})[cell] = None

    def warnings(self) -> list[str]:
        return [_WARNINGS[kind].format(listing(list(cells))) for kind, cells in self.cells.items()]
