"""Rank statistics that stay valid with few runs and many ties. Lower values are better.

docs/statistics.md cites the source of each test.
"""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, reduce
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

LEVEL = 0.05

# Past these sizes (15 runs a side) the exact distribution is slow, and the normal one close to it.
_MOST_EXACT_STEPS = 410_000
_MOST_EXACT_VALUES = 2_000
# Ties between samples of unequal size skew it, so there the exact one is worth this much more work.
_MORE_IF_SKEWED = 50
_LEAST_SKEW = 1e-6  # below it the gamma curve is the normal one, but for rounding


class RankSum(NamedTuple):
    """Two samples ranked together.

    `wins` is Mann and Whitney's U: the pairs of values in which the first sample's is lower, a tie
    counting half. `ties` is the size of each group of equal values, lowest first.
    """

    wins: float
    first: int
    second: int
    ties: tuple[int, ...]

    @property
    def effect(self) -> float:
        """Vargha and Delaney's A: the chance that a value of the first beats one of the second."""
        return self.wins / (self.first * self.second)


class Signs(NamedTuple):
    """In how many pairs of values the first is lower, the same and higher."""

    better: int
    equal: int
    worse: int

    @property
    def mirrored(self) -> "Signs":
        return Signs(self.worse, self.equal, self.better)


class Friedman(NamedTuple):
    statistic: float
    p: float
    instances: int


def rank_sum(first: Sequence[float], second: Sequence[float]) -> RankSum:
    ordered = itertools.repeat(sorted(second))
    losses = (sum(map(bisect_left, ordered, first)) + sum(map(bisect_right, ordered, first))) / 2
    ties = tuple(Counter(sorted([*first, *second])).values())
    return RankSum(len(first) * len(second) - losses, len(first), len(second), ties)


def rank_test(strata: Sequence[RankSum]) -> tuple[float, float]:
    """The effect and two-sided p of Wilcoxon's rank-sum test; over strata, of van Elteren's.

    scipy's exact method ignores ties, and its normal one finds too many winners when nearly all
    values are equal.
    """
    largest = max(each.first + each.second for each in strata)
    weights = [round((largest + 1) / (each.first + each.second + 1)) for each in strata]
    weighted = list(zip(weights, strata, strict=True))
    wins = sum(weight * each.wins for weight, each in weighted)
    most = sum(weight * each.first * each.second for weight, each in weighted)
    third_moment = sum(weight**3 * _third_moment(each) for weight, each in weighted)
    effort = _MORE_IF_SKEWED if third_moment else 1
    few_values = 2 * most < _MOST_EXACT_VALUES * math.sqrt(effort)
    if few_values and max(map(_steps, strata)) <= _MOST_EXACT_STEPS * effort:
        chances = reduce(np.convolve, map(_weighted_chances, strata, weights))
        tail = min(chances[: round(2 * wins) + 1].sum(), chances[round(2 * wins) :].sum())
    else:
        tail = _approximate_tail(wins - most / 2, third_moment, strata, weights)
    return wins / most, min(1.0, 2 * float(tail))


def smallest_p(sizes: Sequence[tuple[int, int]]) -> float:
    """The p-value of strata of these sizes when every value of one side beats all of the other."""
    return min(1.0, 2 * math.prod(1 / math.comb(first + second, first) for first, second in sizes))


def signs_of(pairs: Iterable[tuple[float, float]]) -> Signs:
    counts = Counter((first > second) - (first < second) for first, second in pairs)
    return Signs(counts[-1], counts[0], counts[1])


def sign_test(signs: Signs, sides: int) -> float:
    """The exact sign test: the chance of so lopsided a count of the pairs that differ."""
    differing, fewer = signs.better + signs.worse, min(signs.better, signs.worse)
    return min(1.0, sides * float(special.bdtr(fewer, differing, 0.5))) if differing else 1.0


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, which keep the chance of any false rejection within the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - step) * p_values[index]))
    return adjusted


