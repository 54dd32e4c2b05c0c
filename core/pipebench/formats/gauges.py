"""Gauged stocks: a small table with the columns area, product and stock, as CSV or in a workbook."""

from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.mistakes import warn
from pipebench.formats.tables import read_table
from pipebench.formats.text import Names
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable

_KEYS = ("area", "product", "stock")


def read_stocks(path: Path, instance: Instance) -> dict[tuple[str, str], Fraction]:
    """The readings by area and product. A row with a blank stock is a tank that was not gauged."""
    table, stocks = read_table(path, "stocks", _KEYS, needed=_KEYS), {}
    names = {"area": Names("area", instance.areas), "product": Names("product", instance.products)}
    for number, row in table.rows.items():
        place = []
        for key, known in names.items():
            with table.found.at((number, table.columns[key])):
                if key not in row:
                    raise InputError(f"the {key} is missing")
                place.append(known.find(as_text(row[key])))
        if len(place) == len(names) and "stock" in row:
            with table.found.at((number, table.columns["stock"])):
                tank, stock = (
                    instance.all_tanks[instance.tank_index(*place)],
                    as_number(row["stock"]),
                )
                if (tank.area, tank.product) in stocks:
                    raise InputError(f"{tank.label} is given twice")
                if stock and not tank.maximum:
                    raise InputError(f"{tank.area} has no tank for {tank.product}")
                if stock < 0:
                    warn(
                        str(path),
                        table.grid.place(number),
                        f"{tank.label} is read as {readable(stock)} m³, below 0",
                    )
                stocks[tank.area, tank.product] = stock
        if table.found.full:
            break
    table.raise_mistakes()
    return stocks
