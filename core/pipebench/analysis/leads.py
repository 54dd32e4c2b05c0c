"""By how much one algorithm's medians lead another's."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pipebench.analysis.order import Figure
from pipebench.model.criterion import Criterion


class Leads(NamedTuple):
    """How one algorithm's medians compare with another's, instance by instance.

    `better` and `worse` hold the size of each lead. On `infeasible` instances neither has a median.
    """

    better: list[float]
    equal: int
    worse: list[float]
    infeasible: int

    @property
    def instances(self) -> int:
        return len(self.better) + self.equal + len(self.worse) + self.infeasible


def lead_of(ahead: Figure | None, behind: Figure | None, by: Criterion) -> float:
    """The share of `behind` by which `ahead` is better, or 0 if it is not.

    None is a median that is infeasible. A lead over that, or over a figure of 0, is infinite.
    """
    if ahead is None or behind is None:
        return 0.0 if ahead is None else math.inf
    gain = ahead - behind if by is Criterion.HYPERVOLUME else behind - ahead
    if gain <= 0:
        return 0.0
    return float(gain / max(behind, -behind)) if behind else math.inf


def leads_of(
    medians: Iterable[tuple[Figure | None, Figure | None]], by: Criterion, negligible: float
) -> Leads:
    """Sort pairs of medians. A lead of at most the share `negligible` counts as equal."""
    better, worse, equal, infeasible = [], [], 0, 0
    for ours, theirs in medians:
        ahead, behind = lead_of(ours, theirs, by), lead_of(theirs, ours, by)
        if ahead > negligible:
            better.append(ahead)
        elif behind > negligible:
            worse.append(behind)
        elif ours is None:
            infeasible += 1
        else:
            equal += 1
    return Leads(better, equal, worse, infeasible)


def percent_figure(share: float) -> str:
    """A share in percent, without the sign. Only a share of nothing is written as 0."""
    if abs(share) >= 1e-3:
        return f"{100 * share:,.1f}"
    return np.format_float_positional(100 * share, 1, fractional=False) if share else "0"
