"""The Python end of the LibreOffice extension, which runs this module with a button's name."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from xlsolver.addin.actions import press
from xlsolver.book.address import Area
from xlsolver.hosts.live.calc import Calc


class CalcWindow:
    def __init__(self, sheets: Calc) -> None:
        self.sheets, self._call = sheets, sheets.call

    def identity(self) -> tuple[str, str]:
        name, path = self._call("identity")
        return name, path

    def active_sheet(self) -> str:
        return str(self._call("active_sheet"))

    def selection(self) -> list[Area]:
        return [Area(*area) for area in self._call("selection")]

    def select(self, area: Area) -> None:
        self._call("select", area)

    def status(self, text: str | None) -> None:
        self._call("status", text)

    def tell(self, message: str, is_fault: bool = False) -> None:
        self._call("tell", message, is_fault)

    def confirm(self, question: str) -> bool:
        return bool(self._call("confirm", question))

    def ask(self, title: str, fields: Mapping[str, str]) -> list[str] | None:
        answers: list[str] | None = self._call("ask", title, fields)
        return answers

    def ask_path(self, suggestion: str, kinds: Mapping[str, str]) -> Path | None:
        answer = self._call("ask_path", suggestion, kinds)
        return Path(answer) if answer else None

    def open_file(self, path: Path) -> None:
        self._call("open_file", str(path))

    def tint(self, areas: Sequence[Area], colour: str) -> None:
        self._call("tint", areas, colour)

    def clear_tints(self) -> bool:
        return bool(self._call("clear_tints"))


if __name__ == "__main__":
    requests, sys.stdout = sys.stdout, sys.stderr  # nothing else may write on the line to LibreOffice
    press(sys.argv[1], CalcWindow(Calc(requests, sys.stdin)))
