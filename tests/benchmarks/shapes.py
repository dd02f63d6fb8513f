"""The benchmark's workbooks. A size of 1 is the full one, and 0.1 a tenth."""

import random

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from xlsolver.marks.indicator import indicator_formula


def transport(book, size):
    """Costs above, shipments below; supplies on the right, demands underneath."""
    pick, sheet, count = random.Random(1), book.add_worksheet("Plan"), round(316 * size**0.5)
    last, sign = xl_col_to_name(count), xl_col_to_name(count + 2)
    top, bottom = count + 4, 2 * count + 3
    for header in (1, top - 2):
        sheet.write_row(header, 1, [f"City {at + 1}" for at in range(count)])
    for at in range(count):
        sheet.write_row(2 + at, 0, [f"Mill {at + 1}", *(pick.randint(1, 99) for _ in range(count))])
        row = top + at
        sheet.write_row(
            row - 1, 0, [f"Mill {at + 1}", *[0] * count, f"=SUM(B{row}:{last}{row})", "<=", pick.randint(60, 120)]
        )
        column = xl_col_to_name(at + 1)
        sheet.write_column(bottom, at + 1, [f"=SUM({column}{top}:{column}{bottom})", ">=", pick.randint(40, 100)])
    sheet.write_row(0, 0, ["Cost", f"=SUMPRODUCT(B3:{last}{count + 2},B{top}:{last}{bottom})"])
    book.define_name("xs_adjust", f"=Plan!$B${top}:${last}${bottom}")
    book.define_name("xs_min", "=Plan!$B$1")
    book.define_name("xs_constraint_Supply", f"=Plan!${sign}${top}:${sign}${bottom}")
    book.define_name("xs_constraint_Demand", f"=Plan!$B${bottom + 2}:${last}${bottom + 2}")


def plan(book, size):
    """Each stock cell refers to the one above, and is at least 0."""
    pick, sheet, last = random.Random(2), book.add_worksheet("Plan"), round(20_000 * size) + 3
    sheet.write_row(0, 0, ["Cost", f"=SUMPRODUCT(C4:C{last},D4:D{last})+0.5*SUM(E4:E{last})"])
    sheet.write_row(1, 0, ["Period", "Demand", "Unit cost", "Make", "Stock"])
    sheet.write_row(2, 0, ["Opening", None, None, None, 50])
    for row in range(4, last + 1):
        stock, test = f"=E{row - 1}+D{row}-B{row}", "=" + indicator_formula(f"E{row}", ">=", f"G{row}")
        sheet.write_row(row - 1, 0, [f"Week {row - 3}", pick.randint(20, 90), pick.randint(10, 20), 0, stock, test, 0])
    book.define_name("xs_adjust", f"=Plan!$D$4:$D${last}")
    book.define_name("xs_min", "=Plan!$B$1")


def network(book, size):
    """Arcs in a list, and nodes that are balanced by whole-column SUMIFs."""
    pick, nodes = random.Random(3), round(5_000 * size)
    arcs, balance = book.add_worksheet("Arcs"), book.add_worksheet("Nodes")
    arcs.write_row(0, 0, ["From", "To", "Unit cost", "Flow"])
    for at in range(10 * nodes):  # the first arcs make a ring, so that any supply can reach any demand
        start = at % nodes
        end = (start + (1 if at < nodes else pick.randrange(2, nodes))) % nodes
        arcs.write_row(at + 1, 0, [f"N{start}x", f"N{end}x", pick.randint(1, 99), 0])
    supplies = [pick.randint(-20, 20) for _ in range(nodes - 1)]
    balance.write_row(0, 0, ["Cost", "=SUMPRODUCT(Arcs!C:C,Arcs!D:D)"])
    for row, supply in enumerate([*supplies, -sum(supplies)], 3):
        net = f"=SUMIF(Arcs!A:A,A{row},Arcs!D:D)-SUMIF(Arcs!B:B,A{row},Arcs!D:D)"
        balance.write_row(row - 1, 0, [f"N{row - 3}x", net, None, supply])
        balance.write_string(row - 1, 2, "=")
    book.define_name("xs_adjust", f"=Arcs!$D$2:$D${10 * nodes + 1}")
    book.define_name("xs_min", "=Nodes!$B$1")
    book.define_name("xs_constraint", f"=Nodes!$C$3:$C${nodes + 2}")


def small(book, size):
    transport(book, 0.00016)


def haystack(book, size):
    """The small model, and a sheet of numbers, text and formulas that has nothing to do with it."""
    small(book, size)
    pick, sheet = random.Random(4), book.add_worksheet("Ledger")
    for row in range(round(50_000 * size)):
        sheet.write_row(
            row, 0, [f"Invoice {row}", *(pick.randint(1, 9999) for _ in range(8)), f"=SUM(B{row + 1}:I{row + 1})"]
        )


def build(shape, size, path):
    with xlsxwriter.Workbook(path) as book:
        {each.__name__: each for each in (transport, plan, network, small, haystack)}[shape](book, size)
    return path
