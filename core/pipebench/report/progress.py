"""A progress bar. It goes to standard error, and only to a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    ProgressColumn,
    Task,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)
from rich.text import Text

from pipebench.report.terminal import make_console
from pipebench.simulation.compiling.under_way import being_compiled


def compiling_note() -> str:
    """What is being compiled at this moment, in words; empty if nothing is."""
    names = being_compiled()
    return names and f"Compiling {names}, for this first use."


class _CompilingColumn(ProgressColumn):
    def render(self, task: Task) -> Text:
        return Text(compiling_note(), no_wrap=True, overflow="ellipsis")


@contextmanager
def progress_bar(what: str, *, hidden: bool = False) -> Iterator[Callable[[int, int, str], None]]:
    """Show a bar, and yield a function that takes how many are done, of how many, and a remark."""
    console = make_console(stderr=True)
    if hidden or not console.is_terminal:
        yield lambda *_: None
        return
    columns = (
        *(what, BarColumn(), MofNCompleteColumn()),
        *(TimeElapsedColumn(), "spent,", TimeRemainingColumn(), "left"),
        TextColumn("{task.description}", markup=False),
        _CompilingColumn(),
    )
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, refresh_per_second=4
    ) as progress:
        task = progress.add_task("", total=None)

        def show(done: int, total: int, remark: str) -> None:
            if progress.tasks[0].total is None:  # earlier work must not count towards the speed
                progress.reset(task, total=total, completed=done)
            progress.update(task, completed=done, description=remark)

        yield show
