"""A progress bar. It goes to standard error, and only to a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from pipebench.report.terminal import make_console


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
