"""The batch diagram: each line's distance in m³ against time, with each pipe's rate below it."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from pipebench.model.numbers import readable
from pipebench.report.figures.chart import (
    CHARACTER,
    Chart,
    Key,
    add_boxes,
    add_line,
    add_text,
    add_ticks,
    file_name,
    inches_of,
    shortened,
)
from pipebench.report.figures.gantt import product_keys
from pipebench.report.figures.scale import draw_time_axis
from pipebench.report.palette import INK, MUTED, PANEL, colour, ink_on
from pipebench.report.schedule.pipe_use import PipeUse, pipe_uses
from pipebench.simulation.batches import Band, Line, bands, lines
from pipebench.simulation.deliveries import Delivery, deliveries, injections
from pipebench.simulation.replay import Replay

_DELIVERY = Key("into the tank", INK)
_INJECTION = Key("injected from the tank", INK, hatch="//////")
_WIDTH = 10.6
_RATE_STRIP = 0.5  # inches, as are the next two
_MARK = 0.07
_LINE_OF_TEXT = 0.13


def batch_charts(replay: Replay) -> list[Chart]:
    """One chart for each line."""
    uses, charts = pipe_uses(replay), []
    exchanges = [*deliveries(replay), *injections(replay)]
    for number, line in enumerate(lines(replay.instance), 1):
        line_uses = [uses[pipe] for pipe in line.pipes]
        names = {use.pipe.name for use in line_uses}
        own = [each for each in exchanges if each.pipe in names]
        keys = [*product_keys(replay.instance), _DELIVERY]
        keys += [_INJECTION] if any(each.volume < 0 for each in own) else []
        labels = [*(_station(*station) for station in line.stations), *(u.label for u in line_uses)]
        left = 0.2 + CHARACTER * min(40, max(map(len, labels)))
        height = min(5.0, 1.2 + 0.8 * len(line.pipes))
        size = _WIDTH - left - 0.3, height + 0.25 + _RATE_STRIP * len(line.pipes)
        title = f"{line.stations[0][0]} to {line.stations[-1][0]}"
        draw = partial(_draw, replay, line, line_uses, own, height)
        name = f"batches-{file_name(number, title)}"
        charts.append(
            Chart(name, f"Batches from {title}", draw, size, (left, 0.28, 0.3, 0.1), keys)
        )
    return charts


def _station(area: str, volume: Fraction) -> str:
    return f"{shortened(area, 24)}, {readable(round(volume))} m³"


def _draw(
    replay: Replay,
    line: Line,
    uses: Sequence[PipeUse],
    exchanges: Sequence[Delivery],
    height: float,
    axes: Axes,
) -> None:
    """Heights are in inches: the line runs up from 0, and the rates hang below it."""
    instance, scale = replay.instance, height / float(line.stations[-1][1])
    draw_time_axis(axes, instance)
    axes.set_ylim(height - inches_of(axes)[1] + _MARK, height + _MARK)
    heights = {area: scale * float(volume) for area, volume in line.stations}
    for pipe in line.pipes:
        for band in bands(replay, pipe):
            fill = colour(instance.product_number(band.product) - 1)
            _draw_band(axes, band, fill, heights[instance.pipes[pipe].origin], scale)
    ticks, last = {}, -1.0
    for area, volume in line.stations:
        add_line(axes, [0, float(instance.hours)], [heights[area]] * 2, color=INK, linewidth=0.6)
        last = max(heights[area], last + _LINE_OF_TEXT)  # so that close stations stay legible
        ticks[last] = _station(area, volume)
    add_ticks(axes, "left", ticks, color=INK)
    for is_injection, fill in ((False, INK), (True, "white")):
        marks = (
            (each, heights[each.area]) for each in exchanges if (each.volume < 0) == is_injection
        )
        boxes = [(float(e.start), float(e.end), y - _MARK / 2, y + _MARK / 2) for e, y in marks]
        hatch = _INJECTION.hatch if is_injection else None
        add_boxes(axes, boxes, facecolor=fill, edgecolor=INK, hatch=hatch, zorder=3, clip_on=False)
    for row, use in enumerate(uses, 1):
        _draw_rate(axes, use, -0.15 - row * _RATE_STRIP, float(instance.hours))


def _draw_band(axes: Axes, band: Band, fill: str, bottom: float, scale: float) -> None:
    hours, *ends = np.array(band.extents, float).T
    near, far = (bottom + scale * end for end in ends)
    outline = np.column_stack([np.r_[hours, hours[::-1]], np.r_[near, far[::-1]]])
    axes.add_artist(Polygon(outline, facecolor=fill, edgecolor="white", linewidth=0.3, zorder=1))
    times = np.linspace(hours[0], hours[-1], 41)
    reach = (len(band.batch) + 1) * CHARACTER / 2 * axes.get_xlim()[1] / inches_of(axes)[0]
    spots = times[:, None] + [-reach, 0, reach]
    floor = np.interp(spots, hours, near, left=np.inf, right=np.inf).max(axis=1)
    ceiling = np.interp(spots, hours, far).min(axis=1)
    best = int((ceiling - floor - 0.002 * abs(np.arange(41) - 20)).argmax())
    if ceiling[best] - floor[best] > _LINE_OF_TEXT:
        style = {"color": ink_on(fill), "size": 7.5, "ha": "center", "va": "center_baseline"}
        middle = (floor[best] + ceiling[best]) / 2
        add_text(axes, times[best], middle, shortened(band.batch, 20), **style)


def _draw_rate(axes: Axes, use: PipeUse, floor: float, hours: float) -> None:
    """A step for each stretch, in a strip whose top is the highest rate. Backward is hatched."""
    room = _RATE_STRIP - 0.14
    highest = max(each.rate for each in use.stretches)
    add_boxes(axes, [(0, hours, floor, floor + room)], facecolor=PANEL, zorder=0.2)
    for backward in (False, True):
        steps = [
            (float(each.start), float(each.end), floor, floor + room * float(each.rate / highest))
            for each in use.stretches
            if each.rate and each.backward == backward
        ]
        hatch = "\\\\\\\\" if backward else None
        add_boxes(axes, steps, facecolor=MUTED, edgecolor="white", hatch=hatch, antialiased=False)
    add_ticks(axes, "left", {floor + 0.7 * room: shortened(use.label, 40)}, color=INK)
    top = f"rate, up to {readable(round(highest))} m³/h" if highest else "stands"
    add_ticks(axes, "left", {floor + 0.25 * room: top}, size=7)
