"""Fresh values for the formulas of a workbook in which some cells have changed."""

import re
from collections.abc import Collection

from xlsolver.book.snapshot import Book
from xlsolver.book.values import Value
from xlsolver.formula.engine import Engine
from xlsolver.formula.faults import Refusal

_ANY_SHEET = re.compile(r"indirect\(|:[\w.]+!|'[^'\n]*:[^'\n]*'!")  # INDIRECT, or a 3-D reference


def may_depend_on(book: Book, sheet: str, others: Collection[str]) -> bool:
    """False only if no formula on `sheet` can read a cell of the others. Its cells are not read to tell."""
    text = book.formula_text(sheet)
    if not text:
        return False
    words = {spelling for other in others for spelling in (f"{other}!", other.replace("'", "''") + "'!")}
    words = {word.lower() for word in words} | {
        table.name.lower() for table in book.tables if table.area.sheet in others
    }
    names = [(name.name.lower(), name.text.lower()) for name in book.names]
    while found := {name for name, meaning in names if name not in words and _mentions(meaning, words)}:
        words |= found
    return _mentions(text, words)


def _mentions(text: str, words: Collection[str]) -> bool:
    return any(word in text for word in words) or (
        ("!" in text or "indirect(" in text) and bool(_ANY_SHEET.search(text))
    )


def fresh_values(engine: Engine) -> dict[str, dict[int, Value]]:
    """The formula cells whose saved value is wrong or absent, each with its value, or None if we cannot compute it."""
    book, engine.trusts_library = engine.book, False
    sheets = {name for name in engine.sheets if name in book.sources}
    while more := {name for name in book.sources if name not in sheets and may_depend_on(book, name, sheets)}:
        sheets |= more
    fresh: dict[str, dict[int, Value]] = {}
    for name in filter(sheets.__contains__, book.sources):
        cells, found = engine.cells(name), {}
        for key in cells.formulas:
            try:
                value: Value = engine.read(name, key)  # type: ignore[assignment]
            except Refusal:
                value = None
            saved = cells.sheet.values.get(key)
            is_doubtful = key in cells.decided or key in cells.changed or engine.saved(cells, key) is None
            if is_doubtful and (value != saved or type(value) is not type(saved)):
                found[key] = value
        if found:
            fresh[name] = found
    return fresh
