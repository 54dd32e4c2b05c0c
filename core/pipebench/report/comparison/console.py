"""A comparison in the terminal: the verdict first, then the tables, and last whatever went wrong."""

import re
from collections.abc import Iterable

from rich.console import Console
from rich.table import Table

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import listed
from pipebench.experiment.storing.instances import without_absent_rules
from pipebench.report.comparison.section import Section
from pipebench.report.comparison.tables import sections
from pipebench.report.comparison.words import (
    algorithm_remarks,
    failure_remarks,
    label_remarks,
    record_remarks,
)
from pipebench.report.schedule.console import print_faults
from pipebench.report.terminal import make_console, table
from pipebench.simulation.replay import replay

_MOST_FAULTS = 8
_LONGEST_NAME = 14


def print_comparison(comparison: Comparison, console: Console | None = None) -> None:
    console = console or make_console()
    console.print(comparison.verdict, style="bold")
    _print_lines(console, record_remarks(comparison), "bold green")
    _print_lines(console, (f"warning: {warning}" for warning in comparison.warnings), "yellow")
    tables = [
        _narrowed(each, console.width)
        for each in sections(comparison, charts=console.encoding == "utf-8")
    ]
    short = _short_names(comparison) if any(each.width > console.width for each in tables) else {}
    _print_lines(
        console,
        [*label_remarks(comparison), *(f"{name} = {label}" for label, name in short.items())],
    )
    for section in tables:
        console.print()
        console.print(section.title, style="bold")
        renamed = section._replace(
            rows=[[short.get(cell, cell) for cell in row] for row in section.rows]
        )
        for number, part in enumerate(renamed.split(console.width)):
            console.print(*[""] * bool(number), _table(part))
        for note in section.notes:
            console.print(note, style="dim")
    _print_lines(console, algorithm_remarks(comparison))
    for contest in comparison.contests:
        _print_near_miss(console, contest)
    _print_lines(console, failure_remarks(comparison), "red")


def _narrowed(section: Section, width: int) -> Section:
    """Where a table is too wide, each instance gets a line of its own in place of a column."""
    if section.headings[0] != "instance" or section.width <= width:
        return section
    rows = []
    for instance, *cells in section.rows:
        rows += [[f"{instance}:", *[""] * (len(cells) - 1)], cells] if instance else [cells]
    return section._replace(headings=section.headings[1:], rows=rows)


def _short_names(comparison: Comparison) -> dict[str, str]:
    """Stand-ins for long SPECs, such as `nsga2 #2`."""
    long = {
        label: n for n, label in enumerate(comparison.algorithms, 1) if len(label) > _LONGEST_NAME
    }
    return {label: f"{re.split(r'[:+ ]', label)[0]} #{number}" for label, number in long.items()}


def _table(section: Section) -> Table:
    result = table(section.headings, section.rows)
    for column, figures in zip(result.columns, section.figures, strict=True):
        column.justify = "right" if figures else "left"
    return result


def _print_near_miss(console: Console, contest: Contest) -> None:
    """Where an algorithm found nothing feasible, what is wrong with the closest schedule."""
    misses = {
        sample.label: sample.best
        for sample in contest.samples
        if sample.best and not sample.feasible
    }
    if misses:
        closest = min(misses, key=lambda label: misses[label].score.fitness)
        whose = (
            "Its closest schedule" if len(misses) == 1 else f"The closest schedule, by {closest},"
        )
        sentence = f"{listed(list(misses))} found nothing feasible for {contest.label}. {whose} fails here:"
        _print_lines(console, [sentence], "red")
        print_faults(
            console,
            replay(without_absent_rules(contest.instance), misses[closest].schedule),
            _MOST_FAULTS,
        )


def _print_lines(console: Console, lines: Iterable[str], style: str | None = None) -> None:
    if text := "\n".join(lines):
        console.print()
        console.print(text, style=style)
