"""A comparison or a replay as a notebook's output, with styles that reach nothing else.

A replay's charts are its page in a frame. A viewer that drops frames still shows the figures, the
faults, the orders and a picture of the Gantt chart.
"""

from pipebench.analysis.comparison import Comparison
from pipebench.report.figures.gantt import gantt_chart
from pipebench.report.pages import comparison, schedule
from pipebench.report.pages.rendering import render
from pipebench.simulation.replay import Replay


def html_of(value: Comparison | Replay) -> str:
    if isinstance(value, Comparison):
        return render("comparison.html", layout="output.html", **comparison.content_of(value))
    content = schedule.content_of(value)
    frame = render("charts.html", **content)
    return render("replay.html", frame=frame, gantt=gantt_chart(value), **content)
