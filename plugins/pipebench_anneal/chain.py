"""One annealing chain: rounds of cooling, from nothing and from the best schedule in turn, until the budget ends."""

import math
from collections.abc import Iterator

import numpy as np

import pipebench
from pipebench_anneal import cooling
from pipebench_anneal.chance import stream_from
from pipebench_anneal.cooling import EXPLORE_SHARE, POLISH_SHARE, TIDY_SHARE, Phase, Scale
from pipebench_anneal.freedom import freedom_of
from pipebench_anneal.state import Ground, checks_for, empty_trial, ground_of, state_of
from pipebench_anneal.walk import Climate, Walker, begin, walk

_STEPS = 100  # temperatures in a cooling, each near enough to the last for the walk to stay settled
_CHUNK = 20_000  # moves between two looks at the clock: a few milliseconds
_COST_SAMPLES = 12  # lots that are tried to learn the size of the instance's costs; only their order matters

# A limit's weight is the price of a step outside it.
_FIRST_WEIGHT = 30  # `hot` over this: light, so that a walk begins by roaming through infeasible schedules
_LIGHTEST = 50  # the temperature over this: a lighter limit would not be felt, and would take long to tighten
_HEAVIEST = 100  # times `hot`: no saving outweighs that, so a limit that is still broken is stuck
_TIGHTEN, _RELAX = 1.05, 0.99  # at each review; they balance when a limit is broken a sixth of the time
_REVIEW = 2  # moves between reviews, for each pipe and root of the periods: a chance to answer the last one
_SHORTEST_REVIEW = 100  # moves, since a review looks at every limit
_ROAM, _MEND = 2, 4  # steps without a feasible schedule in which weights still relax, and then in which they do not


class Chain:
    """A walk on one problem. It starts from the problem's best schedule if there is one."""

    def __init__(self, problem: pipebench.Problem, chromosome: pipebench.Chromosome, rng: np.random.Generator) -> None:
        self._problem, self._rng, instance = problem, rng, problem.instance
        self._idle = np.zeros(instance.shape, np.int8)
        start = problem.best.to_array() if problem.best else self._idle
        freedom = freedom_of(chromosome, start)
        self._heading = freedom.heading
        self.checks = checks_for(instance, freedom)
        self.ground = ground_of(instance, self.checks, freedom)
        self._trial = empty_trial(self.ground)
        self._scale = _scale_of(instance, self.ground)
        self._heaviest = _HEAVIEST * self._scale.hot
        self._weight = np.full(len(self._trial.found), self._scale.hot / _FIRST_WEIGHT)
        self._review = max(_SHORTEST_REVIEW, round(_REVIEW * len(instance.pipes) * math.sqrt(instance.periods)))
        targets = np.zeros((len(self.ground.pipes_of_limit.items), 4), np.int64)
        self._walker = Walker(stream_from(rng), targets, start.copy(), np.full(3, np.inf))
        self._move_to(start)
        problem.report(0, start)

    @property
    def best(self) -> pipebench.Schedule:
        return pipebench.Schedule.from_array(self._walker.best)

    def search(self, effort: int) -> None:
        """The first round has `effort` moves for each pipe and period. One that the budget cuts short cools faster."""
        moves, afresh = float(effort * self._idle.size), not self._walker.best.any()
        if not afresh:
            self._tidy(moves * TIDY_SHARE, cooling.FIRST_TIDY_SHARE)
        while not self._problem.exhausted:
            heat = self._rng.uniform(*(cooling.FRESH_HEAT if afresh else cooling.REHEAT))
            self._move_to(self._idle if afresh else self._walker.best)
            self.cool(self._scale.exploring(heat), moves * EXPLORE_SHARE, EXPLORE_SHARE)
            self._move_to(self._walker.best)
            self.cool(self._scale.polishing(), moves * POLISH_SHARE, POLISH_SHARE / (POLISH_SHARE + TIDY_SHARE))
            self._tidy(moves * TIDY_SHARE, 1.0)
            moves, afresh = moves * cooling.GROWTH, not afresh

    def cool(self, phase: Phase, moves: float, budget_share: float) -> None:
        """Cool over this many moves, or over this share of the budget that is left if that ends first."""
        dry_steps, last_step, was_feasible = 0, 0, True
        for share, chunk in self._chunks(moves, budget_share):
            if (step := int(share * _STEPS)) != last_step:
                dry_steps, last_step, was_feasible = 0 if was_feasible else dry_steps + 1, step, False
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
            before = self._walker.rank[:2].tolist()
            was_feasible |= walk(self.ground, self.checks, self.state, self._trial, self._walker, climate, chunk)
            self._problem.report(chunk, self._walker.best if self._walker.rank[:2].tolist() < before else None)

    def _tidy(self, moves: float, budget_share: float) -> None:
        """Take stops out of a feasible best schedule, too cold and too strict for anything else to get worse."""
        if self._walker.rank[0]:
            return
        weights = self._weight.copy()
        self._weight[:] = self._heaviest
        self._move_to(self._walker.best)
        self.cool(self._scale.tidying(), moves, budget_share)
        self._weight[:] = weights

    def _chunks(self, moves: float, budget_share: float) -> Iterator[tuple[float, int]]:
        """How far the cooling has come, and how many moves to make next."""
        problem = self._problem
        first, spent = problem.evaluations, problem.progress
        size = max(self._review, min(_CHUNK, int(min(moves, problem.evaluations_left) / _STEPS)))
        while not problem.exhausted:
            by_budget = (problem.progress - spent) / ((1 - spent) * budget_share or math.inf)
            if (share := max((problem.evaluations - first) / moves, by_budget)) >= 1:
                return
            yield share, min(size, problem.evaluations_left)

    def _clear_what_is_stuck(self) -> None:
        """Around a limit that no weight has mended, take its product, or for a rule every lot, out of the pipes.

        Two pipes can balance each other in a tank so that a change to either alone only makes it worse.
        """
        lots = self.state.pumped[:, : self.ground.periods].copy()
        lists, products = self.ground.pipes_of_limit, self.ground.products
        stuck = np.flatnonzero((self._weight >= self._heaviest) & (self.state.found > 0))
        for limit in stuck:
            for pipe in lists.items[lists.start[limit] : lists.start[limit + 1]]:
                is_tank = limit < len(self.state.outside)
                lots[pipe, abs(lots[pipe]) == limit % products + 1 if is_tank else slice(None)] = 0
        if len(stuck):
            self._move_to(lots)

    def _move_to(self, lots: pipebench.Lots) -> None:
        self.state = state_of(self._problem.instance, self.ground, lots, self._heading, self._weight)
        begin(self.ground, self.checks, self.state, self._trial, self._walker)


def _scale_of(instance: pipebench.Instance, ground: Ground) -> Scale:
    lot_price = ground.volume_cost / ground.steps_per_unit
    return Scale.of(lot_price, ground.interface_cost, _dearest_lot(instance) if ground.has_costs else 0.0)


def _dearest_lot(instance: pipebench.Instance) -> float:
    """The most that a single lot changes the goals and costs by, out of a few."""
    idle, rng = np.zeros(instance.shape, np.int8), np.random.default_rng(0)
    base = pipebench.score(instance, pipebench.Schedule.from_array(idle)).surcharge
    changes = []
    for pipe in rng.integers(len(idle), size=_COST_SAMPLES):
        lots = idle.copy()
        lots[pipe, 0] = rng.integers(len(instance.products)) + 1
        changes.append(abs(pipebench.score(instance, pipebench.Schedule.from_array(lots)).surcharge - base))
    return float(max(changes))
