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
from pipebench.incremental.blocks import copy_exactly
from pipebench.incremental.bound_kernels import BoundKernels, bind_kernels, rise_of, run
from pipebench.incremental.by_volume.grid import bind_volume_kernels
from pipebench.incremental.rows import Row
from pipebench.incremental.state import Floats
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
    """A schedule whose pipes can be changed one at a time, from Python or compiled code.

    `draft_of` makes one, which belongs to one thread. A *limit* is a tank, or after the tanks a
    check of `checks_of(instance)`. The arrays follow the draft, and only `weights` may be changed.

    By volume, rows are decoded as a problem decodes lots. The limits after the tanks are then the
    breaches of each pipe, blender and area, and `brought` leaves out blending.

    Attributes:
        lots: What each pipe pumps in each period.
        delivered: What comes out of each pipe in each period.
        found: For each limit, the tank's periods outside or the check's result.
        weights: For each limit, the penalty that `rise` uses.
        brought: By tank and period, what `Tables.least` and `Tables.most` bound. Ignore its columns
            past the horizon.
        best: The best schedule tried: feasible first, then by fitness, then by stops.
    """

    lots: Lots
    delivered: Lots
    found: Floats
    weights: Floats
    brought: Floats
    best: Lots
    kernels: BoundKernels

    def figures(self) -> Figures:
        """Give the figures of the schedule that is held. It costs no evaluation."""
        return _figures(self.kernels.held, self.kernels.unit)

    def attempt(self, pipe: int, row: ArrayLike) -> Figures:
        """Try another row for one pipe. It is one evaluation, and changes nothing until `keep`.

        Args:
            pipe: The pipe's index.
            row: A product's number or 0 for each period, negative for a lot that goes backward.

        Returns:
            The figures that the schedule would have.

        Raises:
            BudgetExhausted: If no evaluation is left.
            PluginError: If the pipe or the row does not fit the instance.
        """
        self.rise(pipe, row, np.inf, 0.0)
        return _figures(self.kernels.tried, self.kernels.unit)

    def rise(self, pipe: int, row: ArrayLike, allowed: float, stop_price: float) -> float:
        """Try a row as `attempt` does, but give up as soon as it is sure to cost too much.

        Energy is the fitness with `weights` as its penalties, plus a price on stops.

        Args:
            pipe: The pipe's index.
            row: Its new row.
            allowed: The rise in energy at which to give up, which saves most of the work.
            stop_price: The energy of one stop.

        Returns:
            The rise in energy, or infinity if it gave up.
        """
        _take(self.kernels.row, row)
        return rise_of(self.kernels.score, pipe, float(allowed), float(stop_price), True)

    def keep(self) -> None:
        """Make the change that was last tried.

        Raises:
            PluginError: If none was tried, or `rise` gave up on it.
        """
        run(self.kernels.keep)

    def mark(self) -> None:
        """Remember the schedule that is held, for `revert`. It replaces any earlier mark."""
        for pipe in range(len(self.lots)):
            _take(self.kernels.marked[pipe], self.lots[pipe])

    def revert(self) -> None:
        """Go back to the marked schedule, or else to the first one held. It costs no evaluation.

        `weights` and `best` stay as they are, and so does the mark.
        """
        _revert(self.kernels, self.lots)

    def hold(self, schedule: Schedule | Lots) -> None:
        """Hold another schedule, which is one evaluation. Call it from Python.

        Args:
            schedule: The schedule, or its array by pipe and period.

        Raises:
            BudgetExhausted: If no evaluation is left.
            PluginError: If it does not fit the instance.
        """
        kernels = self.kernels
        lots = schedule.to_array() if hasattr(schedule, "to_array") else np.asarray(schedule)
        if lots.shape != self.best.shape:
            raise PluginError(f"it gave a draft lots of shape {lots.shape}, not {self.best.shape}")
        run(kernels.afford)
        for pipe in np.flatnonzero((lots != self.lots).any(axis=1)).tolist():
            _put(kernels, pipe, lots[pipe])
        run(kernels.score_all)
        self.attempt(0, lots[0])

    def __reduce__(self) -> NoReturn:
        raise TypeError("a draft cannot be copied: make another with draft_of")


