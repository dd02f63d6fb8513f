"""What each button does, the same in Excel and in LibreOffice."""

import contextlib
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from xlsolver import __version__
from xlsolver.addin.memory import Memory
from xlsolver.addin.window import Window
from xlsolver.book.address import Cell, blocks, parse_area
from xlsolver.book.snapshot import Book
from xlsolver.errors import UsageError, XlsolverError, as_fault
from xlsolver.formula.engine import Engine
from xlsolver.formula.operands import Ref, read_number
from xlsolver.hosts.live.spreadsheet import apply_edits, same
from xlsolver.marks.find import find_models
from xlsolver.marks.marking import Filled, mark
from xlsolver.marks.marks import Marks
from xlsolver.marks.options import KEPT_SOLVERS, KeptOptions, keep_options, read_options
from xlsolver.text import counted, listing

TIME_LIMIT = 120.0  # seconds, unless the workbook sets its own: a button has no Ctrl-C
GLANCE = 0.8  # seconds for which the status bar confirms a mark
_LONGEST_MESSAGE = 1500
_TINTS = {"decisions": "BDD7EE", "objective": "FFE699", "constraints": "E4D5F5", "duals": "C6E0B4"}
_HELP = f"""xlsolver {__version__}

1. Select the cells that the solver may change, and click Adjustable, Integer, Binary or Free.
2. Select the cell to optimise, and click Minimise or Maximise.
3. For constraints, leave an empty cell between the two sides. Select it, and click <=, >= or =.
4. For shadow prices, select empty cells in line with the constraints, and click Dual values.
5. Click Solve. Restore puts the old values back.

Models set up for Excel Solver, OpenSolver or What'sBest! need no marking: just click Solve."""


def press(button: str, window: Window) -> str:
    """Returns a solve's status. A fault becomes a message, and selects the cell to blame."""
    try:
        with Memory(window.identity()).alone():
            return ACTIONS[button](window) or ""
    except Exception as error:
        fault = as_fault(error)
        window.status(None)
        if button != "solve_quietly":
            _select(window, fault.cells)
            _tell(window, fault.message, is_fault=True)
        return "error"
    finally:
        window.status(None)


def _select(window: Window, cells: Sequence[str]) -> None:
    if cells and (area := parse_area(cells[0])):
        with contextlib.suppress(Exception):  # such as on a hidden sheet
            window.select(area)


def _tell(window: Window, message: str, is_fault: bool = False) -> None:
    """Carets would not line up in a dialog's font."""
    text = "\n".join(line for line in message.split("\n") if "^" not in line or line.strip(" ^"))
    window.tell(text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + " ...", is_fault)


def _models(window: Window, book: Book) -> list[Marks]:
    """The active sheet's model, or all if it has none."""
    models, sheet = find_models(Engine(book)), window.active_sheet()
    here = [marks for marks in models if sheet in (marks.name, *(area.sheet for area in marks.decisions))]
    return here or models


def _mark(kind: str, window: Window) -> None:
    areas, book = window.selection(), window.sheets.read()
    if not areas:
        raise UsageError("Select the cells to mark first.")
    try:
        marking = mark(book, kind, areas)
    except Filled as filled:
        if not window.confirm(f"{filled.message} Go ahead?"):
            return
        marking = mark(book, kind, areas, overwrite=True)
    apply_edits(window.sheets, book, marking.edits)
    if window.clear_tints():
        with contextlib.suppress(XlsolverError):  # the last mark may just have gone
            _tint(window)
    window.status(marking.message)
    time.sleep(GLANCE)


def _tint(window: Window) -> None:
    for marks in find_models(Engine(window.sheets.read())):
        stated = [rule.stated_at for rule in marks.rules if rule.stated_at]
        lefts = [
            area
            for rule in marks.rules
            if not rule.stated_at and isinstance(rule.left, Ref)
            for area in rule.left.areas
        ]
        parts = {
            "decisions": marks.decisions,
            "objective": [marks.objective.cell.area] if marks.objective else [],
            "constraints": [area for area in stated + lefts if not any(map(area.overlap, marks.decisions))],
            "duals": [cell.area for dual in marks.duals for cell in dual.targets],
        }
        for part, areas in parts.items():
            for sheet in {area.sheet for area in areas}:
                window.tint(
                    blocks(sheet, [key for area in areas if area.sheet == sheet for key in area.keys()]), _TINTS[part]
                )


def show_model(window: Window) -> None:
    if not window.clear_tints():
        _tint(window)


def check(window: Window) -> None:
    from xlsolver.run.describe import describe_model

    book = window.sheets.read()
    found = [describe_model(book, marks, window.identity()[0]) for marks in _models(window, book)]
    faults = [fault for each in found for fault in each.faults]
    _select(window, faults[0].cells if faults else ())
    _tell(window, "\n\n".join(each.text(most_equations=6, wrap=False) for each in found), bool(faults))


def solve(window: Window, quietly: bool = False) -> str:
    from xlsolver.report.outline import dialog_text, progress_text
    from xlsolver.run.settings import Settings
    from xlsolver.run.workbook import collector_paused, solve_models

    window.status("xlsolver: reading the workbook.")
    with collector_paused():
        book, settings = window.sheets.read(), Settings(default_time_limit=TIME_LIMIT)

        def progress(seconds: float, best: float | None, bound: float | None) -> None:
            with contextlib.suppress(Exception):  # Excel takes no call while the user edits a cell
                window.status(f"xlsolver: {progress_text(seconds, best, bound)}")

        outcome = solve_models(book, _models(window, book), {}, window.identity()[0], settings, progress)
        if len(outcome.results) == 1 and outcome.results[0].error:
            raise outcome.results[0].error
        window.status("xlsolver: writing the answer.")
        results = outcome.apply_with(partial(apply_edits, window.sheets, book))
    if outcome.values:
        Memory(window.identity()).keep(book, outcome.values)
    window.status(None)
    failed = next((result for result in results if result.status != "optimal"), None)
    if not quietly:
        if failed:
            _select(
                window,
                failed.error.cells if failed.error else failed.conflict or [each.cell for each in failed.growing],
            )
        _tell(window, "\n\n".join(map(dialog_text, results)), failed is not None)
    return str(failed.status) if failed else "optimal"


