"""What the buttons need of a spreadsheet program's window."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

from xlsolver.book.address import Area
from xlsolver.hosts.live.spreadsheet import Spreadsheet


class Window(Protocol):
    @property
    def sheets(self) -> Spreadsheet: ...

    def identity(self) -> tuple[str, str]:
        """The workbook's name, and its path or URL if it has been saved."""

    def active_sheet(self) -> str: ...

    def selection(self) -> list[Area]:
        """Empty if something other than cells is selected."""

    def select(self, area: Area) -> None: ...

    def status(self, text: str | None) -> None:
        """None gives the status bar back."""

    def tell(self, message: str, is_fault: bool = False) -> None: ...
    def confirm(self, question: str) -> bool: ...

    def ask(self, title: str, fields: Mapping[str, str]) -> list[str] | None:
        """Each prompt comes with a suggestion. None if the user cancels."""

    def ask_path(self, suggestion: str, kinds: Mapping[str, str]) -> Path | None:
        """`kinds` maps suffixes to descriptions."""

    def open_file(self, path: Path) -> None: ...

    def tint(self, areas: Sequence[Area], colour: str) -> None:
        """Lay a colour over cells, without changing their own formats."""

    def clear_tints(self) -> bool:
        """Whether there were any."""
