"""Build the Excel add-in."""

import json
import re
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

from xlsolver import __version__
from xlsolver.addin.archive import zipped
from xlsolver.addin.buttons import BUTTONS, GROUPS, Button, icon, vba_folder
from xlsolver.addin.xlwings_module import xlwings_module
from xlsolver.hosts.saved import markup

RIBBON = "customUI/customUI14.xml"
_RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
_IMAGE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image"
_RIBBON_RELATION = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"


def _button(button: Button) -> str:
    label, size = markup.escape(button.label), "large" if button.large else "normal"
    return (
        f'<button id="xs_{button.name}" tag="{button.name}" label="{label}" size="{size}" image="{button.name}" '
        f'screentip="{label}" supertip="{markup.escape(button.tip)}" onAction="XlsolverRibbonClick"/>'
    )


def _ribbon() -> str:
    groups = (
        f'<group id="xs{title}" label="{title}">{"".join(map(_button, group))}</group>'
        for title, group in GROUPS.items()
    )
    return (
        '<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui"><ribbon><tabs>'
        f'<tab id="xsTab" label="xlsolver">{"".join(groups)}</tab></tabs></ribbon></customUI>'
    )


def made_with(interpreter: str) -> dict[str, str]:
    return {"interpreter": interpreter, "xlsolver": __version__, "xlwings": version("xlwings")}


def record_in(path: Path) -> dict[str, str]:
    """What an add-in was made with, which it keeps as its description."""
    with zipfile.ZipFile(path) as archive:
        record: dict[str, str] = json.loads(
            markup.unescape(markup.content(archive.read("docProps/core.xml"), "dc:description"))
        )
    return record


def build_xlam(interpreter: str) -> bytes:
    from pyopenvba import ExcelFile

    modules = {path.stem: path.read_text("ascii") for path in sorted(vba_folder().glob("*.bas"))}
    modules["xlwings"] = xlwings_module(interpreter)
    with tempfile.TemporaryDirectory(prefix="xlsolver-") as folder:
        with ExcelFile.create_new(path := Path(folder, "addin.xlam")) as addin:
            project = addin.vba_project()
            for name, source in modules.items():
                project.add_module(name, source.replace("\n", "\r\n"))
            project.delete_module("Module1")
            addin.save()
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    images = "".join(
        f'<Relationship Id="{each.name}" Type="{_IMAGE}" Target="images/{each.name}.png"/>' for each in BUTTONS
    )
    ribbon = f'<Relationship Id="ribbon" Type="{_RIBBON_RELATION}" Target="{RIBBON}"/>'
    anonymous = re.sub(rb"(<dc:creator>|<cp:lastModifiedBy>)[^<]*", rb"\1xlsolver", parts["docProps/core.xml"])
    record = f"<dc:description>{markup.escape(json.dumps(made_with(interpreter)))}</dc:description>"
    png = b'<Default Extension="png" ContentType="image/png"/><Default '
    return zipped(
        {
            **parts,
            "[Content_Types].xml": parts["[Content_Types].xml"].replace(b"<Default ", png, 1),
            "_rels/.rels": markup.append(parts["_rels/.rels"], ribbon),
            "docProps/core.xml": markup.append(anonymous, record),
            RIBBON: _ribbon(),
            "customUI/_rels/customUI14.xml.rels": f'<Relationships xmlns="{_RELATIONS}">{images}</Relationships>',
            **{f"customUI/images/{button.name}.png": icon(button) for button in BUTTONS},
        }
    )
