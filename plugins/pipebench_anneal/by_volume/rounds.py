"""Rounds of cooling, afresh or from a plan. Each explores, tightens its penalties, and settles."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from pipebench import Problem
from pipebench_anneal.by_volume.chain import Chain, Found
from pipebench_anneal.by_volume.state import Rows
from pipebench_anneal.by_volume.waiting import unless_stopped

_MOVES = 25_000  # in a round of the usual length, for each pipe, over a fortnight
_CHUNK = 1_000  # moves: some tens of milliseconds, after which the budget is looked at
_SMALL = 12  # pipes and blenders, up to which there is time for many rounds
_HOT = 0.3  # times the dearest choice, which is then paid about once in thirty tries
_COOLING = 20  # from the first temperature of exploring to the last
_SETTLING = 300  # m³ whose price is the temperature at which settling begins
_COLDEST = 0.3  # and ends
_ORDER_PRICE = 0.3  # in temperatures, for each run and order: it keeps plans short, and fades
_RAISING = 1.02  # of a penalty, at each adjustment while its limit is broken
_EXTRA_TRIES = 2  # of relaxing and tightening, in a round that has nothing feasible yet
_POLISHES = 3  # of one plan, at most
_LONGEST_PROGRAMME = 10.0  # seconds for one of its steps, which a command waits for as it exits


class Penalties(NamedTuple):
    """The first and the least weight, in prices of a m³, and the factor while a limit is kept."""

    first: float
    least: float
    lowering: float


class Style(NamedTuple):
    """The range of a round's first temperature, as a share of the hottest, and its penalties."""

    heat: tuple[float, float]
    penalties: Penalties


CAUTIOUS = Style((0.3, 1.0), Penalties(10, 0.05, 0.998))
"""Heavy penalties that hardly fall, to be feasible soon."""
BOLD = Style((0.3, 1.0), Penalties(1, 0.05, 0.99))
"""Penalties that fall until their limits break, so that interfaces come and go."""
REHEAT = Style((0.05, 0.5), Penalties(10, 0.05, 0.99))
"""From a plan, of which something should survive."""
_SETTLE = Penalties(30, 3, 0.997)


class Prices(NamedTuple):
    """The order of magnitude of an instance's costs: of a m³, and of the dearest single choice."""

    volume: float
    choice: float

    @classmethod
    def of(cls, chain: Chain) -> "Prices":
        network, control = chain.network, chain.control
        rate = float(np.median(network.pipes["flow_rate"]))
        volume = max(
            control["volume_price"] + network.pumping["price"].mean(),
            network.targets["weight"].max(initial=0),
            network.tanks["storage_price"].max() * network.horizon / 2,
        )
        choice = max(
            control["interface_price"] + max(0, network.contacts["price"].max()),
            8 * rate * volume,
            rate * network.pipes["rate_change_cost"].max(),
            5 * network.planned["price"].max(initial=0),
        )
        return cls(max(volume, (choice or 1) / (1000 * rate)), choice or 1)


