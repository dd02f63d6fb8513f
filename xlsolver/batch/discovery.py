"""Which files a batch takes, and where each one's output goes."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xlsolver.errors import UsageError
from xlsolver.hosts.saved.file import CONVERTED, PATCHED
from xlsolver.run.files import solved_path

_MODEL_TEXT = tuple(kind + packed for kind in (".lp", ".mps", ".ltx") for packed in ("", ".gz"))


class Entry(NamedTuple):
    path: Path
    output: Path


def _expand(given: str) -> Iterator[tuple[Path, Path, bool]]:
    """Each file, with the folder from which its place counts and whether it was named outright."""
    path = Path(given)
    if path.exists() or not glob.has_magic(given):
        matches, root = [path], path if path.is_dir() else path.parent
    else:  # the Windows shell leaves patterns to us
        matches = [Path(match) for match in sorted(glob.glob(given, recursive=True))]
        root = next(parent for parent in path.parents if not glob.has_magic(str(parent)))
        if not matches:
            raise UsageError(f"No file matches {given}. Check the pattern.")
    for match in matches:
        if match.is_dir():
            inside = (each for each in sorted(match.rglob("*")) if each.suffix.lower() in PATCHED + CONVERTED)
            yield from ((each, root, False) for each in inside if each.is_file())
        elif match is path or match.name.lower().endswith(PATCHED + CONVERTED + _MODEL_TEXT):
            yield match, root, match is path


def find_entries(paths: Sequence[str], folder: Path, summary: Path | None) -> list[Entry]:
    found: dict[Path, Path] = {}
    roots, outputs = set(), Path(os.path.abspath(folder))
    for path, root, named in (each for given in paths for each in _expand(given)):
        whole, root = Path(os.path.abspath(path)), Path(os.path.abspath(root))
        is_ours = path.stem.lower().endswith(".solved") or (summary and whole == Path(os.path.abspath(summary)))
        in_outputs = not named and outputs in whole.parents and root in outputs.parents
        if not (is_ours or in_outputs or path.name.startswith(("~$", "._", ".~"))):
            found.setdefault(whole, path)
            roots.add(root)
    if not found:
        raise UsageError("There are no workbooks to solve there. Lock files and *.solved.* outputs do not count.")
    # Across drives there is no common folder, and each file keeps its whole path.
    common = Path(os.path.commonpath(roots)) if len({root.anchor for root in roots}) == 1 else None
    places = [
        whole.relative_to(common) if common else Path(whole.drive.strip(":\\"), *whole.parts[1:]) for whole in found
    ]
    uses = Counter(str(solved_path(place)).lower() for place in places)
    # plan.xls and plan.xlsx must not both become plan.solved.xlsx.
    places = [
        Path(f"{place}{place.suffix}") if uses[str(solved_path(place)).lower()] > 1 else place for place in places
    ]
    return [Entry(path, folder / solved_path(place)) for path, place in zip(found.values(), places, strict=True)]
