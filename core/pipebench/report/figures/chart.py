"""A chart, and the few shapes that charts are drawn from.

A page may hold hundreds of charts, so these use the axes only as coordinates: fixed margins and
ticks of plain text draw several times faster than matplotlib's layout engines and `Axis`.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from numpy.typing import ArrayLike

from pipebench.report.palette import MUTED, RULE
from pipebench.report.terminal import visible

FONT_SIZE = 8.5
CHARACTER = FONT_SIZE * 0.6 / 72  # inches that a character takes, on a generous average
# Behind a label, to keep it clear of lines.
LABEL_BOX = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}


class Key(NamedTuple):
    """An entry of a legend: a patch of colour, unless it has a matplotlib `marker` or `hatch`."""

    label: str
    colour: str
    marker: str | None = None
    hatch: str | None = None


@dataclass(frozen=True)
class Chart:
    """A chart, with the `size` of its plot and its left, lower, right and upper margins in inches.

    `draw` sets the limits of the axes and adds to them, and changes nothing else: the next chart
    uses them too.
    """

    name: str
    title: str
    draw: Callable[[Axes], None]
    size: tuple[float, float]
    margins: tuple[float, float, float, float]
    keys: Sequence[Key] = ()

    @property
    def width(self) -> float:
        return self.margins[0] + self.size[0] + self.margins[2]


def file_name(number: int, name: str) -> str:
    """A name that is safe on any file system; the number keeps it unique."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join([f"{number:02}", *re.findall(r"[a-z0-9]+", letters.lower()[:40])])


def shortened(text: str, most: int) -> str:
    """At most `most` characters. The middle goes, since long names tend to differ at their ends."""
    text = visible(text)
    return (
        text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"
    )


def inches_of(axes: Axes) -> tuple[float, float]:
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def add_text(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    axes.add_artist(Text(x, y, text, clip_on=False, **style))


def add_line(axes: Axes, xs: ArrayLike, ys: ArrayLike, **style: Any) -> None:
    axes.add_artist(Line2D(xs, ys, **style))


def add_boxes(axes: Axes, boxes: Sequence[tuple[float, float, float, float]], **style: Any) -> None:
    """Draw rectangles, each given as left, right, bottom and top, as one path."""
    if boxes:
        corners = np.array(boxes, float)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        axes.add_artist(
            PathPatch(Path.make_compound_path_from_polys(corners), **{"linewidth": 0, **style})
        )


def add_marks(
    axes: Axes, points: Sequence[tuple[float, float]], key: Key, size: float, **style: Any
) -> None:
    if points:
        style = {
            "markeredgecolor": "white",
            "markeredgewidth": 0.4,
            "clip_on": False,
            "zorder": 4,
            **style,
        }
        xs, ys = zip(*points, strict=True)
        add_line(
            axes,
            xs,
            ys,
            linestyle="",
            marker=key.marker,
            color=key.colour,
            markersize=size,
            **style,
        )


def add_ticks(
    axes: Axes, side: Literal["left", "below", "above"], ticks: Mapping[float, str], **style: Any
) -> None:
    """Write each tick's label beside the plot."""
    width, height = inches_of(axes)
    style = {"color": MUTED, "size": 8, **style}
    for at, label in ticks.items():
        if side == "left":
            place = {
                "transform": axes.get_yaxis_transform(),
                "ha": "right",
                "va": "center_baseline",
            }
            add_text(axes, -0.06 / width, at, label, **place | style)
        else:
            place = {"transform": axes.get_xaxis_transform(), "ha": "center"}
            add_text(
                axes,
                at,
                -0.16 / height if side == "below" else 1 + 0.04 / height,
                label,
                **place | style,
            )


def add_grid(axes: Axes, direction: Literal["x", "y"], places: Sequence[float]) -> None:
    """A line across the plot at each of these places along x or y."""
    along, across = np.repeat(places, 3), np.tile([0, 1, np.nan], len(places))
    xs, ys = (along, across) if direction == "x" else (across, along)
    transform = axes.get_xaxis_transform() if direction == "x" else axes.get_yaxis_transform()
    add_line(axes, xs, ys, transform=transform, color=RULE, linewidth=0.5, zorder=0.5)
