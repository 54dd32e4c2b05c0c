"""The page of a flow plan."""

from pathlib import Path

from pipebench.flow_planning.plan import FlowPlan
from pipebench.report.figures.flows import flow_chart
from pipebench.report.flows import words
from pipebench.report.flows.tables import listings
from pipebench.report.pages.rendering import write_page


def write_flow_page(plan: FlowPlan, path: str | Path) -> None:
    """Write the page, with the network drawn and every step in its tables."""
    chart = flow_chart(plan)
    figures = [("pumped", words.amount(round(plan.volume)), "m³")]
    if carried := sum(use.volume for use in plan.uses if use.kind not in ("pipe", "blender")):
        figures.append(("by ship, rail and road", words.amount(round(carried)), "m³"))
    busiest = max((use for use in plan.uses if use.kind == "pipe"), key=lambda use: use.share)
    figures += [
        ("cost", words.amount(round(plan.cost)), ""),
        ("busiest pipe", words.percent(busiest.share), busiest.name),
    ]
    write_page(
        "flows.html",
        path,
        plan=plan,
        span=words.span(plan),
        verdict=words.verdict(plan),
        caveats=list(words.caveats(plan)),
        faults=words.faults(plan),
        bottlenecks=list(words.bottlenecks(plan)),
        figures=figures,
        chart=chart,
        swatches=dict(zip(plan.instance.products, chart.keys, strict=True)),
        listings=listings(plan, by_step=True),
    )
