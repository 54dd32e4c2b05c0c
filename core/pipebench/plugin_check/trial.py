"""What every kind of plugin is held to: it ends, raises nothing, and takes its randomness from its seed alone."""

import ctypes
import random
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

from pipebench.errors import InputError, PluginError
from pipebench.plugin_system.setting import explain, place_of
from pipebench.simulation.clock import search_clock

PATIENCE_SECONDS = 30.0

_CORE = Path(__file__).parents[1]
_GLOBAL = "it uses the global random state of `numpy.random` or `random`; draw from the `rng` that it is given"
_UNREPEATABLE = (
    "the same seed gave two results; draw only from the `rng` that it is given, and keep nothing between runs"
)


@dataclass(frozen=True)
class Trial:
    """One use of a plugin. `play` builds it afresh, and raises `PluginError` where it breaks its kind's contract.

    What `play` returns must follow from the generator. None stands for a result that the clock decided.
    """

    place: str
    play: Callable[[Generator], object]


class _Hung(BaseException):
    """No `Exception`, so that a plugin that swallows those is still stopped."""


def hold_to(trials: Iterable[Trial]) -> tuple[list[str], list[str]]:
    """One sentence for each different failure, where it first showed, and one for each reason to decline a trial."""
    failures: dict[object, str] = {}
    declined: dict[str, str] = {}
    accepted = False
    for seed, trial in enumerate(trials):
        try:
            with _patience():
                complaint = _randomness(trial, seed)
        except _Hung as error:
            hung = f"it was still running after {PATIENCE_SECONDS:g} s ({place_of(error)}), and was stopped"
            failures[_Hung] = f"On {trial.place}, {hung}."
            break
        except (Exception, SystemExit) as error:
            raised_at = traceback.extract_tb(error.__traceback__)[-1]
            if isinstance(error, InputError) and not Path(raised_at.filename).is_relative_to(_CORE):
                declined.setdefault(str(error), f"On {trial.place}, it declines: {error}.")
            else:
                cause = explain(error) if isinstance(error, PluginError) else f"it raised {explain(error)}"
                failures.setdefault((raised_at.filename, raised_at.lineno), f"On {trial.place}, {cause}.")
        else:
            accepted = True
            if complaint:
                failures.setdefault(complaint, f"On {trial.place}, {complaint}.")
    if declined and not accepted:
        failures[InputError] = "It declines every network."
    return list(failures.values()), list(declined.values())


def _randomness(trial: Trial, seed: int) -> str | None:
    """The global state is judged on the second play, because a library may draw from it as it is first imported."""
    first, _ = _play(trial, seed, global_seed=20_070_301)
    second, drew = _play(trial, seed, global_seed=20_070_302)
    if drew:
        return _GLOBAL
    return None if first is None or second is None or first == second else _UNREPEATABLE


def _play(trial: Trial, seed: int, global_seed: int) -> tuple[object, bool]:
    def global_state() -> object:
        _, key, position, *_ = np.random.get_state()
        return np.asarray(key).tobytes(), position, random.getstate()

    callers = np.random.get_state(), random.getstate()
    np.random.seed(global_seed)
    random.seed(global_seed)
    try:
        before = global_state()
        return trial.play(np.random.default_rng(seed)), global_state() != before
    finally:
        np.random.set_state(callers[0])
        random.setstate(callers[1])


@contextmanager
def _patience() -> Iterator[None]:
    """Interrupt Python code that hangs. Unlike an alarm signal, this works in any thread and on Windows."""
    thread, deadline, done = threading.get_ident(), search_clock() + PATIENCE_SECONDS, threading.Event()

    def wait() -> None:
        while not done.wait(0.1):
            if search_clock() > deadline:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Hung))
                return

    threading.Thread(target=wait, daemon=True).start()
    try:
        yield
    finally:
        done.set()
