"""Scores populations of plans by volume."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import fields
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import InputError
from pipebench.model.conversion import AnySchedule, orders_of
from pipebench.model.instance import Instance, weighted_sum
from pipebench.model.limits import MAX_PUMPINGS
from pipebench.model.numbers import common_unit
from pipebench.model.orders import Orders
from pipebench.model.score import Score, Scores
from pipebench.model.stocks import stocks_of
from pipebench.rules import BatchPlan, BatchSize
from pipebench.simulation import tally
from pipebench.simulation.by_volume import population
from pipebench.simulation.by_volume.draft import blank_draft
from pipebench.simulation.by_volume.faults import VolumeFaults, replayed_breaches
from pipebench.simulation.by_volume.layout import RUN, TRACE, Rows, VolumeDraft
from pipebench.simulation.by_volume.plans import as_orders, runs_of
from pipebench.simulation.by_volume.tables import network_of, uncompiled_rules
from pipebench.simulation.faults import Faults
from pipebench.simulation.replay import score

_LARGEST_SURE_LEVEL = 1e8  # m³: up to here, a float's rounding stays well below TRACE
_REMEMBERED_REPLAYS = 512


class VolumeSimulator:
    """The compiled simulator for an instance by volume.

    A plan is an array of `pipebench.kernels.RUN` records, and a population has one more axis in
    front. A run has a `pipe` (its index; blenders follow the pipes), a `start` and an `end` in
    minutes, a `rate` in m³/h, a `product` (from 1), a `feeder` (an index), a `mode` (a
    `pipebench.kernels.Mode`) and `backward` (0 or 1). Runs may come in any sequence. One that does
    not end after it starts is ignored, and one is cut short where the pipe's next begins.

    The figures are the replay's, to rounding, but that a lasting fault may count as another number
    of breaches. A plan that rounding could wrongly call feasible is replayed exactly, and so is
    every plan if the instance has a plugin's rule.

    Args:
        instance: An instance whose model is `"volumes"`.

    Raises:
        InputError: If the instance is by lots.

    Example:
        `simulator.score(simulator.plans([orders])).fitness[0]`
    """

    def __init__(self, instance: Instance) -> None:
        if not instance.by_volume:
            raise InputError(f"{instance.name} is by lots; this simulator needs --model volumes")
        self.instance, self.network = instance, network_of(instance)
        weights = instance.weights
        self._weights = tuple(float(getattr(weights, each.name)) for each in fields(weights))
        self._replays_all = bool(uncompiled_rules(instance))
        self._trusted = _trusted_verdict(instance)
        self._local = threading.local()
        # Many of a population's plans decode to the same orders.
        self._replayed = lru_cache(_REMEMBERED_REPLAYS)(partial(_replayed, instance))

    def __reduce__(self) -> tuple[type["VolumeSimulator"], tuple[Instance]]:
        return type(self), (self.instance,)

    def plans(self, schedules: Iterable[AnySchedule]) -> Rows:
        """Schedules as a population.

        Args:
            schedules: `Orders`, or schedules of lots.

        Returns:
            An array of runs, by schedule and row.

        Raises:
            InputError: If a schedule does not fit the instance.
        """
        rows = []
        for schedule in schedules:
            orders = orders_of(self.instance, schedule)
            orders.check_fits(self.instance)
            rows.append(runs_of(self.instance, orders))
        plans = np.zeros((len(rows), max(map(len, rows), default=0)), RUN)
        for plan, runs in zip(plans, rows, strict=True):
            plan[: len(runs)] = runs
        return plans

    def orders(self, plan: Rows) -> Orders:
        """Decode a plan. This counts as no evaluation.

        Args:
            plan: An array of runs.

        Returns:
            The orders that are scored for it.

        Raises:
            InputError: If a run is malformed.
        """
        return as_orders(self.instance, self._decoded(plan))

    def score(self, plans: Rows) -> Scores:
        """The figures of a population.

        Args:
            plans: An array of runs, by plan and row.

        Returns:
            An entry for each plan.

        Raises:
            InputError: If a run is malformed.
        """
        tally.count(len(plans))
        return self._scores(plans, self._played(plans, with_misses=False)[0])

    def faults(self, plans: Rows) -> Faults:
        """Like `score`, and where each plan fails.

        Args:
            plans: An array of runs, by plan and row.

        Returns:
            The scores, the tanks' misses and the pipes' breaches.

        Raises:
            InputError: If a run is malformed.
        """
        tally.count(len(plans))
        figures, (misses, pipes), _ = self._played(plans, with_misses=True)
        scores, (when, since) = self._scores(plans, figures), misses[1:].astype(np.int64)

        def timed(kept: Rows) -> NDArray[np.bool_]:
            marks = np.zeros((len(kept), *self.instance.shape), np.bool_)
            for index in np.flatnonzero(scores.breaches):
                marks[index] = replayed_breaches(self.instance, self.orders(kept[index]))
            return marks

        untimed = None if self._replays_all else lambda _: pipes
        return VolumeFaults(scores, misses[0], when, since, plans, timed, untimed)

    def _decoded(self, plan: Rows) -> Rows:
        draft = self._played(np.asarray(plan)[None], with_misses=False)[2]
        counts = draft.pipes["orders"][: len(self.network.pipes)]
        return np.concatenate([draft.orders[pipe, :count] for pipe, count in enumerate(counts)])

    def _played(
        self, plans: Rows, *, with_misses: bool
    ) -> tuple[Rows, tuple[Rows, Rows], VolumeDraft]:
        if getattr(plans, "dtype", None) != RUN or plans.ndim != 2:
            raise InputError(
                "plans by volume are an array of pipebench.kernels.RUN, by plan and row"
            )
        plans = np.require(plans, RUN, ["C", "W", "A"])
        figures = np.empty((population.VERDICT + 1, len(plans)))
        misses = np.empty((3, len(plans) * with_misses, len(self.network.tanks)))
        breaching = np.empty((misses.shape[1], len(self.instance.pipes)), np.bool_)
        draft = self._draft(plans.shape[1], 0)
        while True:
            population.score_plans(self.network, draft, plans, figures, misses, breaching)
            verdict = figures[population.VERDICT].max(initial=0)
            if verdict == population.MALFORMED:
                raise InputError(
                    f"plan {figures[population.VERDICT].argmax() + 1} has a run with an unknown"
                    " pipe, product or mode, or a feeder that does not meet its inlet"
                )
            if verdict < population.OVERFLOWS:
                return figures, (misses, breaching), draft
            if len(draft.played) > MAX_PUMPINGS:
                raise InputError(f"a plan hands on more batches than the limit of {MAX_PUMPINGS:,}")
            draft = self._draft(plans.shape[1], 4 * len(draft.played))

    def _draft(self, runs: int, stretches: int) -> VolumeDraft:
        """This thread's draft, which only ever grows."""
        draft: VolumeDraft | None = getattr(self._local, "draft", None)
        if draft is None or draft.runs.shape[1] <= runs or len(draft.played) < stretches:
            draft = self._local.draft = blank_draft(self.network, runs, max(stretches, 256))
        return draft

    def _scores(self, plans: Rows, figures: Rows) -> Scores:
        volume, interfaces, violation, stops, breaches, surcharge, verdict = figures
        scores = Scores(
            weighted_sum(self._weights, volume, interfaces, violation, breaches, surcharge),
            volume,
            interfaces.astype(np.int64),
            violation,
            stops.astype(np.int64),
            breaches.astype(np.int64),
        )
        unsure = (verdict > self._trusted) & scores.feasible | self._replays_all
        for index in np.flatnonzero(unsure):
            try:
                exact = self._replayed(self._decoded(plans[index]).tobytes())
            except InputError:  # its orders feed each other in a circle, which is a breach here
                if scores.feasible[index]:
                    raise
                continue
            for field in fields(Scores):
                getattr(scores, field.name)[index] = getattr(exact, field.name)
        return scores


