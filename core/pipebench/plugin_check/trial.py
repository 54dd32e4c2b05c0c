"""The checks for every kind of plugin: it ends, raises nothing, and follows its seed."""

import ctypes
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from numpy.random import Generator

from pipebench.errors import InputError, PluginError
from pipebench.plugin_check.chance import complaint_about
from pipebench.plugin_system.setting import explain, place_of
from pipebench.search.budget import Budget, Spending
from pipebench.simulation import tally
from pipebench.simulation.clock import search_clock

PATIENCE_SECONDS = 30.0

_CORE = Path(__file__).parents[1]
_ALARM = 0.1  # of the budget, as in the verdict
_FEW = 10
_TALLIED = (
    "A run tallies what is not scored through the {} beside its budget, and the verdict says so."
)
_RESCORED = 100  # a search that scores its own moves may have its best ones scored again


@dataclass(frozen=True)
class Trial:
    """One use of a plugin.

    `play` builds it afresh, and raises `PluginError` where it breaks its kind's contract. What
    `play` returns must follow from the generator; None stands for a result that the clock decided.
    Scoring beyond `evaluations` is pointed out, unless that is None.
    """

    place: str
    play: Callable[[Generator], object]
    evaluations: int | None = 0


class Caveat(Exception):  # noqa: N818 (a remark, not an error)
    """Ends a trial with a note, where a failure would be too harsh."""


class _Hung(BaseException):
    """No `Exception`, so that a plugin that swallows those is still stopped."""


def run_trials(trials: Iterable[Trial]) -> tuple[list[str], list[str]]:
    """Play the trials. Gives a sentence for each different failure, and one for each note."""
    failures: dict[object, str] = {}
    declined: dict[str, str] = {}
    notes: dict[object, str] = {}
    accepted = False
    for seed, trial in enumerate(trials):
        try:
            with _patience():
                complaint = complaint_about(partial(_tallied, trial, notes), seed)
        except _Hung as error:
            hung = f"it was still running after {PATIENCE_SECONDS:g} s ({place_of(error)})"
            failures[_Hung] = f"On {trial.place}, {hung}, and was stopped."
            break
        except Caveat as caveat:
            notes.setdefault(Caveat, f"On {trial.place}, {caveat}.")
        except (Exception, SystemExit) as error:
            raised_at = traceback.extract_tb(error.__traceback__)[-1]
            if isinstance(error, InputError) and not Path(raised_at.filename).is_relative_to(_CORE):
                declined.setdefault(str(error), f"On {trial.place}, it declines: {error}.")
            else:
                cause = (
                    explain(error)
                    if isinstance(error, PluginError)
                    else f"it raised {explain(error)}"
                )
                failures.setdefault(
                    (raised_at.filename, raised_at.lineno), f"On {trial.place}, {cause}."
                )
        else:
            accepted = True
            if complaint:
                failures.setdefault(complaint, f"On {trial.place}, {complaint}.")
    if declined and not accepted:
        failures[InputError] = "It declines every network."
    return list(failures.values()), [*declined.values(), *notes.values()]


def _tallied(trial: Trial, notes: dict[object, str], rng: Generator) -> object:
    spending = Spending(Budget())
    with tally.counting_in(spending):
        result = trial.play(rng)
    allowed, scored = trial.evaluations, f"it scored {spending.extra:,} schedules"
    if allowed and spending.extra > 2 * allowed + _RESCORED:
        raise PluginError(f"{scored}; score through `problem.evaluate`, which keeps the budget")
    if allowed == 0 and spending.extra:
        notes.setdefault(
            Spending, f"On {trial.place}, {scored} on its own. {_TALLIED.format('`context`')}"
        )
    elif allowed and spending.extra > allowed + max(allowed * _ALARM, _FEW):
        notes.setdefault(
            Spending, f"On {trial.place}, {scored} in all. {_TALLIED.format('`problem`')}"
        )
    return result


@contextmanager
def _patience() -> Iterator[None]:
    """Interrupt Python code that hangs. Unlike a signal, this works in any thread or system."""
    thread, deadline, done = (
        threading.get_ident(),
        search_clock() + PATIENCE_SECONDS,
        threading.Event(),
    )

    def wait() -> None:
        while not done.wait(0.1):
            if search_clock() > deadline:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(_Hung)
                )
                return

    threading.Thread(target=wait, daemon=True).start()
    try:
        yield
    finally:
        done.set()