@cache
def median_bounds(size: int, confidence: float) -> tuple[int, float]:
    """How many sorted values to drop at each end for an interval of the median, and its coverage.

    The coverage is below `confidence` where even the whole range falls short.
    """
    coverage = 1 - 2 * special.bdtr(np.arange((size + 1) // 2), size, 0.5)
    dropped = max(0, int((coverage >= confidence).sum()) - 1)
    return dropped, round(float(coverage[dropped]), 12)


def midranks(values: Sequence[float]) -> list[float]:
    """Ranks from 1; equal values share the mean of theirs."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return list(map(float, (counts.cumsum() - (counts - 1) / 2)[groups]))


def friedman(ranks: Sequence[Sequence[float]]) -> Friedman:
    """Friedman's test on a row of midranks for each instance. It also takes two columns."""
    instances, algorithms = np.shape(ranks)
    centred = np.asarray(ranks) - (algorithms + 1) / 2
    spread = (centred**2).sum()
    between = (centred.sum(axis=0) ** 2).sum()
    statistic = float((algorithms - 1) * between / spread) if spread else 0.0
    return Friedman(statistic, float(special.chdtrc(algorithms - 1, statistic)), instances)


def instances_for_friedman(algorithms: int) -> int:
    """The fewest instances on which one order every time is significant, exactly and by χ²."""

    def p(instances: int) -> float:
        exact = 1 / math.factorial(algorithms) ** (instances - 1)
        return max(exact, float(special.chdtrc(algorithms - 1, instances * (algorithms - 1))))

    return next(instances for instances in itertools.count(2) if p(instances) <= LEVEL)


def _steps(stratum: RankSum) -> int:
    return 2 * ((stratum.first + stratum.second) * min(stratum.first, stratum.second)) ** 2


def _third_moment(stratum: RankSum) -> float:
    """The third central moment of the wins: 0 without ties, and for samples of one size."""
    _, first, second, ties = stratum
    if first == second:
        return 0.0
    total, ends = first + second, itertools.accumulate(ties)
    groups = zip(ties, ends, strict=True)
    cubes = sum(count * (2 * end - count - total) ** 3 for count, end in groups) / 8
    return first * second * (first - second) * cubes / (total * (total - 1) * (total - 2))


def _weighted_chances(stratum: RankSum, weight: int) -> NDArray[np.float64]:
    """The null distribution of twice the weighted wins."""
    chances = _chances_of_losses(min(stratum.first, stratum.second), stratum.ties)
    spaced = np.zeros((len(chances) - 1) * weight + 1)
    spaced[::weight] = chances[::-1] if stratum.first <= stratum.second else chances
    return spaced


@lru_cache(maxsize=20_000)
def _chances_of_losses(size: int, ties: tuple[int, ...]) -> NDArray[np.float64]:
    """The null distribution of twice the sum of `size` midranks, which is a whole number."""
    total, least = sum(ties), size * (size + 1)
    width = least + 2 * size * (total - size) + 1
    ways, below = np.zeros((size + 1, width)), 0
    ways[0, 0] = 1
    for count in ties:
        twice_midrank, below = 2 * below + count + 1, below + count
        for _ in range(count):
            ways[1:, twice_midrank:] += ways[:-1, : width - twice_midrank]
    return ways[size, least:] / float(math.comb(total, size))


def _approximate_tail(
    lead: float, third_moment: float, strata: Sequence[RankSum], weights: Sequence[int]
) -> float:
    """The normal tail, or on the long side of a skew the gamma tail of that skew, if higher.

    The continuity correction is half the widest step between midranks, so it grows with the ties.
    """
    variance = step = 0.0
    for weight, (_, first, second, ties) in zip(weights, strata, strict=True):
        total = first + second
        untied = total**3 - sum(map(pow, ties, itertools.repeat(3)))
        variance += weight**2 * first * second * untied / (12 * total * (total - 1))
        step = max(step, weight * max(map(add, ties, ties[1:]), default=0) / 2)
    if not variance:
        return 0.5
    distance = (abs(lead) - step / 2) / math.sqrt(variance)
    skew = math.copysign(1, lead) * third_moment / variance**1.5
    normal = float(special.ndtr(-distance))
    if skew < _LEAST_SKEW:
        return normal
    shape = 4 / skew**2
    gamma = special.gammaincc(shape, max(0.0, shape + distance * math.sqrt(shape)))
    return max(normal, float(gamma))
