"""The thesis's report of a schedule, for the terminal."""

from collections.abc import Iterable, Iterator

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.schedule.events import PipeUse, pipe_uses, route, span
from pipebench.report.schedule.gantt import gantt
from pipebench.report.schedule.tables import (
    Listing,
    fault_listings,
    horizon,
    key_figures,
    percentage,
    rule_listings,
    verdict,
)
from pipebench.report.terminal import table
from pipebench.simulation.replay import Replay

_PIPED_CHART_WIDTH = 120


def print_schedule(console: Console, replay: Replay) -> None:
    """The figures, the Gantt chart, each pipe's stretches, and last whatever is wrong."""
    uses, figures = pipe_uses(replay), key_figures(replay)
    console.print(Text.assemble((replay.instance.name, "bold"), f": {horizon(replay.instance)}"))
    console.print(verdict(replay), style="bold green" if replay.score.feasible else "bold red", end="\n\n")
    widest = max(len(value) for _, value, _ in figures)
    for name, value, unit in figures:
        console.print(f"{name:<11}{value:>{widest}} {unit}".rstrip())
    console.print()
    console.print(Text("\n").join(gantt(replay, uses, console.width if console.is_terminal else _PIPED_CHART_WIDTH)))
    for use in uses:
        idle = f"idle {percentage(use.idle_share)} ({readable(use.idle_volume)} m³ spare)"
        console.print(Text.assemble("\n", (f"Pipe {use.number}, {use.pipe.name}", "bold"), f": {use.route}, {idle}"))
        console.out("\n".join(_stretch_lines(replay.instance, use)))
    _print_listings(console, rule_listings(replay))
    print_faults(console, replay)


def print_faults(console: Console, replay: Replay, most: int | None = None) -> None:
    """Each violated tank and each breach, or only the first `most` of each. Nothing for a feasible schedule."""
    _print_listings(console, fault_listings(replay), most)


def _print_listings(console: Console, listings: Iterable[Listing], most: int | None = None) -> None:
    for title, headings, rows in listings:
        console.print()
        console.print(table(headings, rows[:most], title))
        if most is not None and len(rows) > most:
            console.print(f"… and {len(rows) - most:,} more")


def _stretch_lines(instance: Instance, use: PipeUse) -> Iterator[str]:
    names = {product: f"{product} ({number})" for number, product in enumerate(instance.products, 1)}
    name_width, volume_width = max(map(cell_len, names.values())), len(readable(use.pipe.lot * instance.periods)) + 1
    time_width = len(instance.clock(instance.hours))
    for stretch in use.stretches:
        start, end = span(instance, stretch.periods)
        what = "idle"
        if stretch.product is not None:
            what = f"{set_cell_size(names[stretch.product], name_width)} {readable(stretch.volume):>{volume_width}} m³"
            what += f"  {route(use.pipe, stretch.backward)}" * (use.direction == "both")
        yield f"  {start:<{time_width}} to {end:<{time_width}}  {what}"
