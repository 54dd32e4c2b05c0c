"""The areas and the pipes between them, each with its opening linefill and its direction."""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.report.figures.chart import (
    CHARACTER,
    LABEL_BOX,
    Chart,
    Key,
    add_line,
    add_marks,
    add_text,
    shortened,
)
from pipebench.report.figures.gantt import product_keys
from pipebench.report.figures.layout import lay_out
from pipebench.report.palette import INK, MUTED, colour
from pipebench.report.schedule.pipe_use import pipe_uses
from pipebench.simulation.replay import Replay

Spots = NDArray[Any]  # points in inches, as x + iy
_BETWEEN_PARALLELS = 0.26
_CLEAR_OF_AREAS = 0.11
_EDGE = 0.2
_LONGEST_NAME = 24
_ARROWS = {"forward": (1,), "reversed": (-1,), "both": (1, -1)}


def network_chart(replay: Replay) -> Chart:
    def draw(axes: Axes, spots: Spots, curves: list[Spots]) -> None:
        for index, curve in enumerate(curves):
            _draw_linefill(axes, replay, index, curve)
        draw_badges(axes, spots, curves, [_ARROWS[use.direction] for use in pipe_uses(replay)])

    ends = [(pipe.origin, pipe.destination) for pipe in replay.instance.pipes]
    return map_chart(replay.instance, ends, draw)


def map_chart(
    instance: Instance,
    ends: Sequence[tuple[str, str]],
    draw_routes: Callable[[Axes, Spots, list[Spots]], None],
    scale: float = 1,
) -> Chart:
    """The areas with their names. `draw_routes` gets their places, and a curve for each route."""
    links = [(instance.area_index(one), instance.area_index(other)) for one, other in ends]
    points = scale * lay_out(len(instance.areas), links)
    spots = (points[:, 0] + 1j * points[:, 1]) * _pipe_inches(len(links), len(instance.areas))
    curves = _curves(spots, links)
    drawn, names = np.concatenate([spots, *curves]), []
    for area, spot in zip(instance.areas, spots, strict=True):
        name = shortened(area, _LONGEST_NAME)
        cover = _clearest_side(spot, CHARACTER * len(name), drawn[drawn != spot])
        drawn = np.concatenate([drawn, cover])
        names.append((name, cover.mean()))
    xs, ys = ((side.min() - _EDGE, side.max() + _EDGE) for side in (drawn.real, drawn.imag))

    def draw(axes: Axes) -> None:
        axes.set(xlim=xs, ylim=ys)
        draw_routes(axes, spots, curves)
        add_marks(axes, list(zip(spots.real, spots.imag, strict=True)), Key("area", INK, "o"), 10)
        for name, centre in names:
            add_text(
                axes,
                centre.real,
                centre.imag,
                name,
                ha="center",
                va="center_baseline",
                bbox=LABEL_BOX,
                zorder=6,
            )

    size = xs[1] - xs[0], ys[1] - ys[0]
    return Chart(
        "network",
        f"The network of {instance.name}",
        draw,
        size,
        (0, 0, 0, 0),
        product_keys(instance),
    )


def _pipe_inches(pipes: int, areas: int) -> float:
    """Pipes are short in a sparse network, and longer where there are few or they cross."""
    return 1.15 if 3 < pipes <= 1.5 * areas else min(4, max(2, 0.42 * math.sqrt(pipes)))


def _curves(spots: Spots, links: list[tuple[int, int]]) -> list[Spots]:
    """Each pipe's course. Parallel pipes bow apart, as does one that would cross an area."""
    bundles, curves, along = defaultdict(list), {}, np.linspace(0, 1, 41)
    for index, link in enumerate(links):
        bundles[min(link), max(link)].append(index)
    for (first, second), pipes in bundles.items():
        way = spots[second] - spots[first]
        line, bow = spots[first] + way * along, 4j * along * (1 - along) * way / abs(way)
        others = np.delete(spots, [first, second])[:, None]
        bows = (np.arange(len(pipes)) - (len(pipes) - 1) / 2) * _BETWEEN_PARALLELS
        choices = [line + bow * (bows[:, None] + shift) for shift in (0, 0.15, -0.15, 0.3, -0.3)]
        best = max(choices, key=lambda choice: abs(others - choice.ravel()).min(initial=0.22))
        for index, curve in zip(pipes, best, strict=True):
            course = curve if links[index][0] == first else curve[::-1]
            clear = np.minimum(abs(course - course[0]), abs(course - course[-1])) >= min(
                _CLEAR_OF_AREAS, abs(way) / 4
            )
            curves[index] = course[clear]
    return [curves[index] for index in range(len(links))]


def draw_badges(
    axes: Axes, spots: Spots, curves: list[Spots], arrows: Sequence[Sequence[int]]
) -> None:
    """Number each curve where that is least in the way. An arrow is 1 along it, or -1 against."""
    taken = list(spots)
    for index, curve in enumerate(curves):
        crowd = np.concatenate([taken, *curves[:index], *curves[index + 1 :]])
        places = sorted(
            range(len(curve) // 4, 3 * len(curve) // 4), key=lambda at: abs(at - len(curve) // 2)
        )
        at = max(places, key=lambda at: min(0.2, abs(crowd - curve[at]).min()))
        taken.append(curve[at])
        _draw_badge(axes, index + 1, arrows[index], curve[at], curve[at + 1] - curve[at - 1])


def _draw_linefill(axes: Axes, replay: Replay, index: int, curve: Spots) -> None:
    instance, held = replay.instance, replay.contents(index, Fraction(0))
    places = np.cumsum([0, *(float(batch.volume) for batch in held)])
    axes.plot(
        curve.real,
        curve.imag,
        color=MUTED,
        linewidth=5.6,
        solid_capstyle="butt",
        gid=f"data-course-{index}",
    )
    for (product, *_), ends in zip(
        held, pairwise(places / places[-1] * (len(curve) - 1)), strict=True
    ):
        part = np.interp(np.linspace(ends[0], ends[1], 20), np.arange(len(curve)), curve)
        style = {
            "color": colour(instance.product_number(product) - 1),
            "linewidth": 4.6,
            "solid_capstyle": "butt",
        }
        add_line(axes, part.real, part.imag, gid="data-opening", **style)


def _draw_badge(
    axes: Axes, number: int, arrows: Sequence[int], spot: complex, tangent: complex
) -> None:
    """The pipe's number in a ring, with a point on the side towards which it runs."""
    for sign in arrows:
        tip = spot + sign * tangent / abs(tangent) * np.array([0.06 + 0.085j, 0.2, 0.06 - 0.085j])
        axes.fill(tip.real, tip.imag, facecolor=INK, edgecolor="white", linewidth=0.5, zorder=3)
    axes.plot(
        spot.real, spot.imag, "o", color="white", markersize=13.5, markeredgecolor=INK, zorder=3
    )
    add_text(
        axes,
        spot.real,
        spot.imag,
        str(number),
        size=7,
        ha="center",
        va="center_baseline",
        zorder=4,
    )


def _clearest_side(spot: complex, inches: float, obstacles: Spots) -> Spots:
    """The points that a name of this length covers, where it is least in the way."""
    ways = [cmath.rect(1, math.radians(angle)) for angle in (90, 270, 0, 180, 45, 135, 315, 225)]
    centres = [
        spot + complex(round(way.real) * inches / 2 + 0.13 * way.real, 0.19 * way.imag)
        for way in ways
    ]
    covers: list[Spots] = [centre + np.linspace(-inches / 2, inches / 2, 9) for centre in centres]
    return max(covers, key=lambda points: min(0.17, abs(obstacles[:, None] - points).min()))
