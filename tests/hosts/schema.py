"""What Excel insists on in a package, and LibreOffice lets pass."""

import posixpath

from lxml import etree
from openpyxl.utils import coordinate_to_tuple, range_boundaries, rows_from_range

from tests import books

ORDERS = {
    "workbook": "fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups "
    "externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches webPublishing "
    "fileRecoveryPr extLst",
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection "
    "protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr "
    "conditionalFormatting "
    "dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties "
    "cellWatches ignoredErrors drawing legacyDrawing legacyDrawingHF picture oleObjects controls tableParts extLst",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst",
    "c": "f v is extLst",
}


def local(element):
    return etree.QName(element).localname


def check_package(path):
    parts = books.parts_of(path)
    trees = {name: etree.fromstring(data) for name, data in parts.items() if name.endswith((".xml", ".rels"))}
    overrides = [each.get("PartName")[1:] for each in trees["[Content_Types].xml"].iter("{*}Override")]
    assert len(set(overrides)) == len(overrides) and set(overrides) <= set(parts)
    relations, targets = trees["xl/_rels/workbook.xml.rels"], {}
    for relation in relations:
        assert relation.get("Id") not in targets
        targets[relation.get("Id")] = posixpath.normpath(posixpath.join("/xl", relation.get("Target")))[1:]
        assert targets[relation.get("Id")] in overrides or relation.get("Target").endswith(".bin")
    workbook, styles = trees["xl/workbook.xml"], trees["xl/styles.xml"]
    tabs = list(workbook.iter("{*}sheet"))
    sheets = {tab.get("sheetId"): trees[targets[next(v for k, v in tab.items() if k.endswith("}id"))]] for tab in tabs}
    assert len(sheets) == len({tab.get("name").lower() for tab in tabs}) == len(tabs)
    names = [(name.get("name").lower(), name.get("localSheetId")) for name in workbook.iter("{*}definedName")]
    assert len(set(names)) == len(names) and all(int(scope or 0) < len(tabs) for _, scope in names)
    for root in (workbook, styles, *sheets.values()):
        _check_order(root)
    _check_styles(styles)
    formulas = {number: _check_cells(sheet, len(styles.find("{*}cellXfs"))) for number, sheet in sheets.items()}
    sheet = None
    for link in trees.get("xl/calcChain.xml", ()):
        sheet = link.get("i", sheet)
        assert link.get("r") in formulas[sheet]


def _check_order(parent):
    order = ORDERS.get(local(parent), "").split()
    places = [order.index(local(child)) for child in parent if local(child) in order]
    assert places == sorted(places), local(parent)


def _check_styles(styles):
    for group in styles:
        assert int(group.get("count", len(group))) == len(group), local(group)
    own_formats = {each.get("numFmtId") for each in styles.iter("{*}numFmt")}
    for xf in styles.find("{*}cellXfs"):
        assert int(xf.get("numFmtId", 0)) < 164 or xf.get("numFmtId") in own_formats
        for key, group in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders"), ("xfId", "cellStyleXfs")):
            assert int(xf.get(key, 0)) < len(styles.find("{*}" + group))


def _check_cells(sheet, formats):
    """Returns the cells that hold a formula."""
    cells = sheet.findall("{*}sheetData/{*}row/{*}c")
    places = [coordinate_to_tuple(cell.get("r")) for cell in cells]
    assert places == sorted(set(places))
    masters = {each.get("si") for each in sheet.iter("{*}f") if each.text}
    for cell, (row, _) in zip(cells, places, strict=True):
        _check_order(cell)
        assert int(cell.get("s", 0)) < formats and cell.getparent().get("r") == str(row)
        assert (formula := cell.find("{*}f")) is None or formula.get("t") != "shared" or formula.get("si") in masters
    if cells and (dimension := sheet.find("{*}dimension")) is not None:
        left, top, right, bottom = range_boundaries(dimension.get("ref"))
        assert all(top <= row <= bottom and left <= column <= right for row, column in places)
    arrays = (
        rows_from_range(each.get("ref")) for each in sheet.iter("{*}f") if each.get("t") in ("array", "dataTable")
    )
    members = {cell for rows in arrays for row in rows for cell in row}
    return members | {cell.get("r") for cell in cells if cell.find("{*}f") is not None}
