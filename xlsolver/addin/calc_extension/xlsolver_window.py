"""The selection, status bar and dialogs of a Calc window."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import uno

if TYPE_CHECKING:
    from xlsolver.addin.calc_extension.xlsolver_document import Document
else:
    from xlsolver_document import Document

_OK, _YES_NO, _YES = 1, 3, 2
_SAVE_WITH_SUFFIX = 10


class Window(Document):
    _indicator: Any = None

    def active_sheet(self) -> str:
        return str(self.document.CurrentController.ActiveSheet.Name)

    def selection(self) -> list[list[Any]]:
        selected = self.document.CurrentSelection
        single = [selected.RangeAddress] if hasattr(selected, "RangeAddress") else []
        return [
            [
                self.document.Sheets.getByIndex(at.Sheet).Name,
                at.StartRow + 1,
                at.StartColumn + 1,
                at.EndRow + 1,
                at.EndColumn + 1,
            ]
            for at in getattr(selected, "RangeAddresses", single)
        ]

    def select(self, area: list[Any]) -> None:
        self.document.CurrentController.select(self.cells(area))

    def status(self, text: str | None) -> None:
        if self._indicator is not None:
            self._indicator.end()
        self._indicator = self.document.CurrentController.Frame.createStatusIndicator() if text else None
        if text:
            self._indicator.start(text, 1)
            self.service("com.sun.star.awt.Toolkit").reschedule()

    def _box(self, kind: str, buttons: int, message: str) -> int:
        parent = self.document.CurrentController.Frame.ContainerWindow
        style = uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        return int(parent.Toolkit.createMessageBox(parent, style, buttons, "xlsolver", message).execute())

    def tell(self, message: str, is_fault: bool) -> None:
        self._box("WARNINGBOX" if is_fault else "INFOBOX", _OK, message)

    def confirm(self, question: str) -> bool:
        return self._box("QUERYBOX", _YES_NO, question) == _YES

    def ask(self, title: str, fields: dict[str, str]) -> list[str] | None:
        model, bottom = self.service("com.sun.star.awt.UnoControlDialogModel"), 8 + 28 * len(fields)
        model.Title, model.Width, model.Height = title, 200, bottom + 22

        def add(kind: str, name: str, box: tuple[int, int, int, int], **settings: object) -> None:
            control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            control.PositionX, control.PositionY, control.Width, control.Height = box
            for setting, value in settings.items():
                setattr(control, setting, value)
            model.insertByName(name, control)

        for at, (prompt, suggestion) in enumerate(fields.items()):
            add("FixedText", f"prompt{at}", (8, 6 + 28 * at, 184, 10), Label=prompt)
            add("Edit", f"field{at}", (8, 16 + 28 * at, 184, 14), Text=suggestion)
        add("Button", "ok", (88, bottom, 50, 15), PushButtonType=1, DefaultButton=True)
        add("Button", "cancel", (142, bottom, 50, 15), PushButtonType=2)
        dialog, parent = (
            self.service("com.sun.star.awt.UnoControlDialog"),
            self.document.CurrentController.Frame.ContainerWindow,
        )
        dialog.setModel(model)
        dialog.createPeer(parent.Toolkit, parent)
        try:
            return [model.getByName(f"field{at}").Text for at in range(len(fields))] if dialog.execute() else None
        finally:
            dialog.dispose()

    def ask_path(self, suggestion: str, kinds: dict[str, str]) -> str | None:
        picker = self.service("com.sun.star.ui.dialogs.FilePicker")
        picker.initialize((_SAVE_WITH_SUFFIX,))
        for suffix, title in kinds.items():
            picker.appendFilter(f"{title} (*{suffix})", f"*{suffix}")
        picker.setDefaultName(suggestion.rpartition(".")[0])
        return str(uno.fileUrlToSystemPath(picker.getSelectedFiles()[0])) if picker.execute() else None

    def open_file(self, path: str) -> None:
        self.service("com.sun.star.frame.Desktop").loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, ())


def answer(window: Window, line: bytes) -> bytes:
    """Carry out one request of xlsolver.hosts.live.calc."""
    method, *arguments = json.loads(line)
    try:
        reply = {"result": getattr(window, method)(*arguments)}
    except Exception as error:
        reply = {"fault": str(getattr(error, "Message", "") or type(error).__name__)}
    return json.dumps(reply).encode() + b"\n"
