"""Declare a function in one place: its name, its arguments, and what it can do with decision cells."""

from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from xlsolver.formula.operands import Operand

if TYPE_CHECKING:
    from xlsolver.formula.frame import Frame as Frame
else:
    Frame = Any  # frame.py imports the functions

Later: TypeAlias = Callable[[], Operand]
Body = TypeVar("Body", bound=Callable[..., Operand])


class Takes(Enum):
    LINEAR = "linear"  # in the decision cells, while its selectors are constant
    LINEARISED = "linearised"
    CONSTANTS = "constants"


class Function(NamedTuple):
    """Arguments are declared by letter: those required, then those optional, then a group that may repeat.

    v  one value. An array spreads the function over its elements, and an error is the result
    e  the same, but the function is given errors too
    b  the same as v, read as TRUE or FALSE
    r  a reference, an array or a value, as it comes
    a  the same, evaluated as in an array formula
    l  a callable that evaluates the argument, should it be needed
    n  the argument's tree
    """

    name: str
    takes: Takes
    required: str
    optional: str
    repeated: str
    body: Callable[..., Operand]

    def kinds_for(self, count: int) -> str | None:
        kinds = self.required + self.optional
        if count <= len(kinds):
            return kinds[:count] if count >= len(self.required) else None
        groups, rest = divmod(count - len(kinds), len(self.repeated)) if self.repeated else (0, 1)
        return None if rest else kinds + self.repeated * groups


FUNCTIONS: dict[str, Function] = {}


def function(name: str, takes: Takes, required: str, optional: str = "", repeated: str = "") -> Callable[[Body], Body]:
    def register(body: Body) -> Body:
        FUNCTIONS[name] = Function(name, takes, required, optional, repeated, body)
        return body

    return register
