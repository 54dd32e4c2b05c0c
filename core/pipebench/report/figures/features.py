"""An algorithm's lead on each instance, against each feature of the instances."""

from collections.abc import Iterator, Mapping
from functools import partial

from matplotlib.axes import Axes

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.features import Relation
from pipebench.report.figures.algorithms import MARGINS, PLOT
from pipebench.report.figures.chart import Chart, Key, add_line, add_marks
from pipebench.report.figures.scale import Scale
from pipebench.report.palette import MUTED


def feature_charts(comparison: Comparison, keys: Mapping[str, Key]) -> Iterator[Chart]:
    for relation in comparison.relations:
        first, second = (keys[label] for label in comparison.contenders)
        title = f"{first.label} against {second.label} on each instance, by its {relation.feature}"
        draw = partial(_draw, relation, first, second)
        yield Chart(f"feature-{relation.feature}", title, draw, PLOT, MARGINS, [first, second])


def _draw(relation: Relation, first: Key, second: Key, axes: Axes) -> None:
    """Each instance has the mark of the algorithm that does better on it."""
    across = Scale.spanning(relation.values)
    across.draw(axes, "x", relation.feature, whole=isinstance(relation.values[0], int))
    Scale(0, 100).draw(axes, "y", "% of pairs of runs won")
    add_line(axes, across.limits(), [50, 50], color=MUTED, linewidth=0.8)
    places = across(relation.values).tolist()
    points = [(x, 100 * lead) for x, lead in zip(places, relation.leads, strict=True)]
    add_marks(axes, [point for point in points if point[1] > 50], first, 6, alpha=0.8)
    add_marks(axes, [point for point in points if point[1] < 50], second, 6, alpha=0.8)
    add_marks(axes, [point for point in points if point[1] == 50], Key("", MUTED, "o"), 5)
