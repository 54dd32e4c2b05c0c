"""A comparison in the terminal: the verdict first, then the tables, and last whatever went wrong."""

from collections.abc import Iterable

from rich.console import Console
from rich.table import Table

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import listed
from pipebench.report.comparison_tables import Section, sections
from pipebench.report.comparison_words import algorithm_remarks, failure_remarks, record_remarks
from pipebench.report.schedule import print_faults
from pipebench.report.terminal import make_console, table
from pipebench.simulation.replay import replay

_MOST_FAULTS = 8
_NAMES = ("algorithm", "found by", "against")


def print_comparison(comparison: Comparison, console: Console | None = None) -> None:
    console = console or make_console()
    console.print(comparison.verdict, style="bold")
    _print_lines(console, record_remarks(comparison), "bold green")
    _print_lines(console, (f"warning: {warning}" for warning in comparison.warnings), "yellow")
    for section in sections(comparison, charts=console.encoding.startswith("utf")):
        console.print()
        console.print(section.title, style="bold")
        console.print(_table(section))
        for note in section.notes:
            console.print(note, style="dim")
    _print_lines(console, algorithm_remarks(comparison))
    for contest in comparison.contests:
        _print_near_miss(console, contest)
    _print_lines(console, failure_remarks(comparison), "red")


def _table(section: Section) -> Table:
    """In a narrow terminal it is the names that fold, never a figure."""
    result = table(section.headings, section.rows)
    for column, heading, figures in zip(result.columns, section.headings, section.figures, strict=True):
        column.justify = "right" if figures else "left"
        column.no_wrap = heading not in _NAMES
    return result


def _print_near_miss(console: Console, contest: Contest) -> None:
    """Where an algorithm found nothing feasible, what is wrong with the closest schedule."""
    misses = {sample.label: sample.best for sample in contest.samples if sample.best and not sample.feasible}
    if misses:
        closest = min(misses, key=lambda label: misses[label].score.fitness)
        whose = "Its closest schedule" if len(misses) == 1 else f"The closest schedule, by {closest},"
        sentence = f"{listed(list(misses))} found nothing feasible for {contest.label}. {whose} fails here:"
        _print_lines(console, [sentence], "red")
        print_faults(console, replay(contest.instance, misses[closest].schedule), _MOST_FAULTS)


def _print_lines(console: Console, lines: Iterable[str], style: str | None = None) -> None:
    if text := "\n".join(lines):
        console.print()
        console.print(text, style=style)
