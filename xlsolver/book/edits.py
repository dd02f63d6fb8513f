"""Changes to a workbook as plain data, which any host can apply."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xlsolver.book.address import Cell
from xlsolver.book.snapshot import Name
from xlsolver.book.values import Value


class Look(NamedTuple):
    """How the cells of a page are formatted. Colours are RRGGBB."""

    bold: bool = False
    underline: bool = False
    size: int = 11
    colour: str = "000000"
    fill: str | None = None
    number_format: str = "General"
    align: Literal["left", "center", "right"] = "left"


class Column(NamedTuple):
    """Cells down one column. Text stays text, whatever it begins with."""

    values: Sequence[Value]
    look: Look = Look()
    links: int = 0  # this many of the first values are addresses, such as Plan!B2, and link to them


class Page(NamedTuple):
    """A whole worksheet of ours, without gridlines, printed one page wide.

    It replaces the worksheet of that name if there is one, else it is added last. A block's columns have one length
    and stand side by side from column A; each block stands right below the one before.
    """

    name: str
    widths: Sequence[float]  # in characters, from column A
    blocks: Sequence[Sequence[Column]]

    def placed(self) -> Iterator[tuple[int, Sequence[Column]]]:
        """Each block with its top row."""
        top = 1
        for block in self.blocks:
            yield top, block
            top += len(block[0].values)


@dataclass(frozen=True)
class Edits:
    """Cells are given by sheet, then by key, and keep their formats."""

    # Constants. One replaces any formula in its cell, and None clears the cell.
    values: Mapping[str, Mapping[int, Value]] = field(default_factory=dict)
    # New formulas, without the `=`.
    formulas: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    # The values to save beside formulas, old or new; None drops a stale one. Only a saved file has a use for them.
    results: Mapping[str, Mapping[int, Value]] = field(default_factory=dict)
    # Names to define or redefine, after `dropped_names` are gone. A scope may be the page.
    names: Sequence[Name] = ()
    dropped_names: Sequence[Name] = ()
    page: Page | None = None
    # What cells should show afterwards. A spreadsheet program that computes something else takes the edits back.
    expected: Mapping[Cell, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.values or self.formulas or self.results or self.names or self.dropped_names or self.page)
