"""A linear or mixed-integer model as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Matrix:
    """Compressed rows: row i has the entries from `starts[i]` up to `starts[i + 1]`. None is 0 or repeated."""

    starts: Indices
    columns: Indices
    coefficients: Floats

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[int, float]]) -> "Matrix":
        listed = list(rows)
        lengths = np.fromiter(map(len, listed), np.int32, len(listed))
        columns = np.fromiter(chain.from_iterable(listed), np.int32)
        coefficients = np.fromiter(chain.from_iterable(row.values() for row in listed), np.float64)
        kept = coefficients != 0
        counts = np.bincount(np.repeat(np.arange(len(listed)), lengths)[kept], minlength=len(listed))
        return cls(np.concatenate(([0], np.cumsum(counts))).astype(np.int32), columns[kept], coefficients[kept])

    @cached_property
    def rows(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def row(self, index: int) -> dict[int, float]:
        entries = slice(self.starts[index], self.starts[index + 1])
        return dict(zip(self.columns[entries].tolist(), self.coefficients[entries].tolist(), strict=True))

    def times(self, values: Floats) -> Floats:
        products = self.coefficients * values[self.columns]
        return np.bincount(self.rows, products, len(self.starts) - 1).astype(np.float64, copy=False)


@dataclass(frozen=True, eq=False)
class Model:
    """Optimise `cost @ x + constant` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    An absent bound is an infinity. There may be no rows, and a row may be empty.
    """

    maximise: bool
    cost: Floats
    constant: float
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    def objective(self, values: Floats) -> float:
        return float((self.cost * values).sum()) + self.constant


class Naming(NamedTuple):
    """What people call the parts of a Model. A label is any text: it may be empty, repeated or illegal in a file."""

    title: str
    objective: str
    columns: Sequence[str]
    rows: Sequence[str]
    # Where each came from, such as Plan!B2. Empty for a model that came from text.
    objective_note: str = ""
    column_notes: Sequence[str] = ()
    row_notes: Sequence[str] = ()
