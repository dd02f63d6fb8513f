"""Hostile sizes, and disks that fail."""

import gzip
import json
import signal
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

import xlsolver
from tests import books
from xlsolver.run import files

resource = pytest.importorskip("resource")
SHEET = "xl/worksheets/sheet1.xml"


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def padded(path, piece, megabytes):
    parts = books.parts_of(books.saved(books.mix(), path.parent, path.name))
    head, _, tail = parts.pop(SHEET).partition(b"</sheetData>")
    with (
        zipfile.ZipFile(books.repack(path, parts), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(SHEET, "w") as part,
    ):
        part.write(head)
        for _ in range(megabytes):
            part.write(piece * (10**6 // len(piece)))
        part.write(b"</sheetData>" + tail)


def entity_bomb(path):
    entities = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
    books.saved(books.mix(), path.parent, path.name)
    books.rewrite(path, SHEET, b"<worksheet", f'<!DOCTYPE w [<!ENTITY e0 "ha">{entities}]><worksheet'.encode())
    books.rewrite(path, SHEET, b"2*B2", b"&e11;")


def mix_with(cells=None, **names):
    return lambda path: books.mix(cells, **names).save(path)


def long_formula(path):
    books.rewrite(books.saved(books.mix(), path.parent, path.name), SHEET, b"2*B2", b"B2+" * 20_000 + b"1")


def huge_array(path):
    books.rewrite(
        books.saved(books.mix(), path.parent, path.name), SHEET, b"<f>2*B2", b'<f t="array" ref="D7:XFD99999">2*B2'
    )


HOSTILE = {
    "unpacked size": (lambda path: padded(path, b" ", 1100), "unpacks to more than"),
    "part size": (lambda path: padded(path, b" ", 450), "has a part"),
    "cell count": (lambda path: padded(path, b"<c/>", 30), "cells on sheet Plan"),
    "array size": (huge_array, "cells on sheet Plan"),
    "entities": (entity_bomb, "declares a document type"),
    "range size": (mix_with({"F5": "=SUM(H1:XFD1048576)", "XFD1048576": 1}), "covers more than"),
    "made array": (mix_with({"F5": "=SUM(SEQUENCE(1E6,1E4))"}), "covers more than"),
    "outer product": (mix_with({"F5": "=SUMPRODUCT(ROW(A1:A99999)*COLUMN(A1:ZZ1))"}), "covers more than"),
    "marked cells": (mix_with(xs_adjust="H1:XFD1048576"), "covers more than"),
    "nesting": (mix_with({"F5": "=" + "(" * 3000 + "1" + ")" * 3000}), "nests more than"),
    "formula length": (long_formula, "longer than"),
    "model text": (
        lambda path: path.with_suffix(".lp").write_bytes(gzip.compress(b" " * 10**6) * 3000),
        "bytes of text",
    ),
}


@pytest.mark.parametrize("kind", HOSTILE)
def test_past_a_limit_comes_a_clear_refusal_within_2_gb(kind, tmp_path):
    make, told = HOSTILE[kind]
    make(tmp_path / "hostile.xlsx")
    [path] = tmp_path.iterdir()
    ran = books.command("solve", path, "--json", preexec_fn=capped)
    assert ran.returncode == 1 and told in json.loads(ran.stdout)["error"]["message"] and "Traceback" not in ran.stderr


def test_names_that_double_at_each_step_and_wildcards_take_no_exponential_time():
    names = {f"Step_{n}": f"Step_{n + 1}+Step_{n + 1}" for n in range(50)}
    cells = {"F5": "=Step_0/2^48", "H1": "a" * 200, "F6": '=9+COUNTIF(H1,"' + "*a" * 40 + '*b")'}
    assert xlsolver.solve(books.mix(cells, Step_50="1+0", **names)).objective == 11


@pytest.fixture
def path(tmp_path):
    return books.saved(books.mix(), tmp_path)


def test_a_kill_while_writing_in_place_leaves_the_original_and_the_next_run_tidies_up(path):
    before = path.read_bytes()
    dying = "import os; os.fsync = lambda _: os.kill(os.getpid(), 9); from xlsolver.cli import main; main()"
    assert subprocess.run([sys.executable, "-c", dying, "solve", path, "--in-place"]).returncode == -signal.SIGKILL
    assert path.read_bytes() == before and len(list(path.parent.iterdir())) == 2
    xlsolver.solve(path, path)
    assert list(path.parent.iterdir()) == [path]


def test_a_full_disk_leaves_the_original_and_no_debris(path):
    before = path.read_bytes()
    ran = books.command(
        "solve", path, "--in-place", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
    )
    assert ran.returncode == 1 and "cannot be written" in ran.stderr
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("lock", ["~$book.xlsx", ".~lock.book.xlsx#", None])
def test_a_locked_or_read_only_target_is_refused(path, lock):
    before = path.read_bytes()
    path.with_name(lock).touch() if lock else path.chmod(0o444)
    assert ("is open in" if lock else "read-only") in books.fault_in(
        path, output=path
    ).message and path.read_bytes() == before


def test_a_file_that_is_saved_again_during_the_solve_is_not_overwritten(path, monkeypatch):
    solve = files.solve_models
    monkeypatch.setattr(files, "solve_models", lambda *given: books.mix({"H1": "new"}).save(path) or solve(*given))
    assert "saved again" in books.fault_in(path, output=path).message and books.shown(path, "H1") == "new"


def test_writing_in_place_keeps_permissions_and_follows_a_link(path):
    path.chmod(0o640)
    (link := path.with_name("link.xlsx")).symlink_to(path)
    xlsolver.solve(link, link)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640 and books.shown(path, "D3") == 11


def test_paths_in_any_script_and_several_solves_at_once_in_one_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "мои планы 計画 (1)").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    paths = [books.saved(books.mix({"F5": hours}), folder, f"é {hours} 表.xlsx") for hours in (1, 2, 3)]
    with ThreadPoolExecutor(3) as pool:
        answers = [
            json.loads(ran.stdout)
            for ran in pool.map(lambda path: books.command("solve", path, "--in-place", "--json"), paths)
        ]
    assert [(answer["objective"], answer["solver"]) for answer in answers] == [(3, "cbc"), (6, "cbc"), (9, "cbc")]
    assert sorted(folder.iterdir()) == paths
