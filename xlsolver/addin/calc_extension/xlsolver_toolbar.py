"""The service behind the toolbar. It starts xlsolver in the recorded interpreter, and serves its requests."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from typing import TYPE_CHECKING, Any

import uno
import unohelper
from com.sun.star.task import XJobExecutor

if TYPE_CHECKING:
    from xlsolver.addin.calc_extension.xlsolver_window import Window, answer
else:
    from xlsolver_window import Window, answer

# LibreOffice sets these for its own Python, and they would derail another.
_NOT_PASSED_ON = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH")
_busy: list[str] = []


def _recorded() -> dict[str, Any]:
    here = uno.fileUrlToSystemPath(__file__) if __file__.startswith("file:") else __file__
    with open(os.path.join(os.path.dirname(here), "recorded.json"), encoding="utf-8") as file:
        recorded: dict[str, Any] = json.load(file)
    return recorded


def _run(button: str, interpreter: str, window: Window) -> None:
    """Nothing of the document's is on the command line, and its folder is neither the working one nor on the path."""
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(
            [interpreter, "-P", "-m", "xlsolver.addin.calc", button],
            cwd=os.path.dirname(interpreter),
            env={name: value for name, value in os.environ.items() if name not in _NOT_PASSED_ON},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process:
            assert process.stdin and process.stdout
            for line in process.stdout:
                process.stdin.write(answer(window, line))
                process.stdin.flush()
        if process.returncode:
            log.seek(0)
            raise OSError((log.read().decode(errors="replace").strip().splitlines() or ["it ended abruptly"])[-1])


class Buttons(unohelper.Base, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self.context = context

    def trigger(self, button: str) -> None:
        desktop = self.context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", self.context)
        window, recorded = Window(self.context, desktop.CurrentComponent), _recorded()
        if button not in recorded["buttons"]:  # a link in a document can name this service too
            return
        if _busy:
            window.tell("xlsolver is still working on your last click.", False)
            return
        _busy.append(button)
        try:
            # A cell that is being typed into is not yet part of the document.
            frame = window.document.CurrentController.Frame
            window.service("com.sun.star.frame.DispatchHelper").executeDispatch(frame, ".uno:AcceptFormula", "", 0, ())
            _run(button, recorded["interpreter"], window)
        except OSError as error:
            window.resume()
            window.tell(f"xlsolver could not run: {error}\nRun: xlsolver doctor", True)
        finally:
            _busy.clear()
            window.status(None)


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Buttons, "org.xlsolver.Buttons", ("org.xlsolver.Buttons",))
