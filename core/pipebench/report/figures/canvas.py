"""Turns charts into SVG for a page, and into files."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipebench.formats.output import write_atomically
from pipebench.report.figures.chart import CHARACTER, FONT_SIZE, Chart, shortened
from pipebench.report.palette import INK

_STYLE: dict[Any, Any] = {
    "font.size": FONT_SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.titley": 1.0,  # or matplotlib measures every tick to place a title
    "figure.facecolor": "none",
    "savefig.facecolor": "white",
    "hatch.linewidth": 0.6,
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_POINTS_PER_INCH = 72
_Extents = dict[tuple[str, int], tuple[float, float, float]]
_MOST_PIXELS = 12_000  # along one side of a PNG


class _Renderer(RendererSVG):
    """Measures a text once for all the charts of a page."""

    extents: _Extents

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if (key := (s, hash(prop))) not in self.extents:
            self.extents[key] = super().get_text_width_height_descent(s, prop, ismath)  # type: ignore[no-untyped-call]
        return self.extents[key]


class Canvas:
    """One figure that draws chart after chart, since making axes takes as long as a chart."""

    def __init__(self) -> None:
        self._figure = Figure(dpi=_POINTS_PER_INCH)
        self._axes = self._figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        self._extents: _Extents = {}

    def inline_svg(self, chart: Chart) -> str:
        """The chart as an element for a page. An artist's gid `data-NAME` becomes an attribute."""
        self._draw(chart)
        text = io.StringIO()
        matplotlib.rcParams["svg.fonttype"] = "none"
        renderer = _Renderer(*self._figure.bbox.size, text)  # type: ignore[no-untyped-call]
        renderer.extents = self._extents
        self._figure.draw(renderer)
        renderer.finalize()  # type: ignore[no-untyped-call]
        svg = text.getvalue()
        svg = re.sub(
            r"<metadata>.*?</metadata>|<style.*?</style>",
            "",
            svg[svg.index("<svg") :],
            flags=re.DOTALL,
        )
        svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg, count=2)
        svg = re.sub(
            r'<g id="(data-[\w-]+)"|<g id="[^"]*"',
            lambda found: f"<g {found[1] or ''}".rstrip(),
            svg,
        )
        svg = re.sub(
            r'<path d="[^"]*"|<use [^>]*>',
            lambda tag: re.sub(r"(?<=\.\d\d)\d+| (?=\n)", "", tag[0]),
            svg,
        )
        return re.sub(r">\n\s*<", "><", svg)

    def file_content(self, chart: Chart, suffix: str) -> bytes:
        """The chart with its legend, as `svg`, `pdf` or `png`."""
        self._draw(chart)
        self._add_legend(chart)
        content, dpi = io.BytesIO(), min(300, _MOST_PIXELS / max(self._figure.get_size_inches()))
        matplotlib.rcParams["svg.fonttype"] = "path"
        self._figure.savefig(
            content, format=suffix, dpi=dpi, bbox_inches="tight", metadata=_UNDATED[suffix]
        )
        return content.getvalue()

    def _draw(self, chart: Chart) -> None:
        axes = self._axes
        for artist in (
            *axes.lines,
            *axes.patches,
            *axes.texts,
            *axes.images,
            *self._figure.legends,
        ):
            artist.remove()
        (plot_width, plot_height), (left, below, _, above) = chart.size, chart.margins
        width, height = chart.width, below + plot_height + above
        self._figure.set_size_inches(width, height)
        axes.set_position((left / width, below / height, plot_width / width, plot_height / height))
        # For ids that repeat from run to run, but not within a page.
        matplotlib.rcParams["svg.hashsalt"] = chart.name
        chart.draw(axes)

    def _add_legend(self, chart: Chart) -> None:
        if not chart.keys:
            return
        handles = [
            Line2D(
                [],
                [],
                color=key.colour,
                marker=key.marker,
                linestyle="",
                markeredgewidth=1.2 if key.marker in "|_" else 0,
            )
            if key.marker
            else Patch(
                facecolor="white" if key.hatch else key.colour,
                edgecolor=key.colour,
                hatch=key.hatch,
            )
            for key in chart.keys
        ]
        # A leading underscore would hide a label.
        labels = [" " + shortened(key.label, 80) for key in chart.keys]
        columns = max(1, int(chart.width / (0.2 + CHARACTER * max(map(len, labels)))))
        place: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "handletextpad": 0.2,
        }
        self._figure.legend(
            handles, labels, ncols=columns, frameon=False, handlelength=1.2, **place
        )


@contextmanager
def open_canvas() -> Iterator[Canvas]:
    """The user's own matplotlib settings neither reach the charts nor are changed by them."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Canvas()


def save_charts(charts: Iterable[Chart], folder: Path, suffix: str) -> list[Path]:
    """Write each chart to a file of its name."""
    paths = []
    with open_canvas() as canvas:
        for chart in charts:
            paths.append(folder / f"{chart.name}.{suffix}")
            write_atomically(paths[-1], canvas.file_content(chart, suffix))
    return paths
