"""The chains of one search by volume, one to a core, and the best plans that they share."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import Orders, Problem
from pipebench.kernels import runs_of
from pipebench_anneal.by_volume import starts
from pipebench_anneal.by_volume.chain import Chain, Found
from pipebench_anneal.by_volume.rounds import BOLD, CAUTIOUS, REHEAT, Rounds

_FIRST_EFFORT = 0.5  # of a round while nothing is feasible
_GROWTH, _LONGEST = 1.1, 4  # rounds grow, so that a budget of any size ends with some that suit it
_MOST_OF_THE_REST = 0.8  # of the budget, for one round
_AFRESH, _ONLY_SETTLING = 0.4, 0.25  # the chances of those kinds of round
_FROM_THE_POLISHED = 0.4  # the chance; that plan is fitter, but its runs adapt less
_LATE = 0.65  # of the budget: a large network is polished once, after this
_ENDGAME = 0.75  # of the budget: from here on, rounds only refine the best plan
_BEFORE_THE_FRONT = 0.35  # of the budget, for the fittest plan


class Entry(NamedTuple):
    """A plan whose rank the exact replay has confirmed."""

    found: Found
    orders: Orders
    score: pipebench.Score


class Team:
    """Searches a problem by volume on all its threads.

    One of them calls `once_feasible` between two rounds, when there is a feasible plan.

    Attributes:
        best: The best plan: feasible first, then with the fewest short orders, then the fittest.
        front: For each number of interfaces, the feasible plan of least volume.
    """

    def __init__(
        self,
        problem: Problem,
        start: Orders | None,
        *,
        turns: bool,
        once_feasible: Callable[[], None] = lambda: None,
    ) -> None:
        self._once_feasible = once_feasible
        self._problem, self._turns, self._lock = problem, turns, threading.Lock()
        self._runs = runs_of(problem.instance, start or ())
        self._decoder = self._chain(np.random.default_rng(0))
        self._is_anchored = bool(self._decoder.network.planned["price"].any())
        self.best: Entry | None = None
        self.front: dict[int, Entry] = {}
        self._elite: Found | None = None  # the best before polishing, whose runs still adapt
        if start is not None:
            adapting = starts.adapting(self._runs, self._decoder.first_plan())
            found = [self._decoder.begin(runs) for runs in (adapting, self._runs)]
            self._elite = min(found, key=lambda each: each.rank)
            self._offer(self._elite)

    def search(self, rng: Generator, effort: float, rounds: float, *, front: bool) -> None:
        """Run at most so many rounds on each thread, or until the budget ends."""

        def work(number: int, rng: Generator) -> None:
            try:
                with suppress(pipebench.BudgetExhausted):
                    self._work(number, rng, effort, rounds, front)
            except BaseException:
                self._problem.stop()
                raise

        threads = 1 if self._problem.budget.evaluations else self._problem.threads
        if threads == 1:
            work(0, rng)
            return
        with ThreadPoolExecutor(threads) as pool:
            for job in [pool.submit(work, *each) for each in enumerate(rng.spawn(threads))]:
                job.result()

    def _chain(self, rng: Generator) -> Chain:
        return Chain(self._problem.instance, rng, self._runs, turns=self._turns)

    def _work(self, number: int, rng: Generator, effort: float, most: float, front: bool) -> None:
        problem, rounds = self._problem, Rounds(self._chain(rng), self._problem, self._offer)
        done, polished = 0, False
        while done < most and not problem.exhausted:
            if front and self.front and problem.progress > _BEFORE_THE_FRONT:
                self._extend_front(rounds, effort)
                continue
            found = self._next_round(rounds, number, done, effort * min(_GROWTH**done, _LONGEST))
            done += 1
            with self._lock:
                elite = self._elite
                if elite is None or found.rank < elite.rank:
                    self._elite = found
            if rounds.is_small and self._is_worth_polishing(rounds, found, elite):
                rounds.polish(found)
            if not rounds.is_small and not number and not polished and problem.progress > _LATE:
                polished = self._polish_elite(rounds)
            if not number and self.best and self.best.score.feasible:
                self._once_feasible, call = lambda: None, self._once_feasible
                call()

    def _next_round(self, rounds: Rounds, number: int, done: int, effort: float) -> Found:
        elite, rng = self._elite, rounds.chain.rng
        if elite is None:
            return rounds.afresh(CAUTIOUS, _FIRST_EFFORT * effort, _MOST_OF_THE_REST)
        if not done and not number and len(self._runs):
            return rounds.refine(elite.runs, _FIRST_EFFORT * effort, _MOST_OF_THE_REST / 2)
        is_free = not self._is_anchored and self._problem.progress < _ENDGAME
        if not elite.feasible:
            is_unplanned = not done and not self._is_anchored
            if is_unplanned or (rounds.is_small and done > 2 and rng.random() < _AFRESH / 2):
                return rounds.afresh(CAUTIOUS, _FIRST_EFFORT * effort, _MOST_OF_THE_REST)
            return rounds.again(elite.runs, CAUTIOUS, _FIRST_EFFORT * effort, _MOST_OF_THE_REST)
        if is_free and rounds.is_small and rng.random() < _AFRESH:
            return rounds.afresh(BOLD, effort, _MOST_OF_THE_REST)
        if self.best and self.best.found.feasible and rng.random() < _FROM_THE_POLISHED:
            elite = self.best.found
        if rng.random() < _ONLY_SETTLING:
            return rounds.refine(
                elite.runs, effort / 3, _MOST_OF_THE_REST, 10 ** rng.uniform(-1, 1.3)
            )
        return rounds.again(elite.runs, REHEAT, effort / 2, _MOST_OF_THE_REST)

    def _is_worth_polishing(self, rounds: Rounds, found: Found, elite: Found | None) -> bool:
        """The programme knows nothing of the price on changes."""
        if self._is_anchored or any(found.rank[:3]) or (elite and found.rank == elite.rank):
            return False
        hopeful = found.rank[3] - rounds.prices.choice / 2
        return elite is None or (*found.rank[:3], hopeful) < elite.rank

    def _polish_elite(self, rounds: Rounds) -> bool:
        """On a large network the programme takes seconds, so it runs once. Say whether it has."""
        elite = self._elite
        if elite is None or not self._is_worth_polishing(rounds, elite, None):
            return False
        found = rounds.polish(elite)
        with self._lock:
            self._elite = min(self._elite or found, found, key=lambda each: each.rank)
        return True

    def _extend_front(self, rounds: Rounds, effort: float) -> None:
        """A round for the least volume within a number of interfaces that is near the front."""
        chain, points = rounds.chain, self.points
        fewest, most = points[0].score.interfaces, points[-1].score.interfaces
        cap = int(chain.rng.integers(max(0, fewest - 1), most + 3))
        nearest = min(points, key=lambda point: abs(point.score.interfaces - cap + 0.25))
        chain.minimise_volume(cap, rounds.prices.volume)
        found = rounds.again(nearest.found.runs, REHEAT, effort / 2, _MOST_OF_THE_REST)
        if found.feasible and rounds.is_small:
            rounds.polish(found)

    @property
    def points(self) -> list[Entry]:
        """The undominated plans of the `front`, from the fewest interfaces."""
        points: list[Entry] = []
        for _, entry in sorted(self.front.copy().items()):
            if not points or entry.score.volume < points[-1].score.volume:
                points.append(entry)
        return points

    def _offer(self, found: Found) -> None:
        """Replay a plan that seems to be the best or on the front, and keep it if it is."""
        problem, decoder = self._problem, self._decoder
        with self._lock:
            found = decoder.begin(found.runs)
            interfaces, volume = decoder.interfaces_and_volume
            rivals = (
                each.score.volume for count, each in self.front.items() if count <= interfaces
            )
            on_front = not any(found.rank[:3]) and volume < min(rivals, default=math.inf) - 1e-6
            if self.best and found.rank >= self.best.found.rank and not on_front:
                return
            orders = decoder.orders
            try:
                score = pipebench.score(problem.instance, orders)
            except pipebench.InputError:  # a given plan's orders feed each other in a circle
                return
            cost = float(score.fitness) if score.feasible else found.rank[3]
            tie = 1e-6 * len(orders.orders)
            rank = score.breaches, float(score.violation), found.rank[2], cost + tie
            entry = Entry(Found(rank, found.runs), orders, score)
            if on_front and score.feasible:
                self.front[score.interfaces] = entry
            if self.best is None or rank < self.best.found.rank:
                self.best = entry
            # A problem ranks by fitness alone, so it hears of short orders only as a last resort.
            is_last_resort = entry is self.best and problem.progress > _ENDGAME
            if not (score.feasible and rank[2]) or is_last_resort:
                problem.report(0, orders)
