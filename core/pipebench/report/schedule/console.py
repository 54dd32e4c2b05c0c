"""The thesis's report of a schedule, for the terminal."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import takewhile

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.schedule.changes import change_listing
from pipebench.report.schedule.gantt import gantt
from pipebench.report.schedule.pipe_use import PipeUse, pipe_uses, route
from pipebench.report.schedule.stocks import margin_listing, shortfall_listing
from pipebench.report.schedule.tables import (
    LEVEL_LABELS,
    Listing,
    blending_listing,
    delivery_listing,
    fault_listings,
    horizon,
    key_figures,
    level_listing,
    linefill_listing,
    passage_listing,
    percentage,
    rule_listings,
    transmix_listing,
    verdict,
)
from pipebench.report.schedule.times import span
from pipebench.report.terminal import cell_text, figure_columns, print_listings
from pipebench.simulation.replay import Replay
from pipebench.simulation.shortfalls import shortfalls
from pipebench.solving.changes import Changes

_PIPED_CHART_WIDTH = 120
# Nobody reads more in a terminal, and printing it all would take longer than the search.
_MOST_PIPE_PERIODS, _MOST_ROWS, _MOST_FAULTS = 20_000, 5_000, 200


def print_schedule(
    console: Console,
    replay: Replay,
    notes: Sequence[str] = (),
    changes: Changes | None = None,
    front: Sequence[Listing] = (),
    at: Sequence[Fraction] = (),
) -> None:
    """The figures, the Gantt chart, what is pumped and delivered, changes, faults and notes.

    `at` are hours at which to show the linefill.
    """
    instance, uses, figures = replay.instance, pipe_uses(replay), key_figures(replay)
    periods = min(instance.periods, _MOST_PIPE_PERIODS // len(instance.pipes))
    until, is_cut = instance.boundaries[periods], periods < instance.periods
    console.print(Text.assemble((replay.instance.name, "bold"), f": {horizon(replay.instance)}"))
    console.print(
        verdict(replay), style="bold green" if replay.score.feasible else "bold red", end="\n\n"
    )
    widest = max(len(value) for _, value, _ in figures)
    for name, value, unit in figures:
        console.print(f"{name:<11}{value:>{widest}} {unit}".rstrip())
    if is_cut:
        shown = f"The chart, the orders and the tables by day end at {instance.clock(until)}"
        console.print(f"\n{shown}; --json has the whole horizon.")
    console.print()
    width = console.width if console.is_terminal else _PIPED_CHART_WIDTH
    console.print(Text("\n").join(gantt(replay, uses, width, changes, periods)))
    for use in uses:
        idle = f"idle {percentage(use.idle_share)} ({readable(use.idle_volume)} m³ spare)"
        console.print(
            Text.assemble(
                "\n", (f"Pipe {use.number}, {use.pipe.name}", "bold"), f": {use.route}, {idle}"
            )
        )
        console.out("\n".join(_stretch_lines(instance, use, until)))
    listings = [blending_listing(replay), delivery_listing(replay)]
    if replay.instance.by_volume:
        listings += delivery_listing(replay, injected=True), passage_listing(replay)
    listings += [transmix_listing(replay), *([linefill_listing(replay, at)] if at else [])]
    for listing in listings:
        _print_long(console, listing, width)
    _print_long(console, level_listing(replay, periods), width, repeated=len(LEVEL_LABELS))
    _print_long(console, margin_listing(replay), width)
    most = _MOST_FAULTS if is_cut else None
    print_listings(console, rule_listings(replay), most)
    if changes and changes.orders:
        print_listings(console, [change_listing(replay.instance, changes)], most)
    _print_long(console, shortfall_listing(instance, shortfalls(replay, until)), width)
    print_faults(console, replay, most)
    print_listings(console, front)
    if notes:
        console.print("\n" + "\n".join(notes), style="bold")


def print_faults(console: Console, replay: Replay, most: int | None = None) -> None:
    """Each violated tank and each breach, or only the first `most` of each."""
    print_listings(console, fault_listings(replay), most)


def _print_long(
    console: Console, listing: Listing, width: int, repeated: int | None = None
) -> None:
    """A table as plain lines, since rich takes seconds to lay out thousands of cells.

    Columns past `width` go on below, after the first `repeated` ones.
    """
    if not listing.rows:
        return
    cells, columns = [list(map(cell_text, row)) for row in listing.rows[:_MOST_ROWS]], []
    for index, (heading, figures) in enumerate(
        zip(listing.headings, figure_columns(listing.headings, cells), strict=True)
    ):
        # A time goes below its day.
        texts = [*heading.rpartition(" ")[::2]] if repeated else [heading]
        texts += (row[index] for row in cells)
        widest = max(map(cell_len, texts))
        columns.append(
            [
                " " * (widest - cell_len(t)) + t if figures else set_cell_size(t, widest)
                for t in texts
            ]
        )
    bands = [columns[:repeated]]
    for column in columns[len(bands[0]) :]:
        if (
            len(bands[-1]) > (repeated or 0)
            and sum(cell_len(each[0]) + 2 for each in (*bands[-1], column)) > width
        ):
            bands.append(columns[:repeated])
        bands[-1].append(column)
    console.print(f"\n{listing.title}", style="bold")
    console.out(
        "\n\n".join(
            "\n".join("  ".join(row).rstrip() for row in zip(*band, strict=True)) for band in bands
        )
    )
    if len(listing.rows) > _MOST_ROWS:
        console.print(f"… and {len(listing.rows) - _MOST_ROWS:,} more")


def _stretch_lines(instance: Instance, use: PipeUse, until: Fraction) -> Iterator[str]:
    names = {
        product: f"{product} ({number})" for number, product in enumerate(instance.products, 1)
    }
    name_width, time_width = max(map(cell_len, names.values())), len(instance.clock(instance.hours))
    volumes = [use.pipe.lot * instance.periods, *(each.volume for each in use.stretches)]
    volume_width = max(map(len, map(readable, volumes))) + 1
    rate_width = max(len(readable(each.rate)) for each in use.stretches)
    for stretch in takewhile(lambda each: each.start < until, use.stretches):
        start, end = span(instance, stretch)
        what = "idle"
        if stretch.product is not None:
            what = set_cell_size(names[stretch.product], name_width)
            what += f" {readable(stretch.volume):>{volume_width}} m³"
            if instance.by_volume:
                what += f" at {readable(stretch.rate):>{rate_width}} m³/h  {stretch.batch}"
            if stretch.fed_by:
                what += f", fed by {stretch.fed_by}"
            if use.direction == "both":
                what += f"  {route(use.pipe, stretch.backward)}"
        yield f"  {start:<{time_width}} to {end:<{time_width}}  {what}"
