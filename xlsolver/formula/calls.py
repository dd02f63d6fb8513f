"""Call a function: evaluate its arguments as it declares them, and spread it over arrays and cases."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from xlsolver.book.values import NUM, ErrorValue
from xlsolver.formula import library
from xlsolver.formula.cases import merge, truth
from xlsolver.formula.faults import NOT_COMPUTED, Failure, Refusal
from xlsolver.formula.functions.registry import FUNCTIONS, Function
from xlsolver.formula.operands import Cases, Grid, Operand, Scalar, broadcast
from xlsolver.formula.tree import Call, Node

if TYPE_CHECKING:
    from xlsolver.formula.frame import Frame

_SPECIAL = frozenset((Grid, Cases, ErrorValue))


def call(frame: "Frame", node: Call, array: bool) -> Operand:
    function = FUNCTIONS.get(node.name)
    frame.node, frame.operands = node, 0
    if function is None or (node.foreign and node.name != "WB"):
        return library.call(frame, node, array)
    kinds = function.kinds_for(len(node.children))
    if kinds is None:
        raise Refusal(f"gives {node.name} the wrong number of arguments", "Correct the formula.", verdict=NOT_COMPUTED)

    def later(child: Node) -> Operand:
        found = frame.evaluate(child, array)
        frame.node, frame.operands = node, 0
        return found

    arguments: list[Any] = []
    for kind, child in zip(kinds, node.children, strict=True):
        if kind in "veb":
            arguments.append(frame.value(child, array))
        elif kind in "ra":
            arguments.append(frame.evaluate(child, array or kind == "a"))
        else:
            arguments.append(child if kind == "n" else partial(later, child))
    frame.node, frame.operands = node, 0
    if (
        _SPECIAL.isdisjoint(map(type, arguments))
        and (kinds[:1] != "b" or type(arguments[0]) is bool)
        and "b" not in kinds[1:]
    ):
        return _call_body(frame, function, arguments)
    return invoke(frame, function, kinds, arguments, array)


def invoke(frame: "Frame", function: Function, kinds: str, arguments: Sequence[Any], array: bool) -> Operand:
    if not any(isinstance(argument, Grid) for kind, argument in zip(kinds, arguments, strict=True) if kind in "veb"):
        return _over_cases(frame, function, kinds, arguments, array)
    if function.name == "IF" and not frame.formula.array and not frame.within_names and array:
        frame.engine.notes.add("array if", frame.cell)
    spread = [at for at, kind in enumerate(kinds) if kind in "vebl"]
    arrays = [frame.read(arguments[at](), array) if kinds[at] == "l" else arguments[at] for at in spread]

    def one(*items: Scalar) -> Scalar:
        given = list(arguments)
        for at, item in zip(spread, items, strict=True):
            given[at] = partial(lambda same: same, item) if kinds[at] == "l" else item
        return frame.first(_over_cases(frame, function, kinds, given, array))

    return broadcast(one, arrays)


def _over_cases(frame: "Frame", function: Function, kinds: str, arguments: Sequence[Any], array: bool) -> Operand:
    given = list(arguments)
    for at, kind in enumerate(kinds):
        if kind == "b":
            given[at] = truth(frame.algebra, given[at])
        if kind in "vb" and isinstance(given[at], ErrorValue):
            error: ErrorValue = given[at]
            return error
        if kind in "veb" and isinstance(given[at], Cases):
            conditions, values = zip(*given[at].cases, strict=True)
            results = [
                frame.read(_over_cases(frame, function, kinds, [*given[:at], value, *given[at + 1 :]], array), array)
                for value in values
            ]
            return broadcast(lambda *each, when=conditions: merge(frame.algebra, zip(when, each, strict=True)), results)
    return _call_body(frame, function, given)


def _call_body(frame: "Frame", function: Function, arguments: Sequence[Any]) -> Operand:
    try:
        return function.body(frame, *arguments)
    except Failure as failure:
        return failure.error
    except (OverflowError, ValueError):  # sums and roundings of numbers beyond a float
        return NUM
