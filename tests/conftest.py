import io
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from xlsolver import cli

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_settings(monkeypatch, tmp_path_factory):
    """Our own faults show as tracebacks, and the buttons keep their notes away from the user's."""
    monkeypatch.setenv("XLSOLVER_DEBUG", "1")
    monkeypatch.setenv("XLSOLVER_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.delenv("XLSOLVER_CBC", raising=False)


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """The command line, in this process."""

    def run(*arguments, stdin=b""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        code = cli.run(list(map(str, arguments)))
        return Ran(code, *capsys.readouterr())

    return run
