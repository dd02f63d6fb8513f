"""Evaluate the cells of a workbook on demand, each once, however long the chains between them."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from xlsolver import limits
from xlsolver.book.address import Area, Cell, extent_of
from xlsolver.book.snapshot import Book, Formula, Sheet
from xlsolver.book.values import VALUE, ErrorValue, Value
from xlsolver.errors import ModelError
from xlsolver.formula.algebra import Algebra
from xlsolver.formula.faults import NOT_COMPUTED, Refusal, Site, Unknown
from xlsolver.formula.frame import Frame
from xlsolver.formula.linear import Linear
from xlsolver.formula.notes import Notes
from xlsolver.formula.operands import Grid, Scalar, check_size
from xlsolver.formula.parser import Trees, Unreadable
from xlsolver.formula.references import linked_book
from xlsolver.formula.tree import Constant, Node
from xlsolver.text import listing

# Why a cell's saved value may be out of date: it depends on a decision, or on something else that has changed.
DECIDED, CHANGED = 1, 2
_NESTED_CELLS = 10  # so many cells are evaluated by recursion before the explicit stack takes over
_LONG, _POPULAR = 50, 8  # an expression with so many terms that is read so often gets a variable
_TREES: "WeakKeyDictionary[Book, Trees]" = WeakKeyDictionary()
T = TypeVar("T")


class _TooDeep(Exception):
    """Unwinds the recursion. The cells on the way stay on the engine's stack, to be taken up again."""


