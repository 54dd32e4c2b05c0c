"""One annealing chain: rounds of cooling, from idle pipes and from the best schedule in turn."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

import pipebench
from pipebench import kernels
from pipebench_anneal import cooling
from pipebench_anneal.cooling import EXPLORE_SHARE, POLISH_SHARE, TIDY_SHARE, Phase, Scale
from pipebench_anneal.directions import allowed_directions
from pipebench_anneal.neighbourhood import Floats, neighbourhood_of, workspace_for
from pipebench_anneal.propagation import joints_of
from pipebench_anneal.walk import WalkSettings, walk

_STEPS = 100  # temperatures in a cooling, each near enough to the last to keep equilibrium
_CHUNK = 20_000  # the most moves at one temperature: milliseconds, so cooling keeps up with a clock
_WORTH_A_CALL = 8_000  # moves: Python's work round a chunk takes as long as some hundreds
_FEWEST_STEPS = 12  # so a short cooling has fewer temperatures, down to this many
_COST_SAMPLES = 12  # lots that are tried to learn the order of magnitude of the instance's costs

# A limit's weight is the penalty for a step outside it.
_FIRST_WEIGHT = 30  # `hot` over this: light, so that a walk begins among infeasible schedules
_LIGHTEST = 50  # the temperature over this: a lighter limit has no effect, and is slow to tighten
_HEAVIEST = 100  # times `hot`: no saving outweighs that, so a limit that is still broken is stuck
_MOST_FOR_RULES = 1e6  # times that, where a breach is so much dearer; more would drown the fitness
_TIGHTEN, _RELAX = 1.05, 0.99  # at each update: in balance if a limit is broken a sixth of the time
_UPDATE_EVERY = 2  # moves for each pipe and root of the periods: time to answer the last update
_FEWEST_BETWEEN_UPDATES = 100  # moves, since an update looks at every limit
# While nothing is feasible, weights relax for so many steps, and then only tighten for so many.
_RELAXING_STEPS, _TIGHTENING_STEPS = 2, 4
_CYCLE = _RELAXING_STEPS + _TIGHTENING_STEPS


class Chain:
    """Anneals one problem, from the given schedule or else from the one in which no pipe pumps."""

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
        directions = allowed_directions(chromosome, self._start)
        self._heading = directions.heading
        self._neighbourhood = neighbourhood_of(instance, directions)
        self._joints = joints_of(instance, directions)
        self._work = workspace_for(self._neighbourhood, directions.heading, rng)
        self._update_every = max(
            _FEWEST_BETWEEN_UPDATES,
            round(_UPDATE_EVERY * len(instance.pipes) * math.sqrt(instance.periods)),
        )
        self.draft = kernels.draft_of(problem)

    def warm_up(self) -> None:
        settings = WalkSettings(1.0, 1.0, 1.0, self.draft.weights, 1, 1.0, 1.0)
        walk(self._neighbourhood, self._joints, self.draft, self._work, settings, 0)

    def search(self, effort: int) -> pipebench.Schedule:
        """Anneal until the budget ends. The first round has `effort` moves for each lot."""
        best = self._start
        with suppress(pipebench.BudgetExhausted):
            self._move_to(self._start)
            best = self.draft.best
            self._rounds(float(effort * self._idle.size))
        return pipebench.Schedule.from_array(best)

    def _rounds(self, moves: float) -> None:
        afresh = not self._start.any()
        self._scale = self._measure_scale()
        self._heaviest = _HEAVIEST * self._scale.hot * self._weight_factors()
        self.draft.weights[:] = self._scale.hot / _FIRST_WEIGHT
        if not afresh:
            self._tidy(moves * TIDY_SHARE, cooling.FIRST_TIDY_SHARE)
        while not self._problem.exhausted:
            heat = self._rng.uniform(*(cooling.FRESH_HEAT if afresh else cooling.REHEAT))
            self._move_to(self._idle if afresh else self.draft.best)
            self.cool(self._scale.exploring(heat), moves * EXPLORE_SHARE, EXPLORE_SHARE)
            self._move_to(self.draft.best)
            of_the_rest = POLISH_SHARE / (POLISH_SHARE + TIDY_SHARE)
            self.cool(self._scale.polishing(), moves * POLISH_SHARE, of_the_rest)
            self._tidy(moves * TIDY_SHARE, 1.0)
            moves, afresh = moves * cooling.GROWTH, not afresh

    def cool(self, phase: Phase, moves: float, budget_share: float) -> None:
        """Cool over this many moves, or over this share of the budget left if that ends first."""
        infeasible_steps, last_step, was_feasible = 0, 0, True
        for share, chunk in self._chunks(moves, budget_share):
            step = int(share * _STEPS)
            if step != last_step:
                infeasible_steps = 0 if was_feasible else infeasible_steps + 1
                last_step, was_feasible = step, False
                if infeasible_steps and infeasible_steps % _CYCLE == 0:
                    self._clear_what_is_stuck()
            # On a large network, all tanks are within their limits at once only if none relaxes.
            relaxes = phase.relaxes and infeasible_steps % _CYCLE < _RELAXING_STEPS
            heat = phase.temperature(share)
            settings = WalkSettings(
                temperature=heat,
                stop_price=phase.stop_price * heat,
                lightest=heat / _LIGHTEST,
                heaviest=self._heaviest,
                update_every=self._update_every,
                tighten=_TIGHTEN,
                relax=_RELAX if relaxes else 1.0,
            )
            acceptance, feasible = walk(
                self._neighbourhood, self._joints, self.draft, self._work, settings, chunk
            )
            was_feasible |= feasible
            self._problem.record("temperature", heat)
            self._problem.record("acceptance", acceptance)

    def _tidy(self, moves: float, budget_share: float) -> None:
        """Take stops out of a feasible best schedule, too cold for anything else to get worse."""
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
            share = max(made / moves, by_budget)
            if share >= 1:
                return
            in_all = made / share if share else 0  # at the pace so far, which a rule may make slow
            chunk = max(in_all / _STEPS, min(in_all / _FEWEST_STEPS, _WORTH_A_CALL))
            yield share, max(self._update_every, min(_CHUNK, int(chunk)))

    def _clear_what_is_stuck(self) -> None:
        """Empty the pipes round each limit that even the heaviest weight has not mended.

        For a tank only its product goes. Two pipes can balance each other in a tank, so that a
        change to either alone only makes it worse.
        """
        draft, neighbourhood = self.draft, self._neighbourhood
        lots = draft.lots.copy()
        stuck = np.flatnonzero(
            (draft.weights >= self._heaviest) & (draft.found > 0) & neighbourhood.hard
        )
        for limit in stuck:
            first, end = neighbourhood.start[limit : limit + 2]
            is_rule, product = limit >= len(neighbourhood.least), limit % neighbourhood.products + 1
            for pipe in neighbourhood.affecting[first:end]:
                lots[pipe, is_rule | (abs(lots[pipe]) == product)] = 0
        if len(stuck):
            self._move_to(lots)

    def _move_to(self, lots: pipebench.Lots) -> None:
        self.draft.hold(lots)
        first = lots[np.arange(len(lots)), (lots != 0).argmax(axis=1)]
        self._work.sign[:] = np.where(first, np.sign(first), self._heading)

    def _measure_scale(self) -> Scale:
        instance = self._problem.instance
        lot_price = float(instance.weights.volume) * _mean_lot(instance)
        dearest_lot = 0.0 if self._neighbourhood.hard.all() else self._dearest_lot()
        return Scale.of(lot_price, float(instance.weights.interface), dearest_lot)

    def _dearest_lot(self) -> float:
        """The most that a single lot changes the goals and costs by, out of a few."""
        draft = self.draft
        costs = ~self._neighbourhood.hard
        rng = np.random.default_rng(0)
        changes = []
        draft.hold(self._idle)
        base = draft.found[costs].sum()
        for pipe in rng.integers(len(self._idle), size=_COST_SAMPLES):
            lots = self._idle.copy()
            lots[pipe, 0] = self._heading[pipe] * (rng.integers(self._neighbourhood.products) + 1)
            draft.hold(lots)
            changes.append(abs(draft.found[costs].sum() - base))
        return float(max(changes))

    def _weight_factors(self) -> Floats:
        """By limit, how much heavier than a tank's its weight may get, as the fitness has it."""
        instance = self._problem.instance
        step = float(instance.weights.violation) * _mean_lot(instance)
        factors = np.ones_like(self.draft.weights)
        if step:
            of_rules = np.clip(float(instance.weights.breach) / step, 1.0, _MOST_FOR_RULES)
            factors[len(self._neighbourhood.least) :] = of_rules
        return factors


def _mean_lot(instance: pipebench.Instance) -> float:
    return float(sum(pipe.lot for pipe in instance.pipes) / len(instance.pipes))
