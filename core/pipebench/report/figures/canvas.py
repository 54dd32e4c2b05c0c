"""A chart is drawn the same way for a page and for a file."""

import io
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from pipebench.formats.output import write_atomically
from pipebench.report.figures.palette import INK, MUTED, RULE
from pipebench.report.terminal import visible

FONT_SIZE = 8.5
CHARACTER = FONT_SIZE * 0.6 / 72  # inches that a character takes, on a generous average
GROUND = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}  # keeps a label clear of lines

_STYLE: dict[Any, Any] = {
    "font.size": FONT_SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.6,
    "xtick.color": MUTED,
    "xtick.major.size": 0,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.fonttype": "none",
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


class Key(NamedTuple):
    """An entry of a legend: a patch of colour, unless it has a matplotlib `marker` or `hatch`."""

    label: str
    colour: str
    marker: str | None = None
    hatch: str | None = None


@dataclass(frozen=True)
class Chart:
    """`size` is that of the plot, and `margins` lie to its left, below, right and above, all in inches.

    Fixed margins are several times faster than a layout engine, and a page may hold hundreds of charts.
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


def inline_svg(chart: Chart) -> str:
    """The chart as an element for a page. An artist whose gid is `data-NAME` gets that as an attribute."""
    text = io.StringIO()
    with _styled(chart):
        FigureCanvasSVG(_figure(chart)).print_svg(text)
    svg = text.getvalue()
    svg = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
    svg = re.sub(r'<g id="(data-[\w-]+)"|<g id="[^"]*"', lambda found: f"<g {found[1] or ''}".rstrip(), svg)
    svg = re.sub(r'<path d="[^"]*"|<use [^>]*>', lambda found: re.sub(r"(?<=\.\d\d)\d+| (?=\n)", "", found[0]), svg)
    return re.sub(r">\n\s*<", "><", svg)


def save_charts(charts: Iterable[Chart], folder: Path, suffix: str) -> list[Path]:
    """Write each chart with its legend to a file of its name, as `svg`, `pdf` or `png`."""
    paths = []
    for chart in charts:
        content = io.BytesIO()
        with _styled(chart), matplotlib.rc_context({"svg.fonttype": "path"}):
            figure = _figure(chart)
            _add_legend(figure, chart)
            dpi = min(300, 12_000 / max(figure.get_size_inches()))
            figure.savefig(content, format=suffix, dpi=dpi, bbox_inches="tight", metadata=_UNDATED[suffix])
        paths.append(folder / f"{chart.name}.{suffix}")
        write_atomically(paths[-1], content.getvalue())
    return paths


def file_name(number: int, name: str) -> str:
    """A name that is safe on any file system; the number keeps it unique."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "-".join([f"{number:02}", *re.findall(r"[a-z0-9]+", letters.lower()[:40])])


def shortened(text: str, most: int) -> str:
    """At most `most` characters. The middle goes, since long names tend to differ at their ends."""
    text = visible(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def add_boxes(axes: Axes, boxes: Sequence[tuple[float, float, float, float]], **style: Any) -> None:
    """Draw rectangles, each given as left, right, bottom and top, as one path."""
    if boxes:
        corners = np.array(boxes, float)[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        axes.add_artist(PathPatch(Outline.make_compound_path_from_polys(corners), **{"linewidth": 0, **style}))


def add_marks(axes: Axes, points: Sequence[tuple[float, float]], key: Key, size: float, **style: Any) -> None:
    if points:
        style = {"markeredgecolor": "white", "markeredgewidth": 0.4, "clip_on": False, "zorder": 4, **style}
        axes.plot(*zip(*points, strict=True), linestyle="", marker=key.marker, color=key.colour, ms=size, **style)


@contextmanager
def _styled(chart: Chart) -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"svg.hashsalt": chart.name})
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _figure(chart: Chart) -> Figure:
    (plot_width, plot_height), (left, below, _, above) = chart.size, chart.margins
    width, height = chart.width, below + plot_height + above
    figure = Figure((width, height))
    chart.draw(figure.add_axes((left / width, below / height, plot_width / width, plot_height / height)))
    return figure


def _add_legend(figure: Figure, chart: Chart) -> None:
    if not chart.keys:
        return
    handles = [
        Line2D([], [], color=key.colour, marker=key.marker, linestyle="", markeredgewidth=key.marker in "|_")
        if key.marker
        else Patch(facecolor="white" if key.hatch else key.colour, edgecolor=key.colour, hatch=key.hatch)
        for key in chart.keys
    ]
    labels = [" " + shortened(key.label, 80) for key in chart.keys]  # a leading underscore would hide a label
    columns = max(1, int(chart.width / (0.45 + CHARACTER * max(map(len, labels)))))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "handletextpad": 0.2}
    figure.legend(handles, labels, ncols=columns, frameon=False, handlelength=1.2, **place)