class Cells:
    """What is known of one sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.formulas = sheet, sheet.formulas
        self.known: dict[int, Scalar] = dict(sheet.values)
        self.pending = dict(sheet.formulas)
        self.faults: dict[int, Refusal] = {}
        self.decided: set[int] = set()
        self.changed: set[int] = set()
        self.extent = sheet.extent

    def mark(self, keys: Collection[int], taint: int) -> None:
        if taint & DECIDED:
            self.decided.update(keys)
        if taint & CHANGED:
            self.changed.update(keys)


class Engine:
    """`taint` gathers the flags of everything that is read, so it tells what a result depends on."""

    def __init__(self, book: Book, inputs: Mapping[str, Mapping[int, Value]] | None = None) -> None:
        self.book, self.trees = book, _TREES.setdefault(book, Trees())
        self._frames: list[Frame] = []
        self.algebra = Algebra(partial(_innermost_site, self._frames))
        self.notes = Notes()
        self.sheets: dict[str, Cells] = {}
        self.spills: dict[Cell, tuple[int, int]] = {}  # dynamic arrays whose size is no longer the saved one
        self.taint = 0
        self.trusts_library = True
        self._stack: dict[Cell, None] = {}
        self._memory: dict[Hashable, tuple[Any, int]] = {}
        self._reads: Counter[Cell] = Counter()
        self._terms = 0
        for sheet, values in (inputs or {}).items():
            self.put(sheet, values, CHANGED)

    def cells(self, sheet: str) -> Cells:
        found = self.sheets.get(sheet)
        if found is None:
            link, _, name = sheet[1:].partition("]")
            source = self.book.sheet(sheet) if sheet in self.book.sources else linked_book(self.book, link).sheet(name)
            found = self.sheets[sheet] = Cells(source)
        if sheet[0] == "[" and self._frames:
            self.notes.add("linked", self._frames[-1].cell)
        return found

    def put(self, sheet: str, values: Mapping[int, Scalar], taint: int) -> None:
        """Give cells values in place of what they hold."""
        cells = self.cells(sheet)
        cells.known.update(values)
        for key in cells.pending.keys() & values.keys():
            del cells.pending[key]
        cells.mark(values, taint)
        last_row, last_column = extent_of(values)
        cells.extent = max(cells.extent[0], last_row), max(cells.extent[1], last_column)

    def inherit(self, other: "Engine") -> None:
        """Take over what another engine has computed without the decisions. So NOW() is the same in both."""
        for sheet, theirs in other.sheets.items():
            ours = self.cells(sheet)
            done = ours.pending.keys() - theirs.pending.keys() - theirs.decided
            for key in done:
                ours.known[key] = theirs.known.get(key)
                del ours.pending[key]
            ours.changed |= done & theirs.changed

    def forget_expressions(self) -> None:
        """Free what depends on the decisions, which on a large sheet is most of the memory in use."""
        self._memory.clear()
        for cells in self.sheets.values():
            cells.known.update(dict.fromkeys(cells.decided))

    def read(self, sheet: str, key: int) -> Scalar:
        cells = self.sheets[sheet] if sheet in self.sheets and sheet[0] != "[" else self.cells(sheet)
        try:
            if key in cells.pending:
                self._need(cells, Cell(sheet, key))
        finally:
            self.taint |= (key in cells.decided) | (key in cells.changed) << 1
        value = cells.known.get(key)
        if type(value) is Linear and len(value.terms) > _LONG and self._frames:
            self._reads[Cell(sheet, key)] += 1
            if self._reads[Cell(sheet, key)] > _POPULAR:
                value = cells.known[key] = self.algebra.alias(value)
        return value

    def read_all(self, sheet: str, keys: Sequence[int]) -> list[Scalar]:
        cells = self.cells(sheet)
        try:
            if cells.pending:
                for key in filter(cells.pending.__contains__, keys):
                    self._need(cells, Cell(sheet, key))
        finally:
            self._taint_by(cells, keys)
        return list(map(cells.known.get, keys))

    def _taint_by(self, cells: Cells, keys: Sequence[int]) -> None:
        for flag, marked in ((DECIDED, cells.decided), (CHANGED, cells.changed)):
            if marked and not self.taint & flag and not marked.isdisjoint(keys):
                self.taint |= flag

    def used(self, area: Area) -> Area:
        """The area without the rows and columns past the last that hold anything, but at least its first cell."""
        if area.size < 1000:
            return area
        last_row, last_column = self.cells(area.sheet).extent
        bottom, right = max(min(area.bottom, last_row), area.top), max(min(area.right, last_column), area.left)
        return Area(area.sheet, area.top, area.left, bottom, right)

    def keys(self, area: Area) -> Sequence[int]:
        check_size(area.size)
        return area.keys()

    def filled(self, area: Area) -> list[Scalar]:
        """The values in the used part of an area."""
        return self.read_all(area.sheet, self.keys(self.used(area)))

    def grid(self, area: Area) -> Grid:
        bottom = min(area.bottom, self.used(area).bottom + 1)
        return Grid(
            area.width, self.read_all(area.sheet, self.keys(area._replace(bottom=bottom))), area.bottom - bottom
        )

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something once, such as an index of a column, and keep what it depends on."""
        if key not in self._memory:
            self._memory[key] = self.traced(compute)
        value: T
        value, taint = self._memory[key]
        self.taint |= taint
        return value

    def traced(self, compute: Callable[[], T]) -> tuple[T, int]:
        """The result, and the taint of just what went into it."""
        outer, self.taint = self.taint, 0
        try:
            return compute(), self.taint
        finally:
            self.taint |= outer

    @contextlib.contextmanager
    def at(self, cell: Cell, formula: Formula, title: str = "") -> Iterator[Frame]:
        """A frame for a formula that is not evaluated as a cell: a defined name, or one side of a comparison."""
        frame = Frame(self, cell, formula, self._tree(cell, formula, title))
        frame.title = title
        self._frames.append(frame)
        try:
            yield frame
        except RecursionError:
            raise Unknown("is nested too deeply", frame.site()) from None
        except Refusal as refusal:
            refusal.site = refusal.site or frame.site()
            raise
        finally:
            self._frames.pop()

    def _tree(self, cell: Cell, formula: Formula, title: str = "") -> Node:
        try:
            return self.trees(formula)
        except Unreadable as fault:
            site = Site(cell, formula, Constant(None), Constant(None), 0, title)
            raise Refusal(f"cannot be read: {fault}", "Enter the formula again.", site, NOT_COMPUTED) from None

    def _need(self, cells: Cells, cell: Cell) -> None:
        if cell.key not in cells.faults:
            formula = cells.pending[cell.key]
            anchor = Cell(cell.sheet, formula.origin) if formula.array else cell
            if anchor in self._stack:
                self.taint |= CHANGED  # no saved value on a circle can be vouched for
                raise self._circle(anchor)
            outermost = not self._stack
            self._stack[anchor] = None
            if outermost:
                self._run_stack()
            elif len(self._frames) > _NESTED_CELLS:
                raise _TooDeep
            else:
                try:
                    self._compute(anchor)
                except RecursionError:
                    raise _TooDeep from None
        if cell.key in cells.faults:
            raise cells.faults[cell.key].with_traceback(None)

    def _run_stack(self) -> None:
        outer = self.taint
        try:
            while self._stack:
                cell = next(reversed(self._stack))
                try:
                    self._compute(cell)
                except _TooDeep:
                    pass
                except RecursionError:
                    cells = self.sheets[cell.sheet]
                    site = Site(cell, cells.formulas[cell.key], Constant(None), Constant(None))
                    self._fail(cells, cell, Unknown("is nested too deeply", site), CHANGED)
                    self._stack.popitem()
        finally:
            self._stack.clear()
            self.taint = outer

    def _circle(self, cell: Cell) -> Refusal:
        chain = list(self._stack)
        circle = chain[chain.index(cell) :]
        path = f"through {listing(circle[1:])} " if len(circle) > 1 else ""
        site = Site(cell, self.sheets[cell.sheet].formulas[cell.key], Constant(None), Constant(None))
        remedy = "Break the circle: make one of these cells a decision cell, and tie it with an = constraint."
        refusal = Refusal(f"refers {path}back to {cell}, which is a circular reference", remedy, site, NOT_COMPUTED)
        refusal.others = circle[1:20]
        return refusal

    def _compute(self, cell: Cell) -> None:
        """Evaluate the cell on top of the stack, and take it off."""
        cells, outer, depth = self.sheets[cell.sheet], self.taint, len(self._frames)
        formula, self.taint = cells.formulas[cell.key], 0
        try:
            frame = Frame(self, cell, formula, self._tree(cell, formula))
            self._frames.append(frame)
            self._store(cells, frame, frame.value(frame.tree, formula.array is not None))
        except Refusal as refusal:
            self._recover(cells, cell, refusal, self._frames[depth] if len(self._frames) > depth else None)
        finally:
            del self._frames[depth:]
            self.taint = outer
        self._stack.popitem()

    def _store(self, cells: Cells, frame: Frame, result: Scalar | Grid) -> None:
        area = frame.formula.array
        if area is None:
            self._settle(cells, frame, frame.cell.key, result.items[0] if isinstance(result, Grid) else result)
            return
        grid = frame.grid(result)
        if frame.formula.spills and (grid.height, grid.width) != (area.height, area.width):
            self.spills[frame.cell] = (grid.height, grid.width)
        taint, keys = self.taint, area.keys()
        for at, key in enumerate(keys):
            if key in cells.pending:
                self.taint = taint
                self._settle(cells, frame, key, grid.at(*divmod(at, area.width)))

    def _settle(self, cells: Cells, frame: Frame, key: int, value: Scalar) -> None:
        if type(value) is Linear:
            value = self.algebra.shortened(value)
            self._terms += len(value.terms)
            if self._terms > limits.MODEL_TERMS:
                message = (
                    f"At {frame.cell} the model has grown past {limits.MODEL_TERMS:,} terms, which is xlsolver's limit."
                )
                raise ModelError(message + " Put sums that many cells repeat into one cell.", [frame.cell])
        elif value is None:
            value = 0.0
        if not self.taint and (saved := self.saved(cells, key)) is not None and not agree(value, saved):
            if value == VALUE or (frame.used_library and isinstance(value, ErrorValue)):
                value = saved  # such as text that is a number in the locale where it was typed
                self.notes.add("saved", Cell(frame.cell.sheet, key))
            elif frame.used_library and not self.trusts_library:
                value = saved
            else:
                self.notes.add("stale", Cell(frame.cell.sheet, key))
                self.taint = CHANGED
        cells.known[key] = value
        del cells.pending[key]
        if self.taint:
            cells.mark((key,), self.taint)

    def saved(self, cells: Cells, key: int) -> Value:
        """A formula's saved value, or None if it has none to speak of."""
        value = cells.sheet.values.get(key)
        return None if self.book.placeholders and not value else value

    def _recover(self, cells: Cells, cell: Cell, refusal: Refusal, frame: Frame | None) -> None:
        """Fall back on the saved value if the formula is beyond us and nothing it depends on has changed."""
        if frame is None:
            self._fail(cells, cell, refusal, CHANGED)
            return
        refusal.site = refusal.site or frame.site()
        if not self.taint & DECIDED:
            try:
                for area in frame.precedents():
                    keys = self.keys(self.used(area))
                    for key in filter(self.cells(area.sheet).pending.__contains__, keys):
                        with contextlib.suppress(Refusal):
                            self.read(area.sheet, key)
                    self._taint_by(self.cells(area.sheet), keys)
            except Refusal:
                pass
        keys = frame.formula.array.keys() if frame.formula.array else [cell.key]
        if isinstance(refusal, Unknown) and not self.taint and self.saved(cells, cell.key) is not None:
            self.notes.add("saved", cell)
            for key in keys:
                cells.pending.pop(key, None)
        else:
            self._fail(cells, cell, refusal, self.taint)

    def _fail(self, cells: Cells, cell: Cell, refusal: Refusal, taint: int) -> None:
        array = cells.formulas[cell.key].array
        keys = [key for key in (array.keys() if array else [cell.key]) if key in cells.pending]
        cells.faults.update(dict.fromkeys(keys, refusal))
        cells.mark(keys, taint)


def _innermost_site(frames: list[Frame]) -> Site:
    return frames[-1].site()


def agree(value: Scalar, saved: Value) -> bool:
    if isinstance(value, float) and isinstance(saved, float):
        return math.isclose(value, saved, rel_tol=1e-7, abs_tol=1e-9)
    return value == saved or (isinstance(value, ErrorValue) and isinstance(saved, ErrorValue))
