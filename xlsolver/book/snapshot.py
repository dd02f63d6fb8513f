"""A read-only snapshot of a workbook. A sheet's cells are read only when someone asks for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

from xlsolver.book.address import STRIDE, Area
from xlsolver.book.values import Value


class Formula(NamedTuple):
    """A formula as the file spells it, without its leading `=`.

    `text` is right for the cell whose key is `origin`. The cells of a shared formula all hold one Formula, whose
    relative references move with the cell. The cells of an array formula all hold one too, with `array` set.
    A what-if data table is the array formula `TABLE(its top row, its left column)`, which nothing can compute.
    """

    text: str
    origin: int
    array: Area | None = None
    spills: bool = False  # a dynamic array: `array` is only where it spilled when the file was saved


class Name(NamedTuple):
    """A defined name. `text` is its formula without the `=`; `sheet` is its scope, or None for the workbook."""

    name: str
    text: str
    sheet: str | None = None
    hidden: bool = False


class Table(NamedTuple):
    name: str
    area: Area  # header and totals included
    columns: tuple[str, ...]
    header_rows: int = 1
    totals_rows: int = 0


@dataclass(frozen=True)
class Sheet:
    """Cells by key. `values` holds the constants and the saved values of formulas; blanks are absent."""

    values: dict[int, Value]
    formulas: dict[int, Formula] = field(default_factory=dict)
    merges: tuple[Area, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    filtered: bool = False  # it has an AutoFilter, so its hidden rows may be filtered out

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The last row and the last column that hold anything."""
        keys = [*self.values, *self.formulas]
        return (max(keys) // STRIDE, max(map(STRIDE.__rmod__, keys))) if keys else (0, 0)


class SheetSource(Protocol):
    """How a host hands over one worksheet. The last two calls are much cheaper than the first."""

    def load(self) -> Sheet: ...

    def formula_text(self) -> str:
        """The texts of all its formulas, joined by newlines."""

    def styled(self, style: str) -> Sequence[int]:
        """The keys of the cells, blank or not, that carry the named cell style."""


class LoadedSheet(NamedTuple):
    """A SheetSource for cells that are already in memory."""

    sheet: Sheet
    styles: Mapping[str, Sequence[int]] = {}

    def load(self) -> Sheet:
        return self.sheet

    def formula_text(self) -> str:
        return "\n".join({formula.text for formula in self.sheet.formulas.values()})

    def styled(self, style: str) -> Sequence[int]:
        return self.styles.get(style, ())


@dataclass(frozen=True, eq=False)
class Book:
    sources: Mapping[str, SheetSource]  # the worksheets, in tab order
    names: tuple[Name, ...] = ()
    tables: tuple[Table, ...] = ()
    other_tabs: tuple[str, ...] = ()  # chart, dialog and macro sheets, whose names are taken too
    links: "tuple[Book, ...]" = ()  # what was saved of other workbooks; a formula's [1] is the first
    date1904: bool = False
    values_current: bool = True  # False if the file admits that its saved values may be stale
    _sheets: dict[str, Sheet] = field(default_factory=dict, init=False, repr=False)
    _formula_texts: dict[str, str] = field(default_factory=dict, init=False, repr=False)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            self._sheets[name] = self.sources[name].load()
        return self._sheets[name]

    def formula_text(self, sheet: str) -> str:
        """All of a sheet's formulas in lower case, to tell cheaply whether it is worth reading."""
        if sheet not in self._formula_texts:
            self._formula_texts[sheet] = self.sources[sheet].formula_text().lower()
        return self._formula_texts[sheet]

    def find_sheet(self, name: str) -> str | None:
        """The worksheet's name as the workbook spells it."""
        return name if name in self.sources else self._sheet_spellings.get(name.lower())

    def find_name(self, name: str, sheet: str | None) -> Name | None:
        """The name that a formula on `sheet` means: the sheet's own, else the workbook's."""
        return self._scoped_names.get((name.lower(), sheet)) or self._scoped_names.get((name.lower(), None))

    @cached_property
    def _sheet_spellings(self) -> dict[str, str]:
        return {name.lower(): name for name in self.sources}

    @cached_property
    def _scoped_names(self) -> dict[tuple[str, str | None], Name]:
        return {(name.name.lower(), name.sheet): name for name in self.names}
