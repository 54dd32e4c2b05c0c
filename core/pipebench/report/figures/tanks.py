"""Each tank's level against its limits: a chart for each area, with a strip for each tank."""

from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from pipebench.model.network import Tank
from pipebench.model.numbers import readable
from pipebench.report.figures.chart import (
    CHARACTER,
    LABEL_BOX,
    Chart,
    Key,
    add_boxes,
    add_line,
    add_marks,
    add_text,
    add_ticks,
    file_name,
    inches_of,
    shortened,
)
from pipebench.report.figures.gantt import MAINTENANCE
from pipebench.report.figures.scale import draw_time_axis
from pipebench.report.palette import FAULT, INK, MUTED, colour, lightness
from pipebench.report.schedule.events import Event, operations
from pipebench.rules import ClosingStock
from pipebench.simulation.replay import Replay

_ALLOWED = Key("within the limits", "#edf1f5")
_VIOLATION = Key("violation", FAULT, "o")
_TARGET = Key("closing target", INK, "<")
_WIDTH = 3.5
_STRIP = 0.78  # inches, with the heading
_CURVE = 0.62  # the share of a strip that its curve takes


def shown_tanks(replay: Replay) -> list[Tank]:
    """The tanks that exist, and those that do not but are left with something."""
    used = {*replay.instance.tanks, *(violation.tank for violation in replay.violations)}
    return [tank for tank in replay.instance.all_tanks if tank in used]


def tank_charts(replay: Replay) -> list[Chart]:
    instance, shown, charts = replay.instance, shown_tanks(replay), []
    windows = [event for event in operations(replay) if event.kind == "maintenance" and event.area]
    used = {
        _VIOLATION: replay.violations,
        MAINTENANCE: windows,
        _TARGET: instance.rules_of(ClosingStock),
    }
    keys = [_ALLOWED, *(key for key, things in used.items() if things)]
    left = 0.12 + CHARACTER * max((len(readable(tank.maximum)) for tank in shown), default=0)
    for number, area in enumerate(instance.areas, 1):
        if tanks := [tank for tank in shown if tank.area == area]:
            size = max(2, _WIDTH - left - 0.15), _STRIP * len(tanks)
            draw = partial(_draw, replay, tanks, windows)
            charts.append(
                Chart(
                    f"tanks-{file_name(number, area)}",
                    area,
                    draw,
                    size,
                    (left, 0.25, 0.15, 0.02),
                    keys,
                )
            )
    return charts


def _draw(replay: Replay, tanks: list[Tank], windows: list[Event], axes: Axes) -> None:
    instance = replay.instance
    draw_time_axis(axes, instance)
    axes.set_ylim(-0.03, len(tanks) - 0.05)
    for floor, tank in enumerate(reversed(tanks)):
        boxes = [
            (float(event.start), float(event.end), floor, floor + _CURVE)
            for event in windows
            if (event.area, event.product) == (tank.area, tank.product)
        ]
        add_boxes(axes, boxes, fill=False, edgecolor=MUTED, hatch=MAINTENANCE.hatch, zorder=1.5)
        _draw_tank(axes, replay, tank, floor)


def _mark_violations(
    axes: Axes, hours: NDArray[np.float64], curve: NDArray[np.float64], outside: list[bool]
) -> None:
    """Red from the first point that is outside a limit to the last, with a dot at both."""
    if any(outside):
        red = np.where(outside, curve, np.nan)
        add_line(axes, hours, red, color=FAULT, linewidth=2.2, clip_on=False)
        around = np.pad(outside, 1)
        ends = np.flatnonzero(around[1:-1] & ~(around[:-2] & around[2:]))
        add_marks(axes, [(hours[at], curve[at]) for at in ends], _VIOLATION, 4.5)


def _draw_tank(axes: Axes, replay: Replay, tank: Tank, floor: int) -> None:
    instance, points = replay.instance, replay.level_curve(tank.area, tank.product)
    hours, levels = np.array(points, float).T
    rules = instance.rules_of(ClosingStock)
    targets = [
        rule.target for rule in rules if (rule.area, rule.product) == (tank.area, tank.product)
    ]
    extremes = [levels.min(), levels.max(), *map(float, (tank.minimum, tank.maximum, *targets))]
    low, reach = min(extremes), max(extremes) - min(extremes) or 1

    def height(level: Fraction | float) -> float:
        return float(floor + _CURVE * (float(level) - low) / reach)

    bottom, top, end = height(tank.minimum), height(tank.maximum), float(instance.hours)
    add_boxes(
        axes,
        [(0, end, bottom, top)],
        facecolor=_ALLOWED.colour,
        edgecolor="#a9b4bf",
        linewidth=0.5,
        zorder=0.2,
    )
    nearest = tank.minimum if low < tank.minimum else tank.maximum
    limits = (tank.maximum, tank.minimum) if top - bottom > 0.16 else (nearest,)
    add_ticks(axes, "left", {height(limit): readable(limit) for limit in limits}, size=7)
    curve = floor + _CURVE * (levels - low) / reach
    fill = colour(instance.product_number(tank.product) - 1)
    edge = [withStroke(linewidth=2.5, foreground=MUTED)] if lightness(fill) > 0.75 else []
    add_line(axes, hours, curve, color=fill, linewidth=1.7, clip_on=False, path_effects=edge)

    violations = [violation for violation in replay.violations if violation.tank is tank]
    outside = [time > 0 and not tank.minimum <= level <= tank.maximum for time, level in points]
    _mark_violations(axes, hours, curve, outside)
    add_marks(
        axes,
        [(end * (1 + 0.04 / inches_of(axes)[0]), height(target)) for target in targets],
        _TARGET,
        6,
    )
    name = shortened(tank.product, 24) + ("" if tank.maximum else " (no tank)")
    heading = {
        "size": 8,
        "color": FAULT if violations else INK,
        "weight": "bold" if violations else "normal",
    }
    add_text(axes, 0, floor + _CURVE + 0.08, name, bbox=LABEL_BOX, **heading)
    reading = f"data-level-{instance.tank_index(tank.area, tank.product)}"
    closing = f"ends at {readable(levels[-1])}"
    add_text(
        axes, end, floor + _CURVE + 0.08, closing, size=7.5, color=MUTED, ha="right", gid=reading
    )
