"""Find and start other programs."""

import os
import subprocess

NO_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)


def on_path(name: str) -> str | None:
    """Like `shutil.which`, but never in the working directory: that may be the folder of a stranger's workbook."""
    for folder in os.get_exec_path():
        program = os.path.join(folder, name + (".exe" if os.name == "nt" else ""))
        if os.path.isabs(folder) and os.path.isfile(program) and os.access(program, os.X_OK):
            return program
    return None
