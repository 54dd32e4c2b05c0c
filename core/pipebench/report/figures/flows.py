"""The network, with each pipe and link as wide as its flow, in a stripe for each product."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes

from pipebench.flow_planning.plan import FlowPlan
from pipebench.model.network import Link, Pipe
from pipebench.report.figures.chart import Chart, add_line
from pipebench.report.figures.network import Spots, draw_badges, map_chart
from pipebench.report.palette import MUTED, colour

_WIDEST, _THINNEST = 0.2, 0.02  # inches
_SCALE = 1.35  # of the schedule's network, to make room for such widths


def flow_chart(plan: FlowPlan) -> Chart:
    instance = plan.instance
    routes: list[Pipe | Link] = [*instance.pipes, *instance.links]
    volumes = np.zeros((len(routes), len(instance.products)))
    rows, directions = {route.name: at for at, route in enumerate(routes)}, defaultdict(set)
    for each in plan.transfers:
        if each.by in rows and each.volume:
            volumes[rows[each.by], instance.product_number(each.product) - 1] += each.volume
            directions[each.by].add(1 if each.direction == "forward" else -1)
    totals = volumes.sum(axis=1, keepdims=True)
    widths = np.maximum(_THINNEST, _WIDEST * totals / (totals.max() or 1))
    stripes = widths * volumes / np.where(totals > 0, totals, 1)

    def draw(axes: Axes, spots: Spots, curves: list[Spots]) -> None:
        for index, curve in enumerate(curves):
            dashes = (0, (1, 2)) if index < len(instance.pipes) else (0, (4, 3))
            if not totals[index]:
                add_line(axes, curve.real, curve.imag, color=MUTED, linewidth=1, linestyle=dashes)
            else:
                _draw_stripes(axes, curve, stripes[index], index, index >= len(instance.pipes))
        draw_badges(axes, spots, curves, [sorted(directions[route.name]) for route in routes])

    ends = [(route.origin, route.destination) for route in routes]
    return map_chart(instance, ends, draw, _SCALE)


def _draw_stripes(axes: Axes, curve: Spots, widths: Spots, route: int, dashed: bool) -> None:
    tangents = np.gradient(curve)
    across = 1j * tangents / abs(tangents)
    edges = np.cumsum([0, *widths]) - widths.sum() / 2
    parts = [slice(at, at + 3) for at in range(0, len(curve) - 1, 3)] if dashed else [slice(None)]
    for product in np.flatnonzero(widths):
        one, other = (curve + across * edge for edge in edges[product : product + 2])
        for part in parts:
            outline = np.concatenate([one[part], other[part][::-1]])
            paint, name = colour(int(product)), f"data-flow-{route}"
            axes.fill(outline.real, outline.imag, facecolor=paint, linewidth=0, gid=name)
