"""A comparison or a replay as the output of a notebook's cell: no script, and styles that reach nothing else."""

from pipebench.analysis.comparison import Comparison
from pipebench.report.figures.gantt import gantt_chart, product_keys
from pipebench.report.figures.tanks import tank_charts
from pipebench.report.pages.comparison import content_of
from pipebench.report.pages.rendering import render
from pipebench.report.schedule import tables
from pipebench.simulation.replay import Replay


def html_of(value: Comparison | Replay) -> str:
    if isinstance(value, Comparison):
        return render("comparison.html", layout="output.html", **content_of(value))
    return render(
        "replay.html",
        instance=value.instance,
        feasible=value.score.feasible,
        verdict=tables.verdict(value),
        horizon=tables.horizon(value.instance),
        figures=tables.key_figures(value),
        faults=tables.fault_listings(value),
        listings=[*tables.rule_listings(value), tables.order_listing(value)],
        gantt=gantt_chart(value),
        tanks=tank_charts(value),
        product_keys=dict(zip(value.instance.products, product_keys(value.instance), strict=True)),
    )
