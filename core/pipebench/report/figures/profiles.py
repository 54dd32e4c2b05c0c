"""Performance profiles: on what share of instances an algorithm is within a ratio of the best."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.ranking import Profile, performance_profiles
from pipebench.analysis.sample import Sample
from pipebench.model.criterion import Criterion
from pipebench.report.figures.algorithms import LAST, MARGINS, PLOT, draw_steps
from pipebench.report.figures.chart import Chart, Key
from pipebench.report.figures.scale import Scale


def profile_charts(comparison: Comparison, keys: Mapping[str, Key]) -> Iterator[Chart]:
    """The profile of the medians, and that of the evaluations to reach a common target."""
    costs = {"quality": (f"median {comparison.by}", _median)}
    if all(sample.traces.measured_in("evaluations") for sample in comparison.samples):
        costs["evaluations"] = "expected evaluations to a common target", _evaluations
    for name, (what, cost) in costs.items():
        table: dict[str, list[float]] = {label: [] for label in comparison.algorithms}
        for contest in comparison.complete:
            for sample in contest.samples:
                table[sample.label].append(cost(contest, sample))
        draw = partial(_draw, performance_profiles(table), keys)
        title = f"Performance profile of the {what}"
        yield Chart(f"profile-{name}", title, draw, PLOT, MARGINS, list(keys.values()))


def _median(contest: Contest, sample: Sample) -> float:
    median = contest.medians[sample.label]
    if contest.by is Criterion.HYPERVOLUME:
        return 1 / float(median) if median else math.inf
    return math.inf if median is None else float(median)


def _evaluations(contest: Contest, sample: Sample) -> float:
    evaluations = sample.traces.effort(contest.common_target).evaluations
    return math.inf if evaluations is None else evaluations


def _draw(profiles: Mapping[str, Profile], keys: Mapping[str, Key], axes: Axes) -> None:
    worst = float(next(iter(profiles.values())).ratio[-1])
    across = Scale(1, max(1.01, worst**1.08))
    across.draw(axes, "x", "ratio to the best algorithm")
    Scale(0, 100).draw(axes, "y", "% of instances")
    for label, (ratio, share) in profiles.items():
        xs, ys = across(np.r_[1, ratio, across.high]), 100 * np.r_[0, share, share[-1]]
        draw_steps(axes, keys, label, xs, ys, LAST)
