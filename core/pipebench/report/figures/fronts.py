"""Each algorithm's front beside the known ones, and its attainment surfaces."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

import numpy as np
from matplotlib.axes import Axes

from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import KnownFrontScale, Point, points_of, trade_off_of
from pipebench.analysis.grouping import listed
from pipebench.analysis.ranking import attainment_surface
from pipebench.model.known import Solution
from pipebench.report.figures.algorithms import BEST_KNOWN, MARGINS, PLOT, THESIS, draw_steps
from pipebench.report.figures.chart import Chart, Key, add_line, add_marks, shortened
from pipebench.report.figures.scale import Scale
from pipebench.search.result import pareto_front

_SQUASHED = 2.5  # times the span of the best points, in either objective


def front_charts(contest: Contest, keys: Mapping[str, Key]) -> Iterator[Chart]:
    """All the points; first a close-up of the best, if weak ones squash those into a corner."""
    solutions = _fronts(contest, keys)
    fronts = {key: points_of(front) for key, front in solutions.items()}
    found = [
        point
        for key, front in solutions.items()
        if key not in (BEST_KNOWN, THESIS)
        for point in front
    ]
    near = KnownFrontScale(
        points_of([*pareto_front(found), *pareto_front(chain(*solutions.values()))])
    )
    farthest = map(max, zip(*points_of(found), strict=True))
    if any(
        far - low > _SQUASHED * (high - low)
        for far, low, high in zip(farthest, near.ideal, near.nadir, strict=True)
    ):
        within = {
            key: [point for point in front if _inside(point, near.nadir)]
            for key, front in fronts.items()
        }
        beyond = [shortened(key.label, 30) for key, front in within.items() if not front]
        title = "Pareto fronts, close to the best" + (
            f" (beyond the chart: {listed(beyond)})" if beyond else ""
        )
        shown = {key: front for key, front in within.items() if front}
        yield Chart("fronts-close", title, partial(_draw, shown, keys), PLOT, MARGINS)
    yield Chart(
        "fronts",
        "Pareto front of each algorithm's runs",
        partial(_draw, fronts, keys),
        PLOT,
        MARGINS,
    )


def attainment_charts(contest: Contest, keys: Mapping[str, Key]) -> Iterator[Chart]:
    """What most of each algorithm's runs attain, between what one does and what all do."""
    if not any(sample.multi_objective and len(sample.runs) > 2 for sample in contest.samples):
        return
    surfaces = {}
    for sample in contest.samples:
        fronts = [points_of(trade_off_of(run.result)) for run in sample.runs]
        levels = 1, len(fronts) // 2 + 1, len(fronts)
        if sample.feasible:
            surfaces[sample.label] = [attainment_surface(fronts, runs) for runs in levels]
    title = "Attainment surfaces: what most runs reach, between the best and the worst (dotted)"
    yield Chart("attainment", title, partial(_draw_attainment, surfaces, keys), PLOT, MARGINS)


def _draw_attainment(
    surfaces: Mapping[str, Sequence[Sequence[Point]]], keys: Mapping[str, Key], axes: Axes
) -> None:
    across, up = _draw_axes([point for each in surfaces.values() for point in chain(*each)], axes)
    for label, (best, median, worst) in surfaces.items():
        for surface in filter(None, (best, worst, median)):
            xs, ys = across([x for x, _ in surface]), up([y for _, y in surface])
            xs, ys = np.r_[xs[0], xs, across.limits()[1]], np.r_[up.limits()[1], ys, ys[-1]]
            if surface is median:
                draw_steps(axes, keys, label, xs, ys, slice(1, -1))
            else:
                style = {"drawstyle": "steps-post", "linestyle": ":", "linewidth": 0.9}
                add_line(axes, xs, ys, color=keys[label].colour, **style)


def _draw_axes(points: Iterable[Point], axes: Axes) -> tuple[Scale, Scale]:
    interfaces, volumes = zip(*points, strict=True)
    across, up = Scale.spanning([*interfaces, max(interfaces) + 1]), Scale.spanning(volumes)
    across.draw(axes, "x", "interfaces", whole=True)
    up.draw(axes, "y", "volume, m³")
    return across, up


def _fronts(contest: Contest, keys: Mapping[str, Key]) -> dict[Key, Sequence[Solution]]:
    fronts: dict[Key, Sequence[Solution]] = {}
    if (known := contest.best_known) and known is not contest.published:
        fronts[BEST_KNOWN] = known.front or [known.best]
    for sample in contest.samples:
        if sample.feasible:
            fronts[keys[sample.label]] = pareto_front(chain(*map(trade_off_of, sample.results)))
    if contest.published:
        fronts[THESIS] = [contest.published.best]
    return fronts


def _inside(point: Point, corner: Point) -> bool:
    return point[0] <= corner[0] and point[1] <= corner[1]


def _draw(fronts: Mapping[Key, Sequence[Point]], keys: Mapping[str, Key], axes: Axes) -> None:
    across, up = _draw_axes(chain(*fronts.values()), axes)
    for key, front in fronts.items():
        xs, ys = across([point[0] for point in front]), up([point[1] for point in front])
        if key is THESIS:
            add_marks(axes, [(xs[0], ys[0])], key, 12)
        elif key is BEST_KNOWN:
            add_line(
                axes,
                xs,
                ys,
                drawstyle="steps-post",
                color=key.colour,
                linewidth=0.9,
                marker="_",
                markersize=14,
            )
        else:
            draw_steps(axes, keys, key.label, xs, ys, slice(None))
