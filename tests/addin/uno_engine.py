"""An xlwings engine on a LibreOffice document, so that the real xlwings API can be tested without Excel.

Its `api` objects answer the few COM members that we use, and `App.run` stands in for the macros in vba/.
"""

from types import SimpleNamespace

import openpyxl
import xlwings
from xlwings import base_classes

from xlsolver.book.address import Area, parse_area, quote_sheet, unquote_sheet


class Engine:
    name, type = "uno", "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        return value

    @staticmethod
    def clean_value_data(data, *_):
        return data


class App(base_classes.App):
    engine, pid = Engine(), 1
    screen_updating = enable_events = True
    tints = ()

    def __init__(self, calc, user, scratch):
        self.call, self.user, self.scratch = calc.call, user, scratch
        self.book, self.copies, self.writes, self.reply = Book(self), True, 0, None

    @property
    def books(self):
        return Books(self)

    @property
    def calculation(self):
        return "automatic" if self.call("automatic") else "manual"

    @calculation.setter
    def calculation(self, value):
        self.call("automatic", value == "automatic")

    status_bar = property(None, lambda self, text: self.user.status(text or None))

    def activate(self, steal_focus):
        """It has no rival for the focus."""

    def calculate(self):
        self.call("calculate")

    @property
    def selection(self):
        areas = [Area(*area) for area in self.call("selection")]
        return Range(self, areas[0], ",".join(area.local(absolute=True) for area in areas))

    def alert(self, prompt, title, buttons, mode, callback):
        if buttons == "yes_no":
            return "yes" if self.user.confirm(prompt) else "no"
        self.user.tell(prompt, mode == "critical")

    def run(self, macro, arguments):
        return getattr(self, macro.removeprefix("xlsolver.xlam!"))(*arguments)

    def XsClickedBook(self):
        return self.book.name

    def XsReply(self, status):
        self.reply = status

    def XsAsk(self, title, prompt, suggestion):
        answer = self.user.ask(title, {prompt: suggestion})
        return "=" + answer[0] if answer else ""

    def XsAskPath(self, suggestion, kinds):
        return str(self.user.ask_path(suggestion, kinds) or "")

    def snapshot(self):
        self.call("save_copy", str(self.scratch / "snapshot.xlsx"))
        return openpyxl.load_workbook(self.scratch / "snapshot.xlsx")


class Books(base_classes.Books):
    def __init__(self, app):
        self.app = app

    def __call__(self, name):
        return {self.app.book.name: self.app.book}[name]

    def open(self, fullname, *_):
        self.app.user.open_file(fullname)
        return self.app.book


class Book(base_classes.Book):
    app = None

    def __init__(self, app):
        self.app = app

    name = property(lambda self: self.app.call("identity")[0])
    sheets = property(lambda self: Sheets(self.app))
    names = property(lambda self: Names(self.app))

    def activate(self):
        """There is only the one."""

    @property
    def api(self):
        def save_copy(path):
            self.app.call("save_as", path, "Calc MS Excel 2007 XML" if self.app.copies else "MS Excel 97")

        full_name = self.app.call("identity")[1] or self.name
        return SimpleNamespace(SaveCopyAs=save_copy, FullName=full_name, Date1904=False)


class Sheets(base_classes.Sheets):
    def __init__(self, app):
        self.app, self.titles = app, app.call("sheet_names")

    def __call__(self, which):
        return Sheet(self.app, which if isinstance(which, str) else self.titles[which - 1])

    def __len__(self):
        return len(self.titles)

    def __iter__(self):
        return map(self, self.titles)

    active = property(lambda self: self(self.app.call("active_sheet")))

    def add(self, before, after, name):
        self.app.call("blank_sheet", name, [])
        self.app.call("activate", name)
        return self(name)


class Sheet(base_classes.Sheet):
    name, shapes, tables, show_gridlines = None, (), (), True

    def __init__(self, app, name):
        self.app, self.name = app, name

    book = property(lambda self: self.app.book)
    used_range = property(
        lambda self: Range(self.app, parse_area(self.app.snapshot()[self.name].dimensions, self.name))
    )

    cells = property(lambda self: self.range((1, 1)))

    def range(self, first, last=None):
        first, last = ((end.row, end.column) if isinstance(end, Range) else end for end in (first, last))
        return Range(self.app, Area(self.name, *first, *(last or first)))

    def activate(self):
        self.app.call("activate", self.name)

    def clear(self):
        self.app.call("blank_sheet", self.name, [])


