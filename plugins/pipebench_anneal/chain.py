"""One annealing chain: rounds of cooling, from nothing and from the best schedule in turn, until the budget ends."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

import pipebench
from pipebench import kernels
from pipebench_anneal import cooling
from pipebench_anneal.cooling import EXPLORE_SHARE, POLISH_SHARE, TIDY_SHARE, Phase, Scale
from pipebench_anneal.freedom import freedom_of
from pipebench_anneal.relay import joints_of
from pipebench_anneal.terrain import Floats, terrain_of, walker_on
from pipebench_anneal.walk import Climate, walk

_STEPS = 100  # temperatures in a cooling, each near enough to the last for the walk to stay settled
_CHUNK = 20_000  # moves at one temperature at most: a few milliseconds, so that cooling keeps up with a clock
_COST_SAMPLES = (
    12  # lots that are tried to learn the size of the instance's costs; only their order matters
)

# A limit's weight is the price of a step outside it.
_FIRST_WEIGHT = (
    30  # `hot` over this: light, so that a walk begins by roaming through infeasible schedules
)
_LIGHTEST = 50  # the temperature over this: a lighter limit would not be felt, and would take long to tighten
_HEAVIEST = 100  # times `hot`: no saving outweighs that, so a limit that is still broken is stuck
_MOST_PRECEDENCE = (
    1e6  # times that for a rule, where a breach is so much dearer: more would drown the fitness
)
_TIGHTEN, _RELAX = (
    1.05,
    0.99,
)  # at each review; they balance when a limit is broken a sixth of the time
_REVIEW = 2  # moves between reviews, for each pipe and root of the periods: a chance to answer the last one
_SHORTEST_REVIEW = 100  # moves, since a review looks at every limit
_ROAM, _MEND = (
    2,
    4,
)  # steps without a feasible schedule in which weights still relax, and then in which they do not


class Chain:
    """A walk on one problem. It starts from the given schedule, or else from the one in which no pipe pumps."""

    def __init__(
        self,
        problem: pipebench.Problem,
        chromosome: pipebench.Chromosome,
        rng: np.random.Generator,
        start: pipebench.Schedule | None = None,
    ) -> None:
        self._problem, self._rng, instance = problem, rng, problem.instance
        self._idle = np.zeros(instance.shape, np.int8)
        self._start = start.to_array() if start else self._idle
        freedom = freedom_of(chromosome, self._start)
        self._heading = freedom.heading
        self._terrain, self._joints = terrain_of(instance, freedom), joints_of(instance, freedom)
        self._walker = walker_on(self._terrain, freedom.heading, rng)
        self._review = max(
            _SHORTEST_REVIEW, round(_REVIEW * len(instance.pipes) * math.sqrt(instance.periods))
        )
        self.draft = kernels.draft_of(problem)

    def warm_up(self) -> None:
        climate = Climate(1.0, 1.0, 1.0, self.draft.weights, 1, 1.0, 1.0)
        walk(self._terrain, self._joints, self.draft, self._walker, climate, 0)

    def search(self, effort: int) -> pipebench.Schedule:
        """The first round has `effort` moves for each pipe and period. One that the budget cuts short cools faster."""
        best = self._start
        with suppress(pipebench.BudgetExhausted):
            self._move_to(self._start)
            best = self.draft.best
            self._rounds(float(effort * self._idle.size))
        return pipebench.Schedule.from_array(best)

    def _rounds(self, moves: float) -> None:
        afresh = not self._start.any()
        self._scale = self._measure_scale()
        self._heaviest = _HEAVIEST * self._scale.hot * self._precedence()
        self.draft.weights[:] = self._scale.hot / _FIRST_WEIGHT
        if not afresh:
            self._tidy(moves * TIDY_SHARE, cooling.FIRST_TIDY_SHARE)
        while not self._problem.exhausted:
            heat = self._rng.uniform(*(cooling.FRESH_HEAT if afresh else cooling.REHEAT))
            self._move_to(self._idle if afresh else self.draft.best)
            self.cool(self._scale.exploring(heat), moves * EXPLORE_SHARE, EXPLORE_SHARE)
            self._move_to(self.draft.best)
            self.cool(
                self._scale.polishing(),
                moves * POLISH_SHARE,
                POLISH_SHARE / (POLISH_SHARE + TIDY_SHARE),
            )
            self._tidy(moves * TIDY_SHARE, 1.0)
            moves, afresh = moves * cooling.GROWTH, not afresh

    def cool(self, phase: Phase, moves: float, budget_share: float) -> None:
        """Cool over this many moves, or over this share of the budget that is left if that ends first."""
        dry_steps, last_step, was_feasible = 0, 0, True
        for share, chunk in self._chunks(moves, budget_share):
            if (step := int(share * _STEPS)) != last_step:
                dry_steps, last_step, was_feasible = (
                    0 if was_feasible else dry_steps + 1,
                    step,
                    False,
                )
                if dry_steps and dry_steps % (_ROAM + _MEND) == 0:
                    self._clear_what_is_stuck()
            # On a large network some tank is always on trial, so all are kept at once only while none is relaxed.
            relaxes = phase.relaxes and dry_steps % (_ROAM + _MEND) < _ROAM
            heat = phase.temperature(share)
            climate = Climate(
                temperature=heat,
                stop_price=phase.stop_price * heat,
                lightest=heat / _LIGHTEST,
                heaviest=self._heaviest,
                review=self._review,
                tighten=_TIGHTEN,
                relax=_RELAX if relaxes else 1.0,
            )
            was_feasible |= walk(
                self._terrain, self._joints, self.draft, self._walker, climate, chunk
            )

    def _tidy(self, moves: float, budget_share: float) -> None:
        """Take stops out of a feasible best schedule, too cold and too strict for anything else to get worse."""
        self._move_to(self.draft.best)
        if not self.draft.figures().feasible:
            return
        weights = self.draft.weights.copy()
        self.draft.weights[:] = self._heaviest
        self.cool(self._scale.tidying(), moves, budget_share)
        self.draft.weights[:] = weights

    def _chunks(self, moves: float, budget_share: float) -> Iterator[tuple[float, int]]:
        """How far the cooling has come, and how many moves to make next."""
        problem = self._problem
        first, spent = problem.evaluations, problem.progress
        while not problem.exhausted:
            by_budget = (problem.progress - spent) / ((1 - spent) * budget_share or math.inf)
            made = problem.evaluations - first
            if (share := max(made / moves, by_budget)) >= 1:
                return
            in_all = (
                made / share if share else 0
            )  # at the pace so far, which a rule in plain Python makes slow
            yield share, max(self._review, min(_CHUNK, int(in_all / _STEPS)))

    def _clear_what_is_stuck(self) -> None:
        """Around a limit that no weight has mended, take its product, or for a rule every lot, out of the pipes.

        Two pipes can balance each other in a tank so that a change to either alone only makes it worse.
        """
        draft, terrain = self.draft, self._terrain
        lots = draft.lots.copy()
        stuck = np.flatnonzero(
            (draft.weights >= self._heaviest) & (draft.found > 0) & terrain.binding
        )
        for limit in stuck:
            for pipe in terrain.bearers[terrain.start[limit] : terrain.start[limit + 1]]:
                is_tank = limit < len(terrain.least)
                lots[
                    pipe,
                    abs(lots[pipe]) == limit % terrain.products + 1 if is_tank else slice(None),
                ] = 0
        if len(stuck):
            self._move_to(lots)

    def _move_to(self, lots: pipebench.Lots) -> None:
        self.draft.hold(lots)
        first = lots[np.arange(len(lots)), (lots != 0).argmax(axis=1)]
        self._walker.sign[:] = np.where(first, np.sign(first), self._heading)

    def _measure_scale(self) -> Scale:
        instance = self._problem.instance
        lot_price = float(instance.weights.volume) * _mean_lot(instance)
        dearest_lot = 0.0 if self._terrain.binding.all() else self._dearest_lot()
        return Scale.of(lot_price, float(instance.weights.interface), dearest_lot)

    def _dearest_lot(self) -> float:
        """The most that a single lot changes the goals and costs by, out of a few."""
        draft, costs, rng, changes = (
            self.draft,
            ~self._terrain.binding,
            np.random.default_rng(0),
            [],
        )
        draft.hold(self._idle)
        base = draft.found[costs].sum()
        for pipe in rng.integers(len(self._idle), size=_COST_SAMPLES):
            lots = self._idle.copy()
            lots[pipe, 0] = self._heading[pipe] * (rng.integers(self._terrain.products) + 1)
            draft.hold(lots)
            changes.append(abs(draft.found[costs].sum() - base))
        return float(max(changes))

    def _precedence(self) -> Floats:
        """By limit, how much heavier than a tank it may get: a rule outweighs tanks as far as the fitness says."""
        instance = self._problem.instance
        step = float(instance.weights.violation) * _mean_lot(instance)
        of_rules = np.clip(
            float(instance.weights.breach) / step if step else 1.0, 1.0, _MOST_PRECEDENCE
        )
        return np.where(
            np.arange(len(self._terrain.binding)) < len(self._terrain.least), 1.0, of_rules
        )


def _mean_lot(instance: pipebench.Instance) -> float:
    return float(sum(pipe.lot for pipe in instance.pipes) / len(instance.pipes))
