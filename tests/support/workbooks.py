"""Workbooks as another program writes them, and what reading one should give."""

import warnings
import zipfile
from dataclasses import dataclass, replace
from datetime import datetime

import xlsxwriter

from pipebench import Batch, Dimensions, Instance, Pipe, Tank, read_instance
from pipebench.formats.mistakes import InputWarning


@dataclass
class Cell:
    """A cell to write. `value` may be a formula's result; `merge` is the last cell it covers."""

    value: object = 0
    number_format: str = "General"
    formula: str = ""
    merge: str = ""
    struck: bool = False


SHEETS = {
    "settings": [
        ["setting", "value"],
        ["version", 1],
        ["name", "Serra"],
        ["start", Cell(datetime(2027, 3, 8, 7), "dd/mm/yyyy hh:mm")],
        ["days", 2],
        ["period_hours", 4],
        ["areas", "Usina; São João"],
        ["products", "diesel; jet"],
    ],
    "pipes": [
        ["name", "origin", "destination", "volume", "flow_rate", "contents"],
        ["L1", "Usina", "São João", 4800, 400, "3200 m³ diesel; 1600 m³ jet"],
    ],
    "tanks": [
        ["area", "product", "minimum", "maximum", "opening", "flow"],
        ["Usina", "diesel", 500, 40000, 20000, 6000],
        ["Usina", "jet", 500, 9000, 4000, 1000],
        ["São João", "diesel", 300, 15000, 6000, -5000],
    ],
    "maintenance": [["from_hour", "to_hour", "pipe"]],
}


def serra(flow_rate=400, period_hours=4, periods=12, **changes):
    """The instance that `SHEETS` state."""
    real = Dimensions(4800, flow_rate, (Batch("diesel", 3200), Batch("jet", 1600)))
    pipe = Pipe.from_dimensions(
        real, period_hours, name="L1", origin="Usina", destination="São João"
    )
    tanks = (
        Tank("Usina", "diesel", 40000, 20000, 500, 6000),
        Tank("Usina", "jet", 9000, 4000, 500, 1000),
        Tank("São João", "diesel", 15000, 6000, 300, -5000),
    )
    plain = Instance(
        "Serra", ("Usina", "São João"), ("diesel", "jet"), (pipe,), tanks, periods, period_hours
    )
    return replace(plain, **{"start": datetime(2027, 3, 8, 7)} | changes)


def build(path, base=SHEETS, *, calculated=True, options=None, **edits):
    """Write `base` with XlsxWriter. A sheet's edits are rows, cells by name, or a function."""
    with xlsxwriter.Workbook(path, options or {}) as book:
        book.calc_on_load = not calculated
        for name in base | edits:
            sheet, edit = book.add_worksheet(name), edits.get(name, {})
            rows = edit if isinstance(edit, list) else base.get(name, [])
            cells = {
                f"{chr(65 + c)}{r}": cell
                for r, row in enumerate(rows, 1)
                for c, cell in enumerate(row)
            }
            for address, cell in (cells | (edit if isinstance(edit, dict) else {})).items():
                _write(book, sheet, address, cell if isinstance(cell, Cell) else Cell(cell))
            if callable(edit):
                edit(sheet)
    return path


def _write(book, sheet, address, cell):
    style = book.add_format({"num_format": cell.number_format, "font_strikeout": cell.struck})
    if cell.merge:
        sheet.merge_range(f"{address}:{cell.merge}", "", style)
    if cell.formula:
        sheet.write_formula(address, cell.formula, style, cell.value)
    elif cell.value is not None:
        sheet.write(address, cell.value, style)


def warned(read, *arguments):
    """What a reader gives, and its warnings."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        return read(*arguments), [str(warning.message) for warning in caught]


def read_quietly(path):
    instance, messages = warned(read_instance, path)
    assert not messages
    return instance


def rewrite(path, *pairs):
    """Replace bytes in the members of an archive."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert any(old in data for data in members.values()), old
        members = {name: data.replace(old, new) for name, data in members.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
