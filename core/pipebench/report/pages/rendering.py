"""Fills a template. Everything is escaped but the charts, whose text matplotlib has escaped."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pipebench.formats.output import write_atomically
from pipebench.report import palette
from pipebench.report.terminal import cell_text, counted, figure_columns, visible

if TYPE_CHECKING:
    from pipebench.report.figures.canvas import Canvas

_VARIABLES = {
    palette.INK: "ink",
    palette.MUTED: "muted",
    palette.RULE: "rule",
    palette.PANEL: "panel",
    palette.FAULT: "bad",
    "#ffffff": "paper",
}
_TOO_DARK = 0.37  # the lightness below which a colour is lost on the dark theme's paper


def write_page(template: str, path: str | Path, **content: object) -> None:
    write_atomically(path, render(template, **content))


def render(template: str, **content: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(cell=cell_text, counted=counted, themed=themed)
    environment.globals.update(figure_columns=_figure_columns, version=version("pipebench"))
    with ExitStack() as stack:

        @cache
        def canvas() -> "Canvas":
            """Only a page with such a chart waits for matplotlib."""
            from pipebench.report.figures.canvas import open_canvas

            return stack.enter_context(open_canvas())

        environment.filters["svg"] = lambda chart: Markup(_themed_svg(canvas().inline_svg(chart)))
        return environment.get_template(template).render(content)


def themed(code: str) -> str:
    """A colour of the palette as CSS that suits both the light and the dark theme."""
    if code in _VARIABLES:
        return f"var(--{_VARIABLES[code]})"
    if code.startswith("#") and code != "#000000" and palette.lightness(code) < _TOO_DARK:
        return f"light-dark({code}, color-mix(in oklab, {code} 60%, white))"
    return code


def _figure_columns(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[bool]:
    """A blank does not keep a column from being one of figures."""
    return figure_columns(headings, [[0 if cell is None else cell for cell in row] for row in rows])


def _themed_svg(svg: str) -> str:
    def restyle(tag: re.Match[str]) -> str:
        return re.sub(r"(?<=: )#[0-9a-f]{6}", lambda code: themed(code[0]), tag[0])

    return re.sub(r'<\w[^<>]* style="[^"]*"', restyle, svg)
