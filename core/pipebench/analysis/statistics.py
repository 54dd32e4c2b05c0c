"""Distribution-free statistics that stay valid with few runs and many ties. Lower values are better throughout."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import repeat
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

# Past these sizes (15 runs a side) the exact distribution is slow for many pairs, and the normal one is close to it.
_MOST_EXACT_STEPS = 410_000
_MOST_EXACT_VALUES = 2_000


class RankSum(NamedTuple):
    """Two samples ranked together. `wins` counts the pairs of values in which the first sample's is lower, a tie as
    a half: Mann and Whitney's U. `ties` is the size of each group of equal values, lowest first.
    """

    wins: float
    first: int
    second: int
    ties: tuple[int, ...]

    @property
    def effect(self) -> float:
        """Vargha and Delaney's A: the chance that a value of the first sample beats one of the second."""
        return self.wins / (self.first * self.second)


class Friedman(NamedTuple):
    statistic: float
    p: float
    instances: int


def rank_sum(first: Sequence[float], second: Sequence[float]) -> RankSum:
    ordered = repeat(sorted(second))
    losses = (sum(map(bisect_left, ordered, first)) + sum(map(bisect_right, ordered, first))) / 2
    ties = tuple(Counter(sorted([*first, *second])).values())
    return RankSum(len(first) * len(second) - losses, len(first), len(second), ties)


def rank_test(strata: Sequence[RankSum]) -> tuple[float, float]:
    """The effect and the two-sided p-value of Wilcoxon's rank-sum test; over several strata, of van Elteren's.

    scipy's exact method ignores ties, and its normal one finds too many winners when nearly all values are equal.
    """
    largest = max(each.first + each.second for each in strata)
    weights = [round((largest + 1) / (each.first + each.second + 1)) for each in strata]
    wins = sum(weight * each.wins for weight, each in zip(weights, strata, strict=True))
    most = sum(weight * each.first * each.second for weight, each in zip(weights, strata, strict=True))
    if 2 * most < _MOST_EXACT_VALUES and all(map(_is_small, strata)):
        chances = reduce(np.convolve, map(_weighted_chances, strata, weights))
        tail = min(chances[: round(2 * wins) + 1].sum(), chances[round(2 * wins) :].sum())
    else:
        tail = _normal_tail(abs(wins - most / 2), strata, weights)
    return wins / most, min(1.0, 2 * float(tail))


def smallest_p(sizes: Sequence[tuple[int, int]]) -> float:
    """The p-value that strata of these sizes give when every value of one side beats every value of the other."""
    return min(1.0, 2 * math.prod(1 / math.comb(first + second, first) for first, second in sizes))


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjust p-values so that the chance of any false rejection among them stays within the level."""
    adjusted, highest = [1.0] * len(p_values), 0.0
    for step, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - step) * p_values[index]))
    return adjusted


@cache
def median_bounds(size: int, confidence: float) -> tuple[int, float]:
    """How many sorted values to drop at each end so that the rest spans the true median with this confidence, and
    the confidence really reached: it is lower where even the whole range falls short.
    """
    coverage = 1 - 2 * special.bdtr(np.arange((size + 1) // 2), size, 0.5)
    dropped = max(0, int((coverage >= confidence).sum()) - 1)
    return dropped, round(float(coverage[dropped]), 12)


def midranks(values: Sequence[float]) -> list[float]:
    """Ranks from 1; equal values share the mean of theirs."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return list(map(float, (counts.cumsum() - (counts - 1) / 2)[groups]))


def friedman(ranks: Sequence[Sequence[float]]) -> Friedman:
    """Friedman's test on a row of midranks for each instance. Unlike scipy's it takes two columns, or only ties."""
    instances, algorithms = np.shape(ranks)
    centred = np.asarray(ranks) - (algorithms + 1) / 2
    spread = (centred**2).sum()
    statistic = float((algorithms - 1) * (centred.sum(axis=0) ** 2).sum() / spread) if spread else 0.0
    return Friedman(statistic, float(special.chdtrc(algorithms - 1, statistic)), instances)


def _is_small(stratum: RankSum) -> bool:
    total, fewer = stratum.first + stratum.second, min(stratum.first, stratum.second)
    return 2 * (total * fewer) ** 2 <= _MOST_EXACT_STEPS


def _weighted_chances(stratum: RankSum, weight: int) -> NDArray[np.float64]:
    """The chance of each value of twice the weighted wins, if the samples differ by chance alone."""
    chances = _chances_of_losses(min(stratum.first, stratum.second), stratum.ties)
    spaced = np.zeros((len(chances) - 1) * weight + 1)
    spaced[::weight] = chances[::-1] if stratum.first <= stratum.second else chances
    return spaced


@lru_cache(maxsize=20_000)
def _chances_of_losses(size: int, ties: tuple[int, ...]) -> NDArray[np.float64]:
    """Count the ways to draw `size` of the values by twice their sum of midranks, which is a whole number."""
    total, least = sum(ties), size * (size + 1)
    width = least + 2 * size * (total - size) + 1
    ways, below = np.zeros((size + 1, width)), 0
    ways[0, 0] = 1
    for count in ties:
        twice_midrank, below = 2 * below + count + 1, below + count
        for _ in range(count):
            ways[1:, twice_midrank:] += ways[:-1, : width - twice_midrank]
    return ways[size, least:] / float(math.comb(total, size))


def _normal_tail(distance: float, strata: Sequence[RankSum], weights: Sequence[int]) -> float:
    """The continuity correction is half the widest step between midranks: a half without ties, and more with them."""
    variance = step = 0.0
    for weight, (_, first, second, ties) in zip(weights, strata, strict=True):
        total = first + second
        untied = total**3 - sum(map(pow, ties, repeat(3)))
        variance += weight**2 * first * second * untied / (12 * total * (total - 1))
        step = max(step, weight * max(map(add, ties, ties[1:]), default=0) / 2)
    return float(special.ndtr((step / 2 - distance) / math.sqrt(variance))) if variance else 0.5
