"""Gauged stocks: a table with the columns area, product and stock, as CSV or in a workbook."""

from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.mistakes import warn
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names
from pipebench.model.instance import Instance
from pipebench.model.network import Tank
from pipebench.model.numbers import readable

_KEYS = ("area", "product", "stock")
_FAR_ABOVE = Fraction(5, 4)  # of the maximum; a tank that is a fifth full passes it in barrels
_FAR_BELOW = Fraction(1, 50)  # of the plan's level, which a misplaced mark divides by 100 or more


def read_stocks(path: Path, planned: Instance) -> dict[tuple[str, str], Fraction]:
    """The readings by area and product. A row with a blank stock is a tank that was not gauged.

    The opening stocks of `planned` are the levels to expect. A reading far from what is possible
    or planned gets a warning.
    """
    table, stocks = read_table(path, "stocks", _KEYS, needed=_KEYS), {}
    names = {"area": Names("area", planned.areas), "product": Names("product", planned.products)}
    for number, row in table.rows.items():
        place = []
        for key, known in names.items():
            with table.found.at((number, table.columns[key])):
                if key not in row:
                    raise InputError(f"the {key} is missing")
                place.append(known.find(as_text(row[key])))
        if len(place) == len(names) and "stock" in row:
            at = (number, table.columns["stock"])
            with table.found.at(at):
                tank, stock = planned.all_tanks[planned.tank_index(*place)], as_number(row["stock"])
                if (tank.area, tank.product) in stocks:
                    raise InputError(f"{tank.label} is given twice")
                if stock and not tank.maximum:
                    raise InputError(f"{tank.area} has no tank for {tank.product}")
                if doubt := doubt_about(tank, stock):
                    message = f"{tank.label} is read as {readable(stock)} m³, {doubt}"
                    warn(str(path), table.grid.place(*at), message)
                stocks[tank.area, tank.product] = stock
        if table.found.full:
            break
    table.raise_mistakes()
    if not stocks:
        warn(str(path), "", "it holds no reading")
    return stocks


def doubt_about(tank: Tank, stock: Fraction) -> str | None:
    """Why a reading may be wrong, if it may. The opening stock is the level that was planned."""
    question = "is the unit m³, and is the decimal or thousands separator right?"
    if stock < 0:
        return "below 0"
    if stock > tank.maximum * _FAR_ABOVE:
        return f"far above its maximum of {readable(tank.maximum)}: {question}"
    if stock < tank.opening * _FAR_BELOW:
        return f"far below the {readable(tank.opening)} that were planned: {question}"
    return None
