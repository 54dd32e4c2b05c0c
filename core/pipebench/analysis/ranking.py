"""Summaries over instances: the critical difference, performance profiles, attainment surfaces."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moocore
import numpy as np

from pipebench.analysis.anytime import Floats
from pipebench.analysis.fronts import Point
from pipebench.analysis.statistics import LEVEL


class Profile(NamedTuple):
    """The `share` of instances on which an algorithm is within each `ratio` of the best."""

    ratio: Floats
    share: Floats


def critical_difference(algorithms: int, instances: int) -> float:
    """By how much two mean ranks must differ to be significant in Nemenyi's test."""
    from scipy.stats import studentized_range

    quantile = studentized_range.ppf(1 - LEVEL, algorithms, math.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * instances)))


def indistinct_groups(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of sorted ranks within `difference`."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max(index for index, other in enumerate(ranks) if other - rank < difference)
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups


def performance_profiles(costs: Mapping[str, Sequence[float]]) -> dict[str, Profile]:
    """Dolan and Moré's profiles, from each algorithm's cost on each instance.

    A failure costs infinity, and is within no ratio of the best. All profiles share their ratios.
    """
    table = np.array(list(costs.values()), float)
    best = table.min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(table == best, 1.0, table / best)
    ratios[np.isinf(table)] = np.inf
    steps = np.unique([1.0, *ratios[np.isfinite(ratios)]])
    return {
        label: Profile(steps, (row[:, None] <= steps).mean(axis=0))
        for label, row in zip(costs, ratios, strict=True)
    }


def attainment_surface(fronts: Sequence[Sequence[Point]], runs: int) -> list[Point]:
    """The least points that at least `runs` of the fronts reach or better; an empty one none."""
    reached = [front for front in fronts if front]
    if runs > len(reached):
        return []
    sets = np.repeat(np.arange(len(reached)), list(map(len, reached)))
    levels = moocore.eaf(np.concatenate(reached).astype(float), sets)
    on_level = np.rint(levels[:, -1] * len(reached) / 100) == runs
    return sorted((x, y) for x, y in levels[on_level, :2].tolist())
