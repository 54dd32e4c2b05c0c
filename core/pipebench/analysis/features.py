"""Where an algorithm wins: how its lead over a rival goes with the features of the instances."""

from collections.abc import Sequence
from statistics import fmean, median_low
from typing import NamedTuple

from pipebench.analysis.contest import Contest
from pipebench.analysis.statistics import holm
from pipebench.instances.features import Features

FEWEST_INSTANCES = 4


class Half(NamedTuple):
    """The instances on one side of a feature's median, and who has the best mean rank there."""

    least: float
    most: float
    best: tuple[str, ...]


class Relation(NamedTuple):
    """One feature against an algorithm's lead.

    Attributes:
        values: The feature on each instance.
        leads: Vargha and Delaney's A of the algorithm over its rival, on each instance.
        tau: Kendall's correlation of the two; None if the lead is the same everywhere.
        p: Its two-sided p-value, with Holm's correction over the features.
    """

    feature: str
    values: list[float]
    leads: list[float]
    below: Half
    above: Half
    tau: float | None
    p: float


def relations(contests: Sequence[Contest], algorithm: str, rival: str) -> list[Relation]:
    """One for each feature that varies. Instances on which nothing is feasible are left out."""
    contests = [each for each in contests if any(sample.feasible for sample in each.samples)]
    if len(contests) < FEWEST_INSTANCES:
        return []
    from scipy.stats import kendalltau  # it takes half a second to import

    leads = [_effect(contest, algorithm, rival) for contest in contests]
    found = []
    for feature in Features._fields:
        values = [getattr(contest.features, feature) for contest in contests]
        if len(set(values)) == 1:
            continue
        cut = min(median_low(values), sorted(set(values))[-2])
        placed = list(zip(values, contests, strict=True))
        below = _half([each for each in placed if each[0] <= cut])
        above = _half([each for each in placed if each[0] > cut])
        tau, p = map(float, kendalltau(values, leads)) if len(set(leads)) > 1 else (None, 1.0)
        found.append(Relation(feature, values, leads, below, above, tau, p or 0.0))
    adjusted = holm([each.p for each in found])
    return [each._replace(p=p) for each, p in zip(found, adjusted, strict=True)]


def _effect(contest: Contest, algorithm: str, rival: str) -> float:
    if (algorithm, rival) in contest.strata:
        return contest.strata[algorithm, rival].ranks.effect
    return 1 - contest.strata[rival, algorithm].ranks.effect


def _half(placed: Sequence[tuple[float, Contest]]) -> Half:
    values, contests = zip(*placed, strict=True)
    ranks = {name: fmean(each.ranks[name] for each in contests) for name in contests[0].ranks}
    best = tuple(name for name, rank in ranks.items() if rank == min(ranks.values()))
    return Half(min(values), max(values), best)
