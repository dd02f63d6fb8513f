"""LibreOffice as an independent judge of workbooks."""

import subprocess
import tempfile
from pathlib import Path

from tests import needs

ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def convert(paths, folder, kind="xlsx"):
    """Open, recalculate and save each file into `folder`. Starting up is slow, so pass many at once."""
    with tempfile.TemporaryDirectory() as profile:
        Path(profile, "user").mkdir()
        Path(profile, "user", "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
        command = [needs.program("soffice"), f"-env:UserInstallation={Path(profile).as_uri()}", "--headless"]
        command += ["--convert-to", kind, "--outdir", str(folder), *map(str, paths)]
        subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [Path(folder, Path(path).with_suffix("." + kind).name) for path in paths]
