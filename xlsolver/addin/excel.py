"""The Python end of the Excel add-in: vba/Bridge.bas calls `main`."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xlsolver.addin.actions import press
from xlsolver.book.address import Area, parse_area
from xlsolver.hosts.live.excel import ADDIN, Excel, refusable

# The conditional format that colours marks. It has no function name and no separator, so every language spells it so.
_TINT_RULE = '="xlsolver"<>""'


class ExcelWindow:
    def __init__(self, book: Any) -> None:
        self.book, self.app, self.sheets = book, book.app, Excel(book)

    def identity(self) -> tuple[str, str]:
        if self.sheets.is_mac:
            return self.book.name, str(self.book.api.full_name.get())
        return self.book.name, self.book.api.FullName  # xlwings' own `fullname` fails on some OneDrive books

    def active_sheet(self) -> str:
        return str(self.book.sheets.active.name)

    def selection(self) -> list[Area]:
        selected = self.app.selection
        addresses = selected.address.replace(";", ",").split(",") if selected else ()
        return list(filter(None, (parse_area(address, self.active_sheet()) for address in addresses)))

    def select(self, area: Area) -> None:
        self.book.sheets[area.sheet].activate()
        self.sheets.range(area).select()

    def status(self, text: str | None) -> None:
        self.app.status_bar = text or False

    def tell(self, message: str, is_fault: bool = False) -> None:
        self.app.alert(message, "xlsolver", mode="critical" if is_fault else "info")

    def confirm(self, question: str) -> bool:
        return bool(self.app.alert(question, "xlsolver", buttons="yes_no") == "yes")

    def ask(self, title: str, fields: Mapping[str, str]) -> list[str] | None:
        answers = []
        for prompt, suggestion in fields.items():
            if not (answer := self.sheets.service("XsAsk", title, prompt, suggestion)):
                return None
            answers.append(answer[1:])
        return answers

    def ask_path(self, suggestion: str, kinds: Mapping[str, str]) -> Path | None:
        filters = ",".join(f"{title} (*{suffix}),*{suffix}" for suffix, title in kinds.items())
        answer = self.sheets.service("XsAskPath", suggestion, filters)
        return Path(answer) if answer else None

    def open_file(self, path: Path) -> None:
        self.app.books.open(str(path))

    def tint(self, areas: Sequence[Area], colour: str) -> None:
        with refusable():
            for area in areas:
                self.sheets.range(area).conditional_formats.add_custom(_TINT_RULE, fill_color=f"#{colour}")

    def clear_tints(self) -> bool:
        found = False
        with refusable():
            for sheet in self.book.sheets:
                for rule in reversed(list(sheet.cells.conditional_formats)):
                    if rule.formula == _TINT_RULE:
                        rule.delete()
                        found = True
        return found


def _calling_app() -> Any:
    """`Book.caller()` would need the workbook's name on the command line, where no text of a workbook may go."""
    import xlwings

    if sys.platform == "win32":
        handle = next(argument[7:] for argument in sys.argv if argument.startswith("--hwnd="))
        return xlwings.App(impl=xlwings._xlwindows.App(xl=int(handle)))
    return xlwings.apps.active


def main(button: str) -> None:
    app = _calling_app()
    window = ExcelWindow(app.books[app.macro(f"{ADDIN}!XsClickedBook")()])
    window.sheets.service("XsReply", press(button, window))
