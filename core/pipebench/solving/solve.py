"""The best schedule for one instance within a time limit, with nothing to tune."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.experiment.executing.execution import usable_cores
from pipebench.instances.catalog import load_instance
from pipebench.model.instance import Instance
from pipebench.model.numbers import exact, readable
from pipebench.model.plan import as_plan
from pipebench.model.schedule import Schedule
from pipebench.plugin_system.registry import PluginSources, listed_plugins, load_plugins
from pipebench.search.budget import DEFAULT_SECONDS, Budget
from pipebench.search.problem import Problem
from pipebench.solving.anchor import Anchor, default_price
from pipebench.solving.answer import Answer
from pipebench.solving.front import with_front
from pipebench.solving.planning import Planning
from pipebench.solving.session import Session


def solve(
    instance: Instance | str | Path,
    *,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
    fixed_directions: bool = False,
    jobs: int | None = None,
    plugins: PluginSources = (),
    watch: Callable[[Problem], None] = lambda _: None,
    front: bool = False,
    plan: Schedule | None = None,
    keep_hours: Fraction | float = 0,
    change_price: Fraction | float | None = None,
    look_ahead_days: Fraction | float = 0,
) -> Answer:
    """Search on `jobs` cores, or all, until the time is up or the result is proved. Ctrl-C gives the best so far.

    With `front`, it looks for the least volume at each number of interfaces.
    Given a `plan`, it keeps that plan's first `keep_hours` and its fixed lots, and pays `change_price` for each other
    pipe and period that it changes. `look_ahead_days` past the horizon count as a goal. `watch` is shown the problem
    when the search begins.
    """
    Budget(seconds=seconds)
    if seed < 0 or (jobs is not None and jobs < 1):
        raise InputError(
            f"seed must be at least 0, not {seed}"
            if seed < 0
            else f"jobs must be at least 1, not {jobs}"
        )
    registry = load_plugins(plugins := listed_plugins(plugins))
    if not isinstance(instance, Instance):
        instance = load_instance(instance, plugins=plugins)
    ahead = math.ceil(
        24 * _amount("the days to look ahead", look_ahead_days) / instance.period_hours
    )
    if front and (plan is not None or ahead):
        raise InputError(
            "a front is of the instance alone: it takes no plan to start from, and no look-ahead"
        )
    planning = Planning(instance, _anchor(instance, plan, keep_hours, change_price), ahead)
    with ExitStack() as cleanup:
        session = Session(
            registry, seconds, seed, fixed_directions, front, jobs or usable_cores(), watch, cleanup
        )
        answer = planning.answer(session)
    return with_front(answer) if front else answer


def _anchor(
    instance: Instance,
    plan: Schedule | None,
    keep_hours: Fraction | float,
    price: Fraction | float | None,
) -> Anchor | None:
    if plan is None:
        if keep_hours or price is not None:
            raise InputError("hours to keep and a price on changes need a plan to start from")
        return None
    price = default_price(instance) if price is None else _amount("the price of a change", price)
    return Anchor.of(instance, as_plan(plan), _amount("the hours to keep", keep_hours), price)


def _amount(name: str, value: Fraction | float) -> Fraction:
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if number < 0:
        raise InputError(f"{name} must be at least 0, not {readable(number)}")
    return number
