"""`pipebench evaluate`: the report on one schedule."""

from pathlib import Path
from typing import Annotated

import typer

import pipebench
from pipebench.cli.common import (
    HtmlOption,
    InstanceOption,
    JsonOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
)
from pipebench.cli.report import FiguresOption, FormatOption, check_outputs, save_figures


def command(
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="JSON, or pumping orders as CSV or Excel.")
    ],
    instance: InstanceOption,
    against: Annotated[
        Path | None,
        typer.Option(
            "--against", metavar="PLAN", help="Show what has changed since this schedule."
        ),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option("--at", metavar="TIME", help="Show where each batch is at this time."),
    ] = None,
    risk_days: Annotated[
        int | None,
        typer.Option(
            "--risk",
            metavar="DAYS",
            min=1,
            help="Give each tank's chance of leaving its limits in so many days.",
        ),
    ] = None,
    flow_error: Annotated[
        float, typer.Option(metavar="%", help="For --risk: how far flows may be off.")
    ] = 10,
    rate_error: Annotated[
        float, typer.Option(metavar="%", help="For --risk: how far rates may be off.")
    ] = 2,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="For --risk: the seed of the errors.")
    ] = 0,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugins: PluginOption = None,
    html: HtmlOption = None,
    figures: FiguresOption = None,
    figure_format: FormatOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a schedule, and report what each pipe does and what goes wrong."""
    from pipebench.formats.schedules.order_times import read_time
    from pipebench.report.schedule.changes import change_sentences
    from pipebench.report.schedule.stocks import risk_listing, risk_sentence, risks_to_json
    from pipebench.solving.changes import changes

    check_outputs(html, figures, figure_format)
    registry = open_registry(plugins)
    problem = pipebench.load_instance(instance, network, plugins or (), model)
    times = [read_time(problem, each, "--at") for each in at or ()]
    played = pipebench.replay(problem, pipebench.read_schedule(schedule, problem, registry))
    changed = (
        changes(problem, pipebench.read_plan(against, problem, registry), played.schedule)
        if against
        else None
    )
    notes = list(change_sentences(problem, changed)) if changed else []
    risks = None
    if risk_days:
        risks = pipebench.risk(problem, played.schedule, risk_days, flow_error, rate_error, seed)
        notes.append(risk_sentence(risks, flow_error, rate_error))
    listings = [risk_listing(risks)] if risks and risks[0].by_day[-1] else []
    # Files come first: a reader such as `head` may close the pipe, which ends the command.
    if html:
        from pipebench.report.pages import write_schedule_page

        write_schedule_page(played, html, notes, changed, listings)
        tell(f"Wrote {html}.")
    if figures:
        from pipebench.report.figures.batches import batch_charts
        from pipebench.report.figures.gantt import gantt_chart
        from pipebench.report.figures.network import network_chart
        from pipebench.report.figures.tanks import tank_charts

        charts = [gantt_chart(played, changed), *batch_charts(played), network_chart(played)]
        save_figures([*charts, *tank_charts(played)], figures, figure_format)
    if as_json:
        from pipebench.report.schedule.document import replay_to_json

        document = replay_to_json(played, changed, times)
        print_json(document if risks is None else document | {"risk": risks_to_json(risks)})
    else:
        from pipebench.report.schedule.console import print_schedule
        from pipebench.report.terminal import make_console

        print_schedule(make_console(), played, notes, changed, listings, times)
