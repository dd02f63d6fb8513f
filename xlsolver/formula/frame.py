"""Evaluate one formula at one cell."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from xlsolver.book.address import STRIDE, Area, Cell
from xlsolver.book.snapshot import Formula, Name
from xlsolver.book.values import NAME, REF, VALUE
from xlsolver.formula import references
from xlsolver.formula.calls import call
from xlsolver.formula.cases import apply
from xlsolver.formula.faults import NOT_COMPUTED, Failure, Refusal, Site, Unknown
from xlsolver.formula.linear import Linear, total
from xlsolver.formula.operands import Grid, Operand, Ref, Scalar, broadcast
from xlsolver.formula.operators import ARITHMETIC, compare, finite, on_numbers
from xlsolver.formula.parser import Unreadable
from xlsolver.formula.tree import ArrayConstant, Call, Chain, Constant, NameUse, Node, Reference, TableUse, Unary

if TYPE_CHECKING:
    from xlsolver.formula.engine import Engine

A1 = STRIDE + 1  # the cell from which the relative references in a defined name count
_NUMBERS = frozenset((float, Linear))


class Frame:
    """Where `array` is false, a range that stands for one value is intersected, as in a formula without braces."""

    link = ""  # while in a name of another workbook, its number
    operands = 0
    title = ""
    used_library = False
    within_names: tuple[tuple[Name, Node], ...] = ()
    variables: dict[str, Operand] = {}  # of LET; replaced, never changed

    def __init__(self, engine: "Engine", cell: Cell, formula: Formula, tree: Node) -> None:
        self.engine, self.algebra = engine, engine.algebra
        self.cell, self.formula, self.tree, self.node = cell, formula, tree, tree
        self.row, self.column = divmod(cell.key, STRIDE)

    def site(self) -> Site:
        if self.within_names:
            return Site(self.cell, self.formula, self.tree, self.within_names[0][1], 0, self.title)
        return Site(self.cell, self.formula, self.tree, self.node, self.operands, self.title)

    def evaluate(self, node: Node, array: bool) -> Operand:
        try:
            return _EVALUATORS[type(node)](self, node, array)
        except Failure as failure:
            return failure.error
        except Refusal as refusal:
            refusal.site = refusal.site or self.site()
            raise

    def value(self, node: Node, array: bool) -> Scalar | Grid:
        if type(node) is Constant:
            return node.value
        if type(node) is Reference and node.single and not node.sheets and not self.within_names:
            edges, relative = node.edges, node.relative
            key = (edges[0] + self.row * relative[0]) * STRIDE + edges[1] + self.column * relative[1]
            return self.engine.read(self.cell.sheet, key)
        operand = self.evaluate(node, array)
        return self.read(operand, array) if isinstance(operand, Ref) else operand

    def read(self, operand: Operand, array: bool) -> Scalar | Grid:
        if not isinstance(operand, Ref):
            return operand
        try:
            if operand.area.size == 1:
                return self.engine.read(*operand.area.first)
            return (
                self.engine.grid(operand.area) if array else self.engine.read(*references.intersect(operand, self.cell))
            )
        except Failure as failure:
            return failure.error

    def grid(self, operand: Operand) -> Grid:
        if isinstance(operand, Ref):
            return self.engine.grid(operand.area)
        return operand if isinstance(operand, Grid) else Grid(1, [operand])

    def first(self, operand: Operand) -> Scalar:
        if isinstance(operand, Ref):
            return self.engine.read(*operand.areas[0].first)
        return operand.items[0] if isinstance(operand, Grid) else operand

    def operate(self, operator: str, left: Scalar | Grid, right: Scalar | Grid) -> Scalar | Grid:
        if type(left) is float and type(right) is float and (quick := on_numbers(operator, left, right)) is not None:
            return quick
        function = partial(ARITHMETIC[operator], self) if operator in ARITHMETIC else partial(compare, self, operator)
        return broadcast(partial(apply, self.algebra, function), (left, right))

    def precedents(self) -> Iterator[Area]:
        """Every area that the formula names, whether or not evaluating it would read them."""
        waiting, seen = [self.tree], set()
        while waiting:
            for node in waiting.pop().walk():
                # A call may be to a LAMBDA that has been given a name.
                use = NameUse(node.name, None, "") if isinstance(node, Call) else node
                if isinstance(use, NameUse) and (name := self._find_name(use)) and name not in seen:
                    seen.add(name)
                    waiting += [self._tree_of(name)]
                moves = isinstance(node, Call) and node.name in ("OFFSET", "INDIRECT", "ANCHORARRAY")
                spans = isinstance(node, Chain) and node.operators[0] == ":"
                if moves or spans or isinstance(node, Reference | TableUse | NameUse):
                    try:
                        found = self.evaluate(node, True)
                    except Refusal:
                        continue
                    yield from found.areas if isinstance(found, Ref) else ()

    def _constant(self, node: Constant, array: bool) -> Operand:
        return node.value

    def _array_constant(self, node: ArrayConstant, array: bool) -> Operand:
        return Grid(len(node.rows[0]), [item for row in node.rows for item in row])

    def _reference(self, node: Reference, array: bool) -> Operand:
        self.node, self.operands = node, 0
        return references.resolve(self, node)

    def _table(self, node: TableUse, array: bool) -> Operand:
        return references.table_cells(self.engine.book, node, self.cell)

    def _find_name(self, node: NameUse) -> Name | None:
        book = self.engine.book
        if node.link or self.link:
            return references.linked_book(book, node.link or self.link).find_name(node.name, None)
        scope = self.within_names[-1][0].sheet if self.within_names else None
        return book.find_name(node.name, book.find_sheet(node.sheet) if node.sheet else scope or self.cell.sheet)

    def _tree_of(self, name: Name) -> Node:
        try:
            return self.engine.trees(Formula(name.text, A1))
        except Unreadable as fault:
            raise Unknown(f"uses the name {name.name}, which cannot be read: {fault}") from None

    def _name(self, node: NameUse, array: bool) -> Operand:
        if node.name.lower() in self.variables:
            return self.variables[node.name.lower()]
        self.node, self.operands = node, 0
        name = self._find_name(node)
        if name is None:
            if references.find_table(self.engine.book, node.name, self.cell):
                return self._table(TableUse(node.name, frozenset(), ()), array)
            return NAME
        if any(name is outer for outer, _ in self.within_names):
            remedy = "Define the name without itself, in Formulas > Name Manager."
            raise Refusal(f"uses the name {name.name}, which is circular", remedy, verdict=NOT_COMPUTED)
        tree, before = self._tree_of(name), (self.within_names, self.link, self.variables)
        self.within_names, self.link, self.variables = (*self.within_names, (name, node)), node.link or self.link, {}
        try:
            if isinstance(tree, Reference):
                return self.evaluate(tree, True)
            # Names that each use the next one twice would otherwise take exponential time.
            return self.engine.remembered((name, self.cell), lambda: self.evaluate(tree, True))
        finally:
            self.within_names, self.link, self.variables = before

    def _unary(self, node: Unary, array: bool) -> Operand:
        [operand] = node.children
        if node.operator == "+":
            return self.value(operand, array)
        if node.operator in "#@":
            found = self.evaluate(operand, array or node.operator == "@")
            return self.spilled(found) if node.operator == "#" else self.first(self.read(found, False))
        value = self.value(operand, array)
        self.node, self.operands = node, 0
        return self.operate("-", 0.0, value) if node.operator == "-" else self.operate("/", value, 100.0)

    def spilled(self, anchor: Operand) -> Operand:
        if not isinstance(anchor, Ref):
            return VALUE
        cell = anchor.area.first
        formula = self.engine.cells(cell.sheet).formulas.get(cell.key)
        if formula is None or (formula.array and formula.origin != cell.key):
            return REF
        return Ref((formula.array or cell.area,))

    def _chain(self, node: Chain, array: bool) -> Operand:
        operators, children = node.operators, node.children
        if operators[0] in (",", " ", ":"):
            found = self.evaluate(children[0], array)
            for operator, child in zip(operators, children[1:], strict=True):
                found = references.combine(operator, found, self.evaluate(child, array))
            return found
        values: list[Any] = [self.value(child, array) for child in children]
        if operators[0] in "+-" and _NUMBERS.issuperset(map(type, values)):
            return finite(total(values, [1.0, *(1.0 if operator == "+" else -1.0 for operator in operators)]))
        result: Scalar | Grid = values[0]
        for at, operator in enumerate(operators, 1):
            self.node, self.operands = node, at + 1
            result = self.operate(operator, result, values[at])
        return result


_EVALUATORS: dict[type, Callable[[Frame, Any, bool], Operand]] = {
    Constant: Frame._constant,
    ArrayConstant: Frame._array_constant,
    Reference: Frame._reference,
    TableUse: Frame._table,
    NameUse: Frame._name,
    Unary: Frame._unary,
    Chain: Frame._chain,
    Call: call,
}
