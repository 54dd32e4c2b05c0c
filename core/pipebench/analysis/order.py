"""The order of runs by a criterion, the figures that follow from it, and one median's lead."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from pipebench.analysis.statistics import LEVEL, median_bounds
from pipebench.experiment.run import Run
from pipebench.model.criterion import Criterion
from pipebench.model.numbers import readable

Figure: TypeAlias = Fraction | float
SortKey: TypeAlias = tuple[int, float, Figure]

_FEASIBLE, _INFEASIBLE, _FAILED = range(3)
_DIGITS = 12  # two fronts of one hypervolume must tie, however their sums were rounded


class Interval(NamedTuple):
    """A confidence interval of a median. `low` is its better end; an infeasible end is None."""

    low: Figure | None
    high: Figure | None
    coverage: float


class Spread(NamedTuple):
    """One figure of several runs, best first. Runs that have none come after all the `figures`."""

    figures: Sequence[Figure]
    runs: int

    @property
    def median(self) -> Figure | None:
        """The median of all the runs; None unless more than half of them have a figure."""
        low, high = self._at((self.runs - 1) // 2), self._at(self.runs // 2)
        return None if low is None or high is None else (low + high) / 2

    @property
    def interval(self) -> Interval | None:
        """A confidence interval of the median, from order statistics. One run gives none."""
        if self.runs < 2:
            return None
        dropped, coverage = median_bounds(self.runs, 1 - LEVEL)
        return Interval(self._at(dropped), self._at(self.runs - 1 - dropped), coverage)

    def _at(self, index: int) -> Figure | None:
        return self.figures[index] if index < len(self.figures) else None


def sort_key(run: Run, by: Criterion = Criterion.FITNESS, handicap: Fraction | int = 0) -> SortKey:
    """Sorts feasible runs by a figure of their best schedule, then infeasible, then failed ones.

    Only the fitness orders infeasible runs: by any other figure, pumping nothing would be best.
    The float only makes sorting quick. A `handicap` takes away a lead of that share.
    """
    if run.result is None:
        return _FAILED, 0.0, 0
    score = run.result.best.score
    if not score.feasible and by is not Criterion.FITNESS:
        return _INFEASIBLE, 0.0, 0
    figure = getattr(score, by)
    if handicap:
        figure += abs(figure) * Fraction(handicap, 1 - handicap)
    return _FEASIBLE if score.feasible else _INFEASIBLE, float(figure), figure


def front_sort_key(run: Run, hypervolume: float, distance: float | None) -> SortKey:
    """Sorts feasible runs by falling hypervolume, and at 0 by their distance to the best front."""
    if distance is None:
        return _INFEASIBLE if run.result else _FAILED, 0.0, 0
    return _FEASIBLE, -round(hypervolume, _DIGITS), 0 if hypervolume else distance


def figure_text(figure: Figure, by: Criterion) -> str:
    """A figure as tables show it. A hypervolume is written as 0 only if it is."""
    if by is not Criterion.HYPERVOLUME:
        return readable(figure)
    return f"{figure:.1g}" if figure < 0.0005 else f"{figure:.3f}"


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
