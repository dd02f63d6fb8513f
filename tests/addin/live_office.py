"""A running LibreOffice for tests."""

import contextlib
import os
import subprocess

from tests import needs
from xlsolver.hosts.convert import libreoffice_environment
from xlsolver.hosts.live.calc import Calc
from xlsolver.programs import kill_group

UNO_PYTHON = "/usr/bin/python3"


@contextlib.contextmanager
def running(folder, *options, env=None):
    program, pipe = needs.program("soffice"), f"xlsolver{os.urandom(6).hex()}"
    has_uno = os.path.exists(UNO_PYTHON) and not subprocess.run([UNO_PYTHON, "-c", "import uno"]).returncode
    needs.require(has_uno, "Debian's python3-uno")
    start = [program, f"-env:UserInstallation={folder.as_uri()}", "--norestore", "--nologo", "--nodefault"]
    env = libreoffice_environment(env or os.environ)
    office = subprocess.Popen([*start, f"--accept=pipe,name={pipe};urp;", *options], env=env, start_new_session=True)
    script = [needs.ROOT / "tests/addin/uno_server.py", pipe, needs.ROOT / "xlsolver/addin/calc_extension"]
    try:
        with subprocess.Popen(
            [UNO_PYTHON, "-B", *script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                yield Calc(server.stdin, server.stdout)
            finally:
                server.kill()
    finally:
        kill_group(office.pid)
        office.wait()
