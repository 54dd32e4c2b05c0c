"""The algorithms on one instance: their results, fronts and curves, and the best schedule."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from pipebench.analysis.contest import Contest
from pipebench.experiment.storing.instances import without_absent_rules
from pipebench.model.criterion import Criterion
from pipebench.report.figures.algorithms import MARGINS, PLOT, draw_reference, known_fitness
from pipebench.report.figures.chart import (
    LABEL_BOX,
    Chart,
    Key,
    add_boxes,
    add_marks,
    add_text,
    shortened,
)
from pipebench.report.figures.curves import convergence_charts, series_charts
from pipebench.report.figures.fronts import attainment_charts, front_charts
from pipebench.report.figures.gantt import coarse_gantt_chart, gantt_chart
from pipebench.report.figures.scale import Scale
from pipebench.report.palette import INK
from pipebench.simulation.replay import Replay, replay

_MOST_DETAILS = 1200  # interfaces, stops and breaches drawn in all of a comparison's schedules


class BestSchedule(NamedTuple):
    replay: Replay
    chart: Chart


def contest_charts(contest: Contest, keys: Mapping[str, Key], name: str) -> list[Chart]:
    """They share one legend. If no run is feasible, there are only the plugins' series."""
    charts = []
    if any(sample.feasible for sample in contest.samples):
        title = f"{contest.by.capitalize()} of each feasible run, with the median and its interval"
        size = PLOT[0] + MARGINS[0] - 0.2, max(PLOT[1], 0.4 * len(contest.samples))
        charts = [
            Chart(
                "results", title, partial(_draw_results, contest, keys), size, (0.2, *MARGINS[1:])
            )
        ]
        for more in (front_charts, attainment_charts, convergence_charts):
            charts += more(contest, keys)
    legend = [
        *(keys[sample.label] for sample in contest.samples),
        *(known_fitness(contest) if charts else ()),
    ]
    charts += series_charts(contest, keys)
    return [replace(chart, name=f"{name}-{chart.name}", keys=legend) for chart in charts]


def best_schedule_chart(contest: Contest, name: str, instances: int) -> BestSchedule | None:
    """None if every run failed."""
    bests = {sample: sample.best for sample in contest.ranked if sample.best}
    if not bests:
        return None
    sample = min(bests, key=lambda sample: (bests[sample].score.rank, bests[sample].score.stops))
    played = replay(without_absent_rules(contest.instance), bests[sample].schedule)
    score = bests[sample].score
    detailed = score.interfaces + score.stops + score.breaches <= _MOST_DETAILS / instances
    chart = gantt_chart(played) if detailed else coarse_gantt_chart(played)
    title = f"Run {sample.runs[0].number} of {sample.label}"
    return BestSchedule(played, replace(chart, name=f"{name}-best-schedule", title=title))


def _draw_results(contest: Contest, keys: Mapping[str, Key], axes: Axes) -> None:
    by, rows = contest.by, len(contest.samples)
    spreads = {sample: contest.spread(sample, by) for sample in contest.ranked}
    references = known_fitness(contest) if by is Criterion.FITNESS else {}
    scale = Scale.spanning(
        map(float, chain(references.values(), *(each.figures for each in spreads.values())))
    )
    share = by is Criterion.HYPERVOLUME and contest.known_front
    counted = by in (Criterion.STOPS, Criterion.INTERFACES)
    scale.draw(
        axes, "x", "share of the known front's hypervolume" if share else str(by), whole=counted
    )
    axes.set_ylim(rows - 0.6, -0.7)
    for key, fitness in references.items():
        draw_reference(axes, key, [float(scale(fitness))] * 2, [-0.7, rows - 0.6])
    medians = [(each.median, row) for row, each in enumerate(spreads.values())]
    marks = [(float(scale(float(median))), row) for median, row in medians if median is not None]
    add_marks(
        axes, marks, Key("median", INK, "|"), 14, markeredgecolor=INK, markeredgewidth=1.6, zorder=5
    )
    for row, (sample, spread) in enumerate(spreads.items()):
        key, (left, right) = keys[sample.label], scale.limits()
        half = min(0.2, 0.045 * (rows + 0.1))
        values = list(map(float, spread.figures[: len(sample.feasible)]))
        label = f"{shortened(sample.label, 44)} ({len(values)} of {len(sample.runs)} feasible)"
        add_text(axes, left, row - half - 0.09, label, size=8, bbox=LABEL_BOX)
        scatter = half * 1.4 * ((0.5 + 0.618 * np.arange(len(values))) % 1 - 0.5)
        add_marks(axes, list(zip(scale(values), row + scatter, strict=True)), key, 4.5, alpha=0.8)
        if (interval := spread.interval) and interval.low is not None:
            best, worst = (
                right if end is None else float(scale(float(end))) for end in interval[:2]
            )
            add_boxes(
                axes, [(best, worst, row - half, row + half)], facecolor=key.colour, alpha=0.18
            )
