"""A comparison in the terminal: the verdict, a table, and whatever qualifies them."""

from collections.abc import Iterable, Sequence
from itertools import islice

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import listed
from pipebench.errors import InputError
from pipebench.experiment.storing.instances import without_absent_rules
from pipebench.report.comparison.ablation import ablation_verdict
from pipebench.report.comparison.names import TableName
from pipebench.report.comparison.section import GUTTER, Bold, Section
from pipebench.report.comparison.tables import main_table, sections
from pipebench.report.comparison.words import (
    algorithm_remarks,
    failure_remarks,
    label_remarks,
    record_remarks,
    short_names,
)
from pipebench.report.schedule.console import print_faults
from pipebench.report.terminal import make_console, table, visible
from pipebench.simulation.replay import replay

_MOST_FAULTS = 8
_DISPENSABLE = ("stops", "volume m³", "interfaces")  # of the main table, in a narrow terminal
_MOST_REMARKS = 4  # of each kind, unless all tables are asked for


def print_comparison(
    comparison: Comparison, console: Console | None = None, tables: Sequence[str] = ()
) -> None:
    """Print the verdict with these tables, or else with the main one."""
    console = console or make_console()
    whole, charts = TableName.ALL in tables, console.encoding == "utf-8"
    chosen, missing = dict[TableName, Section](), []
    for name in tables or [main_table(comparison)]:
        try:
            chosen |= sections(comparison, [name], charts=charts)
        except InputError as error:  # the verdict on finished runs is worth having all the same
            missing.append(f"warning: {error}")
    shown = [_narrowed(each, console.width) for each in chosen.values()]
    if not tables and not shown[0].groups:
        shown = [shown[0].trimmed(console.width, _DISPENSABLE)]
    too_wide = any(each.width > console.width for each in shown)
    short = short_names(comparison) if too_wide else {}

    ablating = list(chosen) == [TableName.ABLATION]
    console.print(ablation_verdict(comparison) if ablating else comparison.verdict, style="bold")
    _print_lines(console, _first(record_remarks(comparison), whole), "bold green")
    _print_lines(console, (f"warning: {warning}" for warning in comparison.warnings), "yellow")
    stand_ins = (f"{name} = {label}" for label, name in short.items())
    _print_lines(console, [*label_remarks(comparison), *([] if ablating else stand_ins)])
    for section in shown:
        print_section(console, section.renamed(short))
    _print_lines(console, missing, "yellow")
    _print_lines(console, _first(algorithm_remarks(comparison), whole))
    contests = comparison.contests
    if len(contests) > 1 and not whole:  # the table already shows who missed where
        hopeless = (each for each in contests if not any(s.feasible for s in each.samples))
        contests = tuple(islice(hopeless, 1))
    for contest in () if ablating else contests:
        _print_near_miss(console, contest)
    _print_lines(console, failure_remarks(comparison), "red")
    if console.is_terminal and not tables:
        _print_lines(console, ["For more, add --table all, or --html FILE for a page."], "dim")


def print_section(console: Console, section: Section) -> None:
    console.print()
    console.print(section.title, style="bold")
    for number, part in enumerate(section.split(console.width)):
        console.line(min(number, 1))
        console.print(_table(part))
    for note in section.notes:
        console.print(note, style="dim")


def _first(remarks: Iterable[str], whole: bool) -> list[str]:
    every = list(remarks)
    if whole or len(every) <= _MOST_REMARKS + 1:
        return every
    more = len(every) - _MOST_REMARKS
    return [*every[:_MOST_REMARKS], f"--table all has {more:,} more such lines."]


def _narrowed(section: Section, width: int) -> Section:
    """Where a table is too wide, each instance gets a line of its own in place of a column."""
    if section.headings[0] != "instance" or section.groups or section.width <= width:
        return section
    rows = []
    for instance, *cells in section.rows:
        rows += [[f"{instance}:", *[""] * (len(cells) - 1)], cells] if instance else [cells]
    return section._replace(headings=section.headings[1:], rows=rows)


def _table(section: Section) -> Table:
    """rich cannot span columns, so those that share a heading are set as one."""
    widths, spans = section.widths, section.spans

    def joined(row: Sequence[str], span: Sequence[int]) -> Text:
        text = Text()
        for at in span:
            if len(span) > 1:
                gutter = GUTTER if at > span[0] else 1
                text.append(" " * (gutter + widths[at] - cell_len(row[at])))
            text.append(visible(row[at]), "bold" if isinstance(row[at], Bold) else "")
        return text

    headings = [joined(section.headings, span).plain for _, span in spans]
    if section.groups:
        named = zip((name for name, _ in spans), headings, strict=True)
        headings = [f"{name and ' '}{name}\n{below}" for name, below in named]
    result = table(headings, ([joined(row, span) for _, span in spans] for row in section.rows))
    for column, (_, span) in zip(result.columns, spans, strict=True):
        column.justify = "right" if len(span) == 1 and section.figures[span[0]] else "left"
    if section.summary:
        result.rows[-section.summary - 1].end_section = True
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
        missed = f"{listed(list(misses))} found nothing feasible for {contest.label}."
        _print_lines(console, [f"{missed} {whose} fails here:"], "red")
        print_faults(
            console,
            replay(without_absent_rules(contest.instance), misses[closest].schedule),
            _MOST_FAULTS,
        )


def _print_lines(console: Console, lines: Iterable[str], style: str | None = None) -> None:
    if text := "\n".join(lines):
        console.print()
        console.print(text, style=style)
