"""Fills a template. Everything is escaped but the charts, whose text matplotlib has escaped."""

from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pipebench.formats.output import write_atomically
from pipebench.report.figures.canvas import open_canvas
from pipebench.report.terminal import cell_text, counted, figure_columns, visible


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
    environment.filters.update(cell=cell_text, counted=counted)
    environment.globals.update(figure_columns=figure_columns, version=version("pipebench"))
    with open_canvas() as canvas:
        environment.filters["svg"] = lambda chart: Markup(canvas.inline_svg(chart))
        return environment.get_template(template).render(content)