class Cells:
    """Sets a range's properties in LibreOffice."""

    def __init__(self, cells):
        vars(self)["cells"] = cells

    def __setattr__(self, name, value):
        if name == "color":
            value = int(value[1:], 16)
        elif name == "bold":
            value = 150.0 if value else 100.0
        names = {"color": "CharColor", "bold": "CharWeight", "size": "CharHeight"}
        self.cells.app.call("set", self.cells.area, names[name], value)

    @property
    def Value2(self):
        rows = self.cells.rows(self.cells.app.call("values", self.cells.area))
        rows = tuple(
            tuple(-2146826246 if item is None else None if item == "" else item for item in row) for row in rows
        )
        return rows if self.cells.area.size > 1 else rows[0][0]


class Range(base_classes.Range):
    address = column_width = number_format = horizontal_alignment = None

    def __init__(self, app, area, address=None):
        self.app, self.area, self.address = app, area, address or area.local(absolute=True)

    sheet = property(lambda self: Sheet(self.app, self.area.sheet))
    row = property(lambda self: self.area.top)
    column = property(lambda self: self.area.left)
    shape = property(lambda self: (self.area.height, self.area.width))
    font = api = property(Cells)
    color = property(None, lambda self, value: self.app.call("set", self.area, "CellBackColor", int(value[1:], 16)))

    conditional_formats = property(lambda self: Tints(self.app, self.area))

    def __call__(self, row, column):
        return self.sheet.range((self.row + row - 1, self.column + column - 1))

    def __len__(self):
        return self.area.size

    def rows(self, items):
        return [items[start : start + self.area.width] for start in range(0, len(items), self.area.width)]

    def _flat(self, data):
        self.app.writes += 1
        return [item for row in data for item in row] if isinstance(data, list) else [data] * self.area.size

    def _write(self, data):
        """Excel takes text with no apostrophe in front for whatever it looks like."""
        items = self._flat(data)
        assert all(item.startswith(("'", "#")) for item in items if isinstance(item, str))
        self.app.call("write", self.area, [item.removeprefix("'") if isinstance(item, str) else item for item in items])

    raw_value = property(None, _write)
    formula = property(
        None, lambda self, data: self.app.call("write_formulas", self.area, [f[1:] for f in self._flat(data)])
    )

    @property
    def formula2(self):
        rows = self.app.snapshot()[self.area.sheet][self.area.local()]
        return [["" if cell.value is None else str(cell.value) for cell in row] for row in rows]

    def select(self):
        self.app.call("select", self.area)

    def add_hyperlink(self, address, text_to_display, screen_tip):
        assert parse_area(address.removeprefix("#"))


class Tints(base_classes.ConditionalFormats):
    """All the rules that were added count as one."""

    def __init__(self, app, area):
        self.app, self.area = app, area

    def add_custom(self, spec):
        self.app.call("tint", [self.area], bytes(spec["fill_color"]).hex())
        self.app.tints = [SimpleNamespace(formula=spec["formula"], delete=self._delete)]

    def _delete(self):
        self.app.call("clear_tints")
        self.app.tints = []

    def __iter__(self):
        return iter(self.app.tints)

    def __len__(self):
        return len(self.app.tints)


class Names(base_classes.Names):
    def __init__(self, app):
        self.app = app

    def _all(self):
        copy = self.app.snapshot()
        found = [Name(self.app, None, name, each.attr_text) for name, each in copy.defined_names.items()]
        return found + [
            Name(self.app, sheet.title, name, each.attr_text)
            for sheet in copy
            for name, each in sheet.defined_names.items()
        ]

    def __call__(self, position):
        return self._all()[position - 1]

    def __len__(self):
        return len(self._all())

    def __iter__(self):
        return iter(self._all())

    def add(self, name, refers_to):
        sheet, _, local = name.rpartition("!")
        self.app.call("define", local, refers_to[1:], unquote_sheet(sheet) or None)
        return Name(self.app, unquote_sheet(sheet) or None, local, refers_to[1:])


class Name(base_classes.Name):
    name = refers_to = api = None

    def __init__(self, app, sheet, local, text):
        self.app, self.scope, self.local, self.api = app, sheet, local, SimpleNamespace()
        self.name, self.refers_to = f"{quote_sheet(sheet)}!{local}" if sheet else local, "=" + text

    def delete(self):
        self.app.call("drop", self.local, self.scope)


def xlwings_book(calc, user, scratch):
    app = App(calc, user, scratch)
    app.engine.apps = [app]
    xlwings.engines.active = xlwings.Engine(impl=app.engine)
    return xlwings.Book(impl=app.book)
