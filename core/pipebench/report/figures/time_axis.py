"""The horizon along a chart, in hours, marked in days, hours or minutes."""

from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pipebench.formats.schedules.days import day_name
from pipebench.model.instance import Instance
from pipebench.report.figures.chart import add_boxes, add_grid, add_ticks, inches_of

# For a horizon past so many hours: the unit of the marks in hours, and the round steps in it.
_ROUND_TIMES: tuple[tuple[int, float, list[float]], ...] = (
    (48, 24, [1, 2, 3, 5, 10]),
    (6, 1, [1, 1.2, 2, 2.4, 3, 6, 10]),
    (0, 1 / 60, [1, 1.2, 1.5, 3, 6, 10]),
)


def draw_time_axis(axes: Axes, instance: Instance, *, above_too: bool = False) -> None:
    """Each day is marked where it begins."""
    clock = instance.local_time
    first = clock.time_of_day
    last, most = first + clock.shown(instance.hours), max(2, int(inches_of(axes)[0] / 0.55))
    unit, steps = next((unit, steps) for past, unit, steps in _ROUND_TIMES if instance.hours > past)
    ticks = {}
    for tick in MaxNLocator(most, steps=steps, integer=True).tick_values(
        float(first / unit), float(last / unit)
    ):
        if first <= (hour := Fraction(round(tick * unit * 60), 60)) < last:
            label = (
                instance.clock(clock.passed(hour - first))[-5:]
                if hour % 24
                else day_name(instance, hour // 24)
            )
            ticks[float(clock.passed(hour - first))] = label
    axes.set_xlim(0, float(instance.hours))
    add_grid(axes, "x", list(ticks))
    add_ticks(axes, "below", ticks, ha="left")
    add_ticks(axes, "above", ticks if above_too else {}, ha="left")
    add_boxes(axes, [(0, 1, 0, 1)], transform=axes.transAxes, fill=False, gid="data-horizon")
