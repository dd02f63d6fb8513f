"""Show that a long solve is getting on. A short one shows nothing."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from xlsolver.report.outline import progress_text


class SolveProgress:
    """A spinner on a terminal; in a log, a line every ten seconds."""

    def __init__(self) -> None:
        self._status: Any = None
        self._logged = 0

    def __call__(self, seconds: float, best: float | None, bound: float | None) -> None:
        if seconds < 1:
            self._logged = 0
        elif not sys.stderr.isatty():
            if seconds // 10 > self._logged:
                self._logged = int(seconds // 10)
                print(progress_text(seconds, best, bound), file=sys.stderr, flush=True)
        else:
            if self._status is None:
                from rich.console import Console

                self._status = Console(stderr=True).status("")
                self._status.start()
            self._status.update(f"{progress_text(seconds, best, bound)}  Ctrl-C keeps the best answer so far.")

    def close(self) -> None:
        if self._status is not None:
            self._status.stop()


@contextlib.contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances it. Where standard error is no terminal, nothing is drawn."""
    if not sys.stderr.isatty():
        yield lambda count: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(title, total=total)
        yield lambda count: bar.advance(task, count)
