"""The best schedule for one instance within a time limit, with nothing to tune."""

import signal
import threading
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

from pipebench.errors import InputError
from pipebench.experiment.executing.execution import usable_cores
from pipebench.instances.catalog import load_instance
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import load_plugins
from pipebench.search.budget import DEFAULT_SECONDS, Budget
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.single_run.search import search

_SPEC = "portfolio:directions={}"


def solve(
    instance: Instance | str | Path,
    *,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
    fixed_directions: bool = False,
    jobs: int | None = None,
    plugins: Iterable[Path | str] = (),
    watch: Callable[[Problem], None] = lambda _: None,
) -> Result:
    """Search on `jobs` cores, or all, until the time is up or the result is proved. Ctrl-C gives the best so far.

    `watch` is shown the problem when the search begins.
    """
    budget, plugins = Budget(seconds=seconds), tuple(plugins)
    if seed < 0 or (jobs is not None and jobs < 1):
        raise InputError(f"seed must be at least 0, not {seed}" if seed < 0 else f"jobs must be at least 1, not {jobs}")
    registry = load_plugins(plugins)
    recipe = registry.recipe(_SPEC.format("fixed" if fixed_directions else "free"))
    if not isinstance(instance, Instance):
        instance = load_instance(instance, plugins=plugins)

    with ExitStack() as stack:

        def begin(problem: Problem) -> None:
            if threading.current_thread() is threading.main_thread():
                stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, lambda *_: problem.stop()))
            watch(problem)

        simulator = registry.setting("simulator", "compiled")
        return search(instance, recipe, simulator, budget, seed, threads=jobs or usable_cores(), watch=begin)
