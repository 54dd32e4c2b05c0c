"""A plan's outlook in a workbook: a hidden sheet, since those lots are no orders."""

from itertools import groupby
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.cells.rows import Rows
from pipebench.formats.cells.values import as_number, as_text
from pipebench.formats.mistakes import warn
from pipebench.formats.text import Names
from pipebench.formats.workbooks.reading import read_workbook
from pipebench.formats.workbooks.writing import Sheet
from pipebench.model.instance import Instance
from pipebench.model.limits import MAX_PERIODS
from pipebench.model.plan import check_outlook
from pipebench.model.schedule import Schedule

_NAME, _KEYS = "pipebench outlook", ("pipe", "lot", "periods")
_NOTE = "Where the next search starts, after the plan's end: signed product numbers, each for so many periods."


def outlook_sheet(instance: Instance, outlook: Schedule) -> Sheet:
    by_pipe = zip(instance.pipes, outlook.to_array().tolist(), strict=True)
    rows = [
        (pipe.name, lot, len(list(same))) for pipe, lots in by_pipe for lot, same in groupby(lots)
    ]
    return Sheet(_NAME, _NOTE, _KEYS, rows, hidden=True)


def read_outlook(path: Path, instance: Instance) -> Schedule | None:
    """An outlook binds nobody, so one that does not fit is left out with a warning."""
    for grid in read_workbook(path):
        if grid.sheet == _NAME and (header := grid.header(_KEYS)):
            grid.doubts.clear()  # it is hidden on purpose
            try:
                return _outlook(Rows(grid, header, _KEYS), instance)
            except InputError as error:
                warn(str(path), "", f"its outlook is not used: {error}")
    return None


def _outlook(table: Rows, instance: Instance) -> Schedule:
    names = [pipe.name for pipe in instance.pipes]
    pipes, lots = Names("pipe", names), {name: list[int]() for name in names}
    for row in table.rows.values():
        if len(row) < len(_KEYS):
            raise InputError("a cell is empty")
        so_far = lots[pipes.find(as_text(row["pipe"]))]
        so_far += [int(as_number(row["lot"]))] * max(
            0, min(int(as_number(row["periods"])), MAX_PERIODS - len(so_far))
        )
    outlook = Schedule(tuple(map(tuple, lots.values())))
    check_outlook(outlook, instance)
    return outlook