def _replayed(instance: Instance, decoded: bytes) -> Score:
    with tally.covered(1):
        return score(instance, as_orders(instance, np.frombuffer(decoded, RUN)))


def _trusted_verdict(instance: Instance) -> int:
    """The last of the kernel's verdicts that needs no replay.

    On a grid, every level and batch is a multiple of one unit. If that is coarser than the
    kernel's tolerance, then what is within the tolerance of a limit is exactly on it.
    """
    stocks = stocks_of(instance)
    if max(abs(stocks.idle).max(), 1) * stocks.unit > _LARGEST_SURE_LEVEL:
        return population.SURE - 1
    quarter = Fraction(1, 4 * 60)  # the m³ of a quarter of a m³/h, in a minute
    lengths = {60 * instance.boundaries[1], 60 * instance.period_hours}
    amounts: Sequence[Fraction] = [
        quarter,
        *(stocks.unit / minutes for minutes in lengths),
        *(quarter * share for blender in instance.blenders for share in blender.yields.values()),
        *(b.volume for pipe in instance.pipes if pipe.dimensions for b in pipe.dimensions.contents),
        *(pipe.open_batch for pipe in instance.pipes if pipe.open_batch),
        *(rule.minimum for rule in instance.rules_of(BatchSize)),
        *(size for rule in instance.rules_of(BatchPlan) for size in (rule.minimum, rule.maximum)),
        stocks.unit,
    ]
    coarse = common_unit(amounts) > 2 * TRACE and all(each.denominator == 1 for each in lengths)
    return population.SURE_ON_A_GRID if coarse else population.SURE
