"""`pipebench evaluate`: the report on one schedule."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli.common import (
    HtmlOption,
    InstanceOption,
    JsonOption,
    NetworkOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
)
from pipebench.cli.report import FiguresOption, FormatOption, check_outputs, save_figures


def command(
    schedule: Annotated[Path, typer.Argument(metavar="SCHEDULE", help="JSON, or pumping orders as CSV or Excel.")],
    instance: InstanceOption,
    network: NetworkOption = None,
    plugins: PluginOption = None,
    html: HtmlOption = None,
    figures: FiguresOption = None,
    figure_format: FormatOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a schedule, and report what each pipe does and what goes wrong."""
    from pipebench.formats.schedules.file import read_schedule
    from pipebench.instances.catalog import load_instance
    from pipebench.simulation.replay import replay

    check_outputs(html, figures, figure_format)
    open_registry(plugins)
    problem = load_instance(instance, network, plugins or ())
    played = replay(problem, read_schedule(schedule, problem))
    # Files come first: a reader such as `head` may close the pipe, which ends the command.
    if html:
        from pipebench.report.pages import write_schedule_page

        write_schedule_page(played, html)
        tell(f"Wrote {html}.")
    if figures:
        from pipebench.report.figures.gantt import gantt_chart
        from pipebench.report.figures.network import network_chart
        from pipebench.report.figures.tanks import tank_charts

        save_figures([gantt_chart(played), network_chart(played), *tank_charts(played)], figures, figure_format)
    if as_json:
        from pipebench.report.schedule.document import replay_to_json

        print_json(replay_to_json(played))
    else:
        from pipebench.report.schedule.console import print_schedule
        from pipebench.report.terminal import make_console

        print_schedule(make_console(), played)