def restore(window: Window) -> None:
    memory, book = Memory(window.identity()), window.sheets.read()
    before = memory.recall()
    if before is None or not before.written.keys() <= book.sources.keys():
        raise UsageError("There is nothing to restore: this workbook has no solve to take back.")
    cells = ((Cell(sheet, key), value) for sheet, values in before.written.items() for key, value in values.items())
    changed = [cell for cell, value in cells if not same(book.sheet(cell.sheet).values.get(cell.key), value)]
    if not changed or window.confirm(
        f"{listing(changed)} changed or moved after the last solve. Overwrite all the same?"
    ):
        apply_edits(window.sheets, book, before.edits)
        memory.forget()


def _one_model(window: Window, book: Book) -> str:
    from xlsolver.run.files import only_model

    return only_model(_models(window, book), "Go to the sheet of the one you mean.").name


def _ask_path(window: Window, ending: str, kinds: dict[str, str]) -> Path | None:
    path = window.ask_path(Path(window.identity()[0]).stem + ending, kinds)
    if path and path.suffix.lower() not in kinds:
        path = path.with_name(path.name.rstrip(".") + next(iter(kinds)))
    return None if path and path.exists() and not window.confirm(f"{path.name} exists. Replace it?") else path


def export(window: Window) -> None:
    from xlsolver.run.files import model_of_book, write_model
    from xlsolver.run.settings import Settings

    book = window.sheets.read()
    model, naming, warnings = model_of_book(book, Settings(sheet=_one_model(window, book)), "")
    if path := _ask_path(window, ".lp", {".lp": "CPLEX LP", ".mps": "MPS", ".ltx": "LINDO"}):
        _tell(window, "\n\n".join([f"Wrote {path}.", *warnings, *write_model(model, naming, path, classic=False)]))


def sweep(window: Window) -> None:
    from xlsolver.batch.scenarios import grid, steps
    from xlsolver.batch.sweep import run_sweep
    from xlsolver.batch.tables import check_table_path, write_table
    from xlsolver.run.inputs import split_assignment
    from xlsolver.run.settings import Settings

    book, selected = window.sheets.read(), window.selection()
    settings = Settings(sheet=_one_model(window, book), default_time_limit=TIME_LIMIT)
    value = book.sheet(selected[0].sheet).values.get(selected[0].first.key) if selected else None
    suggestion = (
        f"{selected[0].first}={value / 2:g}:{value * 1.5:g}:{value / 10:g}"
        if isinstance(value, float) and value
        else ""
    )
    prompts = {
        "Input to vary, as CELL=START:STOP:STEP": suggestion,
        "A second input, if any": "",
        "Cells to record, if any, as in B7:D7": "",
    }
    if (answers := window.ask("xlsolver: Sweep", prompts)) is None:
        return
    varied = (split_assignment(text, "F5=100:200:10") for text in answers[:2] if text.strip())
    scenarios = grid({where: steps(text) for where, text in varied})
    if path := _ask_path(window, " sweep.xlsx", {".xlsx": "Excel workbook", ".csv": "CSV"}):
        check_table_path(path)
        if str(path) == window.identity()[1]:
            raise UsageError("The results cannot replace the workbook itself. Choose another name.")
        counter = iter(range(1, len(scenarios.rows) + 1))

        def advance(_: int) -> None:
            window.status(f"xlsolver: {next(counter):,} of {counted(len(scenarios.rows), 'scenario')}.")

        done = run_sweep(book, scenarios, [text for text in answers[2:] if text.strip()], settings, on_done=advance)
        write_table(done.table(), path, "Sweep", done)
        window.open_file(path)


def options(window: Window) -> None:
    book = window.sheets.read()
    kept = read_options(book)
    prompts = {
        f"Solver: {' or '.join(KEPT_SOLVERS)}": kept.solver or KEPT_SOLVERS[0],
        "Time limit in seconds": f"{kept.time_limit or TIME_LIMIT:g}",
        "Gap for integer models, such as 0 or 1%": f"{(kept.gap or 0) * 100:g}%",
    }
    if (answers := window.ask("xlsolver: Options", prompts)) is None:
        return
    solver = answers[0].strip().lower()
    seconds, gap = (read_number(text.replace(",", ".")) for text in answers[1:])
    if solver not in KEPT_SOLVERS or not seconds or seconds < 0 or gap is None or not 0 <= gap < 1:
        raise UsageError("Nothing was changed. Give cbc or highs, a number of seconds above 0, and a gap below 100%.")
    apply_edits(window.sheets, book, keep_options(KeptOptions(solver, seconds, gap)))


ACTIONS: dict[str, Callable[[Window], str | None]] = {
    **{
        kind: partial(_mark, kind)
        for kind in ("adjustable", "integer", "binary", "free", "minimise", "maximise", "unmark")
    },
    **{name: partial(_mark, kind) for name, kind in (("at_most", "<="), ("at_least", ">="), ("equal", "="))},
    **{action.__name__: action for action in (show_model, check, solve, restore, sweep, export, options)},
    "dual_values": partial(_mark, "dual"),
    "solve_quietly": partial(solve, quietly=True),
    "help": lambda window: window.tell(_HELP),
}
