"""What has to outlive one click: the lock on a workbook, and its values before the last solve."""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click

from xlsolver.book.address import blocks
from xlsolver.book.edits import Edits
from xlsolver.book.snapshot import Book
from xlsolver.book.values import ErrorValue, Value
from xlsolver.disk import hold, replacing
from xlsolver.errors import UsageError
from xlsolver.hosts.live.spreadsheet import contents

_KEPT_DAYS = 7


class Before(NamedTuple):
    """`edits` put back what was there. `written` is what the solve put there, to tell whether it still is."""

    edits: Edits
    written: dict[str, dict[int, Value]]


class Memory:
    """It lies in the user's own settings folder and not in the workbook, which a solve should not clutter."""

    def __init__(self, identity: tuple[str, str]) -> None:
        folder = Path(os.environ.get("XLSOLVER_HOME") or click.get_app_dir("xlsolver", roaming=False))
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock = folder / "working.lock"
        self._path = folder / f"before-{hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]}.json"

    @contextlib.contextmanager
    def alone(self) -> Iterator[None]:
        with open(self._lock, "ab") as file:
            if not hold(file):
                raise UsageError("xlsolver is still working on your last click. Wait until it has finished.")
            yield

    def keep(self, book: Book, written: dict[str, dict[int, Value]]) -> None:
        cells = []
        for sheet, new in written.items():
            for area in blocks(sheet, list(new)):
                values, formulas = contents(book, area)
                cells += [[sheet, key, new[key], values.get(key), formulas.get(key)] for key in area.keys()]
        with replacing(self._path) as file:
            file.write(json.dumps(cells, default=lambda error: [error.code]).encode())
        for old in self._path.parent.glob("before-*.json"):
            with contextlib.suppress(OSError):
                if old.stat().st_mtime < time.time() - _KEPT_DAYS * 86_400:
                    old.unlink()

    def recall(self) -> Before | None:
        try:
            cells = json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return None
        values: dict[str, dict[int, Value]] = {}
        formulas: dict[str, dict[int, str]] = {}
        written: dict[str, dict[int, Value]] = {}
        for sheet, key, new, value, formula in cells:
            written.setdefault(sheet, {})[key] = new
            if formula:
                formulas.setdefault(sheet, {})[key] = formula
            else:
                values.setdefault(sheet, {})[key] = ErrorValue(*value) if isinstance(value, list) else value
        return Before(Edits(values, formulas), written)

    def forget(self) -> None:
        self._path.unlink(missing_ok=True)
