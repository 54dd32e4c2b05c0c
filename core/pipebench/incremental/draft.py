"""A schedule that is held with its score, so that a change to one pipe is cheap to try."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numba import types
from numba.extending import models, overload, overload_method, register_model, typeof_impl
from numpy.typing import ArrayLike, NDArray

from pipebench.errors import PluginError
from pipebench.incremental import state as arrays
from pipebench.incremental.rows import Row
from pipebench.incremental.state import Floats
from pipebench.incremental.works import Works, rise_of, run, works_of
from pipebench.model.schedule import Lots, Schedule
from pipebench.search.problem import Problem
from pipebench.simulation.compiler import compiled
from pipebench.simulation.compiling.internals import CalleePipeline

_INLINED = {"_nrt": False, "forceinline": True, "pipeline_class": CalleePipeline}


class Figures(NamedTuple):
    """A schedule's figures, as in `Score`, in plain numbers."""

    fitness: float
    volume: float
    interfaces: int
    violation: float
    stops: int
    breaches: int
    feasible: bool


class Draft(NamedTuple):
    """A schedule whose pipes can be changed one at a time, from Python or compiled code, by one thread.

    `lots` has what each pipe pumps in each period, and `delivered` what comes out. They follow the draft, read-only.
    A *limit* is a tank, or after the tanks a check of `checks_of(instance)`. For each, `found` has the tank's periods
    outside or the check's result, and `weights` has the penalty that `rise` uses, which a search may change.
    `brought` is, by tank and period, what `Tables.least` and `Tables.most` bound; ignore its columns past the horizon.
    `best` is the best schedule tried: feasible first, then by fitness, then by stops.
    """

    lots: Lots
    delivered: Lots
    found: Floats
    weights: Floats
    brought: Floats
    best: Lots
    works: Works

    def figures(self) -> Figures:
        """Those of the schedule that is held."""
        return _figures(self.works.held, self.works.unit)

    def attempt(self, pipe: int, row: ArrayLike) -> Figures:
        """The figures if a pipe pumped this row instead. It is one evaluation, and changes nothing until `keep`."""
        self.rise(pipe, row, np.inf, 0.0)
        return _figures(self.works.tried, self.works.unit)

    def rise(self, pipe: int, row: ArrayLike, allowed: float, stop_price: float) -> float:
        """An attempt that gives the rise in energy: the fitness with `weights` as its penalties, and a price on stops.

        It gives up, with infinity, once the rise is sure to reach `allowed`. That saves most of the work.
        """
        _take(self.works.row, row)
        return rise_of(self.works.score, pipe, float(allowed), float(stop_price), True)

    def keep(self) -> None:
        """Make the change that was last tried."""
        run(self.works.keep)

    def hold(self, schedule: Schedule | Lots) -> None:
        """Hold another schedule, which is one evaluation. This method is for Python alone."""
        works, lots = (
            self.works,
            schedule.to_array() if isinstance(schedule, Schedule) else np.asarray(schedule),
        )
        if lots.shape != self.best.shape:
            raise PluginError(f"it gave a draft lots of shape {lots.shape}, not {self.best.shape}")
        run(works.afford)
        for pipe in np.flatnonzero((lots != self.lots).any(axis=1)).tolist():
            self._put(pipe, lots[pipe])
        run(works.judge)
        self.attempt(0, lots[0])

    def _put(self, pipe: int, row: ArrayLike) -> None:
        """Change a pipe without counting."""
        _take(self.works.row, row)
        rise_of(self.works.score, pipe, np.inf, 0.0, False)
        self.keep()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a draft cannot be copied: make another with draft_of")


def draft_of(problem: Problem, schedule: Schedule | Lots | None = None) -> Draft:
    """A draft in which no pipe pumps, or that `hold`s this schedule.

    Each attempt is one of the problem's evaluations, and raises `BudgetExhausted` when there is none left. What the
    attempts find is entered in the problem's books.
    """
    periods, (works, state, best) = problem.instance.periods, works_of(problem)
    draft = Draft(
        lots=_read_only(state.pumped[:, :periods]),
        delivered=_read_only(state.delivered[:, :periods]),
        found=_read_only(state.found),
        weights=state.weights,
        brought=_read_only(state.brought),
        best=_read_only(best),
        works=works,
    )
    run(works.judge)
    draft._put(0, draft.lots[0])  # no change, which adds up the fitness
    if schedule is not None:
        draft.hold(schedule)
    return draft


@compiled(allocates=False, inline=True)
def _figures(totals: Floats, unit: float) -> Figures:
    return Figures(
        float(totals[arrays.FITNESS]),
        float(totals[arrays.VOLUME] * unit),
        int(totals[arrays.INTERFACES]),
        float(totals[arrays.VIOLATION] * unit),
        int(totals[arrays.STOPS]),
        int(totals[arrays.BREACHES]),
        not (totals[arrays.PERIODS_OUTSIDE] or totals[arrays.BREACHES]),
    )


def _take(target: Row, row: ArrayLike) -> None:
    lots = np.asarray(row)
    if lots.shape != target.shape or (
        lots.dtype != np.int8 and (lots.astype(np.int8) != lots).any()
    ):
        raise PluginError(_NO_ROW)
    target[:] = lots


_NO_ROW = "it gave a draft something that is no row: a row has one product's number, or 0, for each period"


@overload(_take, jit_options=_INLINED)
def _take_compiled(target, row):  # type: ignore[no-untyped-def]
    def take(target, row):  # type: ignore[no-untyped-def]
        if len(row) != len(target):
            raise PluginError(_NO_ROW)
        for period in range(np.uint64(len(target))):
            lot = target[period] = row[period]
            if np.int8(lot) != lot:
                raise PluginError(_NO_ROW)

    return take


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view


class _DraftType(types.NamedTuple):  # type: ignore[misc]
    """A type of its own, or the methods would hide the fields of every other named tuple."""


register_model(_DraftType)(models.TupleModel)


@typeof_impl.register(Draft)  # type: ignore[untyped-decorator]
def _type_of(draft: Draft, context: Any) -> Any:
    """Rows are cut from padded ones, but at some sizes are contiguous all the same: that must not compile anew."""
    lots, delivered, *others = (typeof_impl(each, context) for each in draft)
    return _DraftType([lots.copy(layout="A"), delivered.copy(layout="A"), *others], Draft)


def _offer_to_compiled_code(method: Callable[..., Any]) -> None:
    typer = wraps(method)(lambda *_, **__: method)
    overload_method(_DraftType, method.__name__, strict=False, jit_options=_INLINED)(typer)


for _method in (Draft.figures, Draft.attempt, Draft.rise, Draft.keep):
    _offer_to_compiled_code(_method)
