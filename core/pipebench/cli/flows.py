"""`pipebench flows`: what must move where, by day, week or month."""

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
from pipebench.cli.report import check_outputs

_STEP_HELP = "The length of a step.  [default: the shortest that gives at most 16]"
_DAYS_HELP = "How far to plan.  [default: as far as flows are known]"
_TO_HELP = "Write the plan as .xlsx, or its transfers as .csv."
_INSTANCE_HELP = "Write the instance again, with the links as movements and with closing targets."


def command(
    source: InstanceOption,
    step: Annotated[str | None, typer.Option(metavar="day|week|month", help=_STEP_HELP)] = None,
    days: Annotated[float | None, typer.Option(metavar="N", help=_DAYS_HELP)] = None,
    usable: Annotated[
        float, typer.Option(metavar="0..1", help="The share of a pipe's time that is usable.")
    ] = 1,
    check: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Check this table of transfers, in place of planning."),
    ] = None,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help=_TO_HELP)] = None,
    instance_to: Annotated[Path | None, typer.Option(metavar="FILE", help=_INSTANCE_HELP)] = None,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugins: PluginOption = None,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan what must move where by totals, and say what holds the network back."""
    from pipebench.files import check_instance_path, write_next_instance
    from pipebench.formats.output import all_or_nothing
    from pipebench.formats.workbooks.carrying.carry import Origin
    from pipebench.report.flows.console import print_flow_plan
    from pipebench.report.flows.files import (
        check_flow_plan_path,
        flow_plan_to_json,
        write_flow_plan,
    )
    from pipebench.report.terminal import make_console

    check_outputs(html, None, None)
    open_registry(plugins)
    if to:
        check_flow_plan_path(to)
    if instance_to:
        check_instance_path(instance_to, plugins or ())
    instance = pipebench.load_instance(source, network, plugins or (), model)
    plan = pipebench.plan_flows(instance, step=step, days=days, usable=usable, transfers=check)
    with all_or_nothing():
        if to:
            write_flow_plan(plan, to)
        if instance_to:
            steered = plan.next_instance()
            write_next_instance(steered, instance_to, Origin.read(source, instance), plugins or ())
        if html:
            from pipebench.report.pages.flows import write_flow_page

            write_flow_page(plan, html)
    for path in filter(None, (to, instance_to, html)):
        tell(f"Wrote {path}.")
    used = [link.name for link in instance.links if instance_to and link not in steered.links]
    if used:
        tell(f"There, these links are movements and no longer links: {', '.join(used)}.")
    if as_json:
        print_json(flow_plan_to_json(plan))
    else:
        print_flow_plan(make_console(), plan)
