"""The horizon along a chart, in periods, marked in days or hours."""

from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pipebench.model.instance import Instance
from pipebench.report.schedule_events import day_name, hours_past_midnight


def draw_time_axis(axes: Axes, instance: Instance, inches: float) -> None:
    """Each day is marked where it begins."""
    first = hours_past_midnight(instance)
    last, most = first + instance.hours, max(2, int(inches / 0.55))
    unit, steps = (24, [1, 2, 3, 5, 10]) if instance.hours > 48 else (1, [1, 1.2, 2, 2.4, 3, 6, 10])
    ticks = MaxNLocator(most, steps=steps, integer=True).tick_values(float(first / unit), float(last / unit))
    hours = [hour for tick in ticks if first <= (hour := Fraction(round(tick * unit * 60), 60)) < last]
    labels = [instance.clock(hour - first)[-5:] if hour % 24 else day_name(instance, hour // 24) for hour in hours]
    axes.set_xticks([float((hour - first) / instance.period_hours) for hour in hours], labels, ha="left")
    axes.set_xlim(0, instance.periods)
    axes.grid(axis="x")
    axes.patch.set_gid("data-horizon")
