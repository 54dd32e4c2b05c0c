"""The console and the tables that every command prints with."""

import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from pipebench.model.numbers import readable

_UNCUT = 1_000_000
_FIGURE = re.compile(r"[-+−<>≤≥]? ?\d[\d\s,.%/()\[\]×±–+e-]*(m³|h|s|ms)?|[–-]?")


class _PlainConsole(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(visible(text), **options)


class _Table(Table):
    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Segment]:
        """Without the spaces that pad each line to the longest, which a pager would wrap."""
        parts = super().__rich_console__(console, options)
        for line in Segment.split_lines(part for part in parts if isinstance(part, Segment)):
            length = cell_len("".join(segment.text for segment in line).rstrip())
            yield from (*Segment.adjust_line_length(line, length), Segment.line())


def make_console(stderr: bool = False) -> Console:
    """A console that prints text as it is, and neither wraps nor colours what is piped."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
        stream.reconfigure(errors="backslashreplace")
    terminal = stream.isatty()
    return _PlainConsole(
        stderr=stderr,
        force_terminal=terminal,
        force_jupyter=False,
        width=None if terminal else _UNCUT,
        height=None if terminal else _UNCUT,
        markup=False,
        emoji=False,
        highlight=False,
    )


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> Table:
    """A table of strings, `Text`, numbers or None. Columns of figures are set to the right."""
    cells = [
        [value if isinstance(value, Text) else cell_text(value) for value in row] for row in rows
    ]
    heading = (
        Text(visible(title), "bold", justify="default", no_wrap=True, overflow="ignore")
        if title
        else None
    )
    result = _Table(
        title=heading, title_justify="default", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False
    )
    result.padding = (0, 1, 0, 0)
    for name, figures in zip(headings, figure_columns(headings, cells), strict=True):
        result.add_column(name, justify="right" if figures else "left", overflow="fold")
    for row in cells:
        result.add_row(*row)
    return result


def print_listings(
    console: Console,
    listings: Iterable[tuple[str, Sequence[str], Sequence[Sequence[object]]]],
    most: int | None = None,
) -> None:
    """Print each title, headings and rows as a table, or only its first `most` rows."""
    for title, headings, rows in listings:
        console.print()
        console.print(table(headings, rows[:most], title))
        if most is not None and len(rows) > most:
            console.print(f"… and {len(rows) - most:,} more")


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | Fraction) or (
        isinstance(value, float) and abs(value) < float("inf")
    ):
        return readable(value)
    return "–" if value is None else str(value)


def figure_columns(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[bool]:
    """Which columns hold only figures and blanks."""
    return [
        all(_FIGURE.fullmatch(str(row[column])) for row in rows) for column in range(len(headings))
    ]


def visible(text: str) -> str:
    """The text with each control character spelt out, so that none can steer the terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(c if c == "\n" or c.isprintable() else repr(c)[1:-1] for c in text)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