class Rounds:
    """Anneals a chain within a problem's budget, and offers what each round finds.

    An `effort` is a round's length against the usual, and a `share` is the most that it may take of
    the budget that is left.
    """

    def __init__(self, chain: Chain, problem: Problem, offer: Callable[[Found], None]) -> None:
        self.chain, self._problem, self._offer = chain, problem, offer
        self.prices = Prices.of(chain)
        pipes, fortnights = len(chain.network.pipes), chain.network.horizon / (14 * 24 * 60)
        self.is_small = pipes <= _SMALL
        self._moves = _MOVES * max(3, pipes) * math.sqrt(max(0.1, fortnights))
        chain.control["raising"] = _RAISING
        chain.control["most_weight"] = 1e3 * self.prices.choice / chain.control["least_miss"]

    def afresh(self, style: Style, effort: float, share: float) -> Found:
        """A round from the first plan."""
        return self.again(self.chain.first_plan(), style, effort, share)

    def refine(self, runs: Rows, effort: float, share: float, heat: float = 1) -> Found:
        """Only settle a plan, from so many times the usual temperature."""
        return self._settle(runs, effort * self._moves, share, heat)

    def polish(self, found: Found) -> Found:
        """Improve a feasible plan by a linear programme, and again while that gains.

        Settling in between lets events change their order, which the programme cannot.
        """
        from pipebench_anneal.by_volume.polish import polished

        chain, problem = self.chain, self._problem
        prices = float(chain.control["volume_price"]), self.prices.volume

        def seconds() -> float:
            return min(_LONGEST_PROGRAMME, problem.seconds_left)

        for _ in range(_POLISHES if self.is_small else 1):
            chain.begin(found.runs)
            call = partial(polished, chain.network, chain.draft, *prices, seconds)
            runs = unless_stopped(problem, call)
            settled = found if runs is None else self.refine(runs, 0.05, 1, heat=0.01)
            if settled.rank >= found.rank:
                break
            found = settled
        return found

    def again(self, runs: Rows, style: Style, effort: float, share: float) -> Found:
        """A round from a plan."""
        chain, moves, relaxing = self.chain, effort * self._moves, style.penalties
        tightening = relaxing._replace(lowering=1.0)
        hot = _HOT * self.prices.choice * math.exp(chain.rng.uniform(*np.log(style.heat)))
        warm = max(hot / _COOLING, min(hot, 0.1 * _SETTLING * self.prices.volume))
        middle = math.sqrt(hot * warm)
        chain.set_penalties(relaxing.first * self.prices.volume)
        was_feasible = chain.begin(runs).feasible
        self._cool(moves * 0.2, share * 0.2, hot, middle, relaxing)
        if was_feasible:  # or it would only ever settle the plan that it began with
            chain.begin(chain.runs)
        self._cool(moves * 0.4, share * 0.5, middle, warm, relaxing)
        self._cool(moves * 0.15, share * 0.4, warm, warm / 2, tightening)
        for _ in range(_EXTRA_TRIES):
            if any(chain.best_rank[:2]):
                self._cool(moves * 0.1, share * 0.3, warm, warm, relaxing)
                self._cool(moves * 0.1, share * 0.3, warm, warm / 2, tightening)
        found = chain.best
        settled = self._settle(found.runs if found.feasible else chain.runs, 0.3 * moves, share)
        if found.rank < settled.rank:
            self._offer(found)
        return min(found, settled, key=lambda each: each.rank)

    def _settle(self, runs: Rows, moves: float, share: float, heat: float = 1) -> Found:
        """Cool until a single m³ counts, with penalties that keep the plan near feasible."""
        chain, price = self.chain, self.prices.volume
        is_feasible = chain.begin(runs).feasible
        chain.set_penalties(_SETTLE.first * price, keeps_heavier=not is_feasible)
        self._cool(moves, share, heat * _SETTLING * price, _COLDEST * price, _SETTLE)
        self._offer(chain.best)
        return chain.best

    def _cool(
        self, moves: float, share: float, hot: float, cold: float, penalties: Penalties
    ) -> None:
        chain, problem, made = self.chain, self._problem, 0
        chain.control["lowering"] = penalties.lowering
        chain.control["least_weight"] = penalties.least * self.prices.volume
        spent, was_sound = problem.progress, not any(chain.best_rank[:3])
        while not problem.exhausted:
            done = max(made / moves, (problem.progress - spent) / ((1 - spent) * share or math.inf))
            if done >= 1:
                return
            chunk = min(_CHUNK, math.ceil(moves / 10), max(1, problem.evaluations_left // 10))
            temperature = hot * (cold / hot) ** done
            chain.control["order_price"] = _ORDER_PRICE * temperature
            chain.anneal(chunk, temperature)
            problem.report(chunk)
            made += chunk
            if not was_sound and not any(chain.best_rank[:3]):
                was_sound = True
                self._offer(chain.best)
