"""Each algorithm's front, beside the known ones."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

from matplotlib.axes import Axes

from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import KnownFrontScale, Point, points_of, trade_off_of
from pipebench.analysis.grouping import listed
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
    interfaces, volumes = zip(*chain(*fronts.values()), strict=True)
    across, up = Scale.spanning([*interfaces, max(interfaces) + 1]), Scale.spanning(volumes)
    across.draw(axes, "x", "interfaces", whole=True)
    up.draw(axes, "y", "volume, m³")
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
