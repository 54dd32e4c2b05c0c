"""The control room's sheet: what each station does in the next 24 hours."""

from fractions import Fraction
from itertools import groupby

from pipebench.report.schedule.tables import Listing
from pipebench.simulation.instructions import SHEET_HOURS, instructions
from pipebench.simulation.replay import Replay

_HEADINGS = ("time", "action", "pipe", "product", "batch", "rate m³/h", "volume m³")


def sheet_title(replay: Replay) -> str:
    instance = replay.instance
    until = min(Fraction(SHEET_HOURS), instance.hours)
    return f"Orders for {instance.name}, {instance.clock(Fraction(0))} to {instance.clock(until)}"


def sheet_remark(replay: Replay) -> str:
    """What the reader of the paper must know, since the verdict is not on it."""
    remark = "A volume is what flows until the next action on that pipe, even on a later day."
    return remark if replay.score.feasible else f"This plan is infeasible. {remark}"


def station_listings(replay: Replay) -> list[Listing]:
    """A table for each station that has something to do, in order of time."""

    def whole(amount: Fraction | None) -> Fraction | int | str:
        return "" if amount is None else round(amount) or amount

    clock, found = replay.instance.clock, []
    due = instructions(replay, Fraction(SHEET_HOURS))
    for station, actions in groupby(due, lambda each: each.station):
        rows = [
            (clock(hours), action, pipe, product or "", batch or "", whole(rate), whole(volume))
            for _, hours, action, pipe, product, batch, rate, volume in actions
        ]
        found.append(Listing(station, _HEADINGS, rows))
    return found