def draft_of(problem: Problem, schedule: Schedule | Lots | None = None) -> Draft:
    """Make a draft, whose attempts are the problem's evaluations and count among its finds.

    Args:
        problem: The problem to spend.
        schedule: The schedule to `hold`, at one evaluation. Without one, no pipe pumps.

    Returns:
        The draft.

    Raises:
        BudgetExhausted: If there is a schedule, and no evaluation is left.
    """
    bind = bind_volume_kernels if problem.instance.by_volume else bind_kernels
    periods, (kernels, state, best) = problem.instance.periods, bind(problem)
    draft = Draft(
        lots=_read_only(state.pumped[:, :periods]),
        delivered=_read_only(state.delivered[:, :periods]),
        found=_read_only(state.found),
        weights=state.weights,
        brought=_read_only(state.brought),
        best=_read_only(best),
        kernels=kernels,
    )
    run(kernels.score_all)
    _put(kernels, 0, draft.lots[0])  # no change, which adds up the fitness
    if schedule is not None:
        draft.hold(schedule)
        draft.mark()
    return draft


@compiled(allocates=False, inline=True)
def _put(kernels: BoundKernels, pipe: int, row: ArrayLike) -> None:
    """Change a pipe without counting."""
    _take(kernels.row, row)
    rise_of(kernels.score, pipe, np.inf, 0.0, False)
    run(kernels.keep)


@compiled(allocates=False, inline=True)
def _revert(kernels: BoundKernels, lots: Lots) -> None:
    for pipe in range(len(lots)):
        for period in range(lots.shape[1]):
            if lots[pipe, period] != kernels.marked[pipe, period]:
                _put(kernels, pipe, kernels.marked[pipe])
                break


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


_NO_ROW = (
    "it gave a draft something that is no row: "
    "a row has one product's number, or 0, for each period"
)


@overload(_take, jit_options=_INLINED)
def _take_compiled(target, row):  # type: ignore[no-untyped-def]
    def take(target, row):  # type: ignore[no-untyped-def]
        if len(row) != len(target):
            raise PluginError(_NO_ROW)
        for period in range(np.uint64(len(target))):
            lot = target[period] = row[period]
            if np.int8(lot) != lot:
                raise PluginError(_NO_ROW)

    def take_bytes(target, row):  # type: ignore[no-untyped-def]
        if len(row) != len(target):
            raise PluginError(_NO_ROW)
        copy_exactly(target, 0, row, 0, len(row))

    return take_bytes if row == types.int8[::1] else take


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    view = array.view()
    view.flags.writeable = False
    return view


class _DraftType(types.NamedTuple):  # type: ignore[misc]
    """A type of its own, or the methods would hide the fields of every other named tuple."""


register_model(_DraftType)(models.TupleModel)


@typeof_impl.register(Draft)  # type: ignore[untyped-decorator]
def _type_of(draft: Draft, context: Any) -> Any:
    """The same type whether or not the rows happen to be contiguous, so that it compiles once."""
    lots, delivered, *others = (typeof_impl(each, context) for each in draft)
    return _DraftType([lots.copy(layout="A"), delivered.copy(layout="A"), *others], Draft)


def _offer_to_compiled_code(method: Callable[..., Any]) -> None:
    typer = wraps(method)(lambda *_, **__: method)
    overload_method(_DraftType, method.__name__, strict=False, jit_options=_INLINED)(typer)


for _method in (Draft.figures, Draft.attempt, Draft.rise, Draft.keep, Draft.mark, Draft.revert):
    _offer_to_compiled_code(_method)
