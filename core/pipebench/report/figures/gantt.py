"""What each pipe pumps, and when."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from pipebench.model.instance import Instance
from pipebench.model.intervals import union
from pipebench.report.figures.chart import (
    CHARACTER,
    Chart,
    Key,
    add_boxes,
    add_line,
    add_marks,
    add_text,
    add_ticks,
    inches_of,
    shortened,
)
from pipebench.report.figures.scale import draw_time_axis
from pipebench.report.palette import FAULT, INK, MUTED, PANEL, colour, ink_on
from pipebench.report.schedule.events import Event, breaches, operations
from pipebench.report.schedule.pipe_use import DIRECTION_NOTES, PipeUse, numbered, pipe_uses
from pipebench.report.schedule.times import periods_of
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes

MAINTENANCE = Key("maintenance", MUTED, hatch="xxxx")
_BACKWARD = Key("pumped backward", INK, hatch="\\\\\\\\")
_INTERFACE = Key("interface", INK, "v")
_CHANGED = Key("changed, with what the plan had below", FAULT, "_")
_STOP = Key("stop", INK, "|")
_EVENTS = {
    "seal": Key("seal", INK, "o"),
    "reversal": Key("reversal", INK, "D"),
    "breach": Key("breach", FAULT, "X"),
}
_WIDTH = 10.6
_FEW_PIPES = 12
_HALF = 0.27  # of a bar's height, in rows
_LINE = 0.18  # from the middle of a row to that of each line of its label
_WAS = 0.15  # the height of the strip that shows what a plan had


def product_keys(instance: Instance) -> list[Key]:
    return [
        Key(numbered(index + 1, product), colour(index))
        for index, product in enumerate(instance.products)
    ]


def gantt_chart(replay: Replay, changes: Changes | None = None) -> Chart:
    uses, pipes = pipe_uses(replay), {pipe.name for pipe in replay.instance.pipes}
    events = [event for event in (*operations(replay), *breaches(replay)) if event.pipe in pipes]
    kinds = {event.kind for event in events}
    keys = [_INTERFACE, _STOP, *(key for kind, key in _EVENTS.items() if kind in kinds)]
    is_shown = {
        _BACKWARD: any(each.backward for use in uses for each in use.stretches),
        MAINTENANCE: "maintenance" in kinds,
        _CHANGED: changes and changes.lots,
    }
    keys += (key for key in is_shown if is_shown[key])

    def draw(axes: Axes) -> None:
        _draw_in_detail(replay.instance, uses, events, axes)
        if changes:
            _draw_changes(axes, replay.instance, changes)

    return _chart(replay.instance, uses, draw, keys)


def coarse_gantt_chart(replay: Replay) -> Chart:
    """Only the products, as an image: its size hardly depends on how often they change."""
    uses = pipe_uses(replay)

    def draw(axes: Axes) -> None:
        colours = to_rgba_array([PANEL, *(key.colour for key in product_keys(replay.instance))])
        pipes, periods = replay.instance.shape
        image = np.zeros((pipes, 5, periods, 4))
        image[:, 1:4] = colours[np.abs([use.by_period(replay.instance) for use in uses])][:, None]
        extent = 0, float(replay.instance.hours), pipes - 0.5, -0.5
        axes.imshow(
            image.reshape(-1, periods, 4),
            aspect="auto",
            interpolation="none",
            extent=extent,
            zorder=1,
        )

    return _chart(replay.instance, uses, draw, [])


def _chart(
    instance: Instance, uses: list[PipeUse], draw_rows: Callable[[Axes], None], keys: Sequence[Key]
) -> Chart:
    labels = [shortened(use.label, 26) + DIRECTION_NOTES[use.direction] for use in uses]
    routes = [shortened(use.ends, 40) for use in uses]
    left = 0.15 + CHARACTER * max(1.1 * max(map(len, labels)), 0.85 * max(map(len, routes)))
    tall = len(labels) > _FEW_PIPES

    def draw(axes: Axes) -> None:
        draw_time_axis(axes, instance, above_too=tall)
        axes.set_ylim(len(labels) - 0.5, -0.55)
        add_ticks(axes, "left", {row - _LINE: label for row, label in enumerate(labels)}, color=INK)
        add_ticks(axes, "left", {row + _LINE: way for row, way in enumerate(routes)}, size=7)
        draw_rows(axes)

    size, margins = (
        (_WIDTH - left - 0.3, (0.32 if tall else 0.42) * len(labels)),
        (left, 0.28, 0.3, 0.28 if tall else 0.05),
    )
    title = f"What each pipe of {instance.name} pumps"
    return Chart("gantt", title, draw, size, margins, [*product_keys(instance), *keys])


def _draw_in_detail(
    instance: Instance, uses: list[PipeUse], events: list[Event], axes: Axes
) -> None:
    tracks = [(0, float(instance.hours), row - _HALF, row + _HALF) for row in range(len(uses))]
    add_boxes(axes, tracks, facecolor=PANEL, zorder=0.2)
    _draw_batches(axes, instance, uses)
    size = 6 if instance.periods <= 100 else 4.5
    add_marks(
        axes,
        [(float(at), row - _HALF - 0.05) for row, u in enumerate(uses) for at in u.interfaces],
        _INTERFACE,
        size,
    )
    stops = [(float(at), row) for row, use in enumerate(uses) for at in use.stops]
    add_marks(
        axes,
        stops,
        _STOP,
        18 if len(uses) <= _FEW_PIPES else 13,
        markeredgecolor=INK,
        markeredgewidth=size / 4,
    )
    _draw_events(axes, instance, events, size + 1)


def _draw_batches(axes: Axes, instance: Instance, uses: Sequence[PipeUse]) -> None:
    bars, hour_inches = defaultdict(list), inches_of(axes)[0] / float(instance.hours)
    for row, use in enumerate(uses):
        for (product, backward), run in groupby(use.stretches, lambda s: (s.product, s.backward)):
            if product is None:
                continue
            stretches, number = list(run), instance.product_number(product)
            start, stop = float(stretches[0].start), float(stretches[-1].end)
            fill = colour(number - 1)
            bars[fill, backward].append((start, stop, row - _HALF, row + _HALF))
            room = (stop - start) * hour_inches / CHARACTER - 1
            if label := next((text for text in (product, str(number)) if len(text) <= room), None):
                box = {"facecolor": fill, "linewidth": 0, "pad": 0.8} if backward else None
                style = {
                    "color": ink_on(fill),
                    "size": 7.5,
                    "bbox": box,
                    "ha": "center",
                    "va": "center_baseline",
                }
                add_text(axes, (start + stop) / 2, row, label, **style)
    for (fill, backward), boxes in bars.items():
        add_boxes(
            axes,
            boxes,
            facecolor=fill,
            edgecolor=ink_on(fill),
            hatch=_BACKWARD.hatch if backward else None,
        )


def _draw_changes(axes: Axes, instance: Instance, changes: Changes) -> None:
    """A frame round each changed stretch, and a line where a shorter plan ends."""
    frames, strips = [], defaultdict(list)
    for row, pipe in enumerate(instance.pipes):
        differences = [each for each in changes.differences if each.pipe == pipe.name]
        for start, end in union(differences):
            frames.append((float(start), float(end), row - _HALF, row + _HALF + _WAS))
        for _, start, end, was in differences:
            fill = MUTED if was else "white"  # a fed order has no product of its own
            if was and was.product:
                fill = colour(instance.product_number(was.product) - 1)
            strips[fill].append((float(start), float(end), row + _HALF, row + _HALF + _WAS))
    for fill, boxes in strips.items():
        add_boxes(axes, boxes, facecolor=fill, antialiased=False)
    add_boxes(
        axes, frames, fill=False, edgecolor=_CHANGED.colour, linewidth=1.2, zorder=3, clip_on=False
    )
    if changes.end < instance.hours:
        ends = [float(changes.end)] * 2
        add_line(axes, ends, axes.get_ylim(), color=MUTED, linewidth=1, linestyle=":", zorder=3)


def _draw_events(axes: Axes, instance: Instance, events: Sequence[Event], size: float) -> None:
    windows, points = [], defaultdict[str, list[tuple[float, float]]](list)
    for event in events:
        start, end, row = float(event.start), float(event.end), instance.pipe_index(str(event.pipe))
        if event.kind == "maintenance":
            windows.append((start, end, row - 0.45, row + 0.45))
        elif event.kind == "reversal":
            points[event.kind].append((start, row))
        else:  # a seal has one mark, and a breach one for each period
            marks = len(periods_of(instance, event)) if event.kind == "breach" else 1
            places = start + (end - start) * (np.arange(marks) + 0.5) / marks
            points[event.kind] += ((at, row) for at in places)
    add_boxes(
        axes,
        windows,
        fill=False,
        edgecolor=MUTED,
        hatch=MAINTENANCE.hatch,
        linewidth=0.6,
        zorder=0.8,
    )
    for kind, key in _EVENTS.items():
        add_marks(
            axes,
            [(at, row + _HALF + 0.04) for at, row in points[kind]],
            key,
            size + 1.5 if kind == "breach" else size,
        )
