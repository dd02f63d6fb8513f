"""xlsolver addin and doctor"""

import sys
from pathlib import Path

import click

from xlsolver.cli import shared

_program_option = click.option(
    "--excel/--libreoffice",
    default=sys.platform in ("win32", "darwin"),
    help="For which program.  [default: Excel on Windows and macOS]",
)


@click.group("addin")
def addin_command() -> None:
    """Build, install or remove the buttons for Excel or LibreOffice."""


@addin_command.command("build")
@click.option("-o", "--output", type=shared.PATH, required=True, metavar="OUT.xlam|.oxt")
def build(output: Path) -> None:
    """Write the add-in to a file. It will start the Python that builds it."""
    from xlsolver.addin import install

    install.build(output)
    click.echo(f"Wrote {output}")


@addin_command.command("install")
@_program_option
def install_(excel: bool) -> None:
    """Install the buttons for this user. Close the spreadsheet program first."""
    from xlsolver.addin import install

    click.echo(install.install_excel(sys.platform) if excel else install.install_libreoffice())


@addin_command.command("remove")
@_program_option
def remove(excel: bool) -> None:
    """Take the buttons out again."""
    from xlsolver.addin import install

    click.echo(install.remove_excel(sys.platform) if excel else install.remove_libreoffice())


@click.command("doctor")
def doctor_command() -> int:
    """Check the solvers, xlwings and the add-in, and say how to mend each."""
    from xlsolver.addin.doctor import examine

    states = set()
    for part, state, text in examine(sys.platform):
        click.echo(f"{state:<6}{part:<14}{text}")
        states.add(state)
    return int("FAULT" in states)
