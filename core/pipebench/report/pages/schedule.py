"""The page of one schedule."""

from collections.abc import Sequence
from pathlib import Path

from pipebench.report.pages.board import board_of
from pipebench.report.pages.rendering import write_page
from pipebench.report.pages.scripts import import_map
from pipebench.report.schedule import tables
from pipebench.report.schedule.changes import change_listing
from pipebench.report.schedule.day_sheet import sheet_remark, sheet_title, station_listings
from pipebench.report.schedule.pipe_use import pipe_uses
from pipebench.report.schedule.stocks import margin_listing, shortfall_listing
from pipebench.report.schedule.tables import Listing, passage_listing, transmix_listing
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import shortfalls
from pipebench.solving.changes import Changes

_PAPER_COLUMNS = 10

Section = tuple[str, str, list[Listing]]
"""Its id, a remark, and its tables."""


def write_schedule_page(
    replay: Replay,
    path: str | Path,
    notes: Sequence[str] = (),
    changes: Changes | None = None,
    front: Sequence[Listing] = (),
) -> None:
    """Write the page. `notes` are sentences to show under the verdict, such as a bound."""
    write_page("schedule.html", path, **content_of(replay, notes, changes, front))


def content_of(
    replay: Replay,
    notes: Sequence[str] = (),
    changes: Changes | None = None,
    front: Sequence[Listing] = (),
) -> dict[str, object]:
    cannot_flow = shortfall_listing(replay.instance, shortfalls(replay))
    sections: list[Section] = [
        ("front", "", list(front)),
        ("changes", "", [change_listing(replay.instance, changes)] if changes else []),
        ("violations", "", [*tables.fault_listings(replay), cannot_flow]),
        ("least-margins", "", [margin_listing(replay)]),
        ("rules", "", tables.rule_listings(replay)),
        ("orders", "", [tables.order_listing(replay)]),
        (
            "deliveries",
            "What goes into a tank, as against what only passes by.",
            [tables.delivery_listing(replay), tables.delivery_listing(replay, injected=True)],
        ),
        (
            "stations",
            "A blank head came before the start, and a blank tail comes after the end.",
            [passage_listing(replay), transmix_listing(replay)],
        ),
        ("levels", "", [tables.level_listing(replay)]),
        (
            "capacity",
            "Spare is what a pipe could carry while it stands, outside its maintenance.",
            [tables.capacity_listing(pipe_uses(replay))],
        ),
    ]
    return {
        "board": board_of(replay, changes),
        "notes": notes,
        "sections": [
            (name, remark, filled)
            for name, remark, listings in sections
            if (filled := [listing for listing in listings if listing.rows])
        ],
        "sheet": (sheet_title(replay), sheet_remark(replay), station_listings(replay)),
        "for_paper": _for_paper,
        "modules": import_map("board"),
    }


def _for_paper(listing: Listing) -> list[Listing]:
    """A table that is too wide for A4, in parts that repeat its first columns; else nothing."""
    count, named = len(listing.headings), len(tables.LEVEL_LABELS)
    if count <= _PAPER_COLUMNS:
        return []
    parts = []
    for first in range(named, count, _PAPER_COLUMNS - named):
        shown = [*range(named), *range(first, min(count, first + _PAPER_COLUMNS - named))]
        rows = [[row[column] for column in shown] for row in listing.rows]
        parts.append(Listing(listing.title, [listing.headings[column] for column in shown], rows))
    return parts
