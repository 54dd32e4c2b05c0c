"""What a comparison's charts share: their size, each algorithm's look, and the known results."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from pipebench.analysis.anytime import Floats
from pipebench.analysis.contest import Contest
from pipebench.report.figures.chart import Key, add_line, add_marks
from pipebench.report.palette import INK, MUTED, algorithm_colour

PLOT = (3.4, 2.0)
MARGINS = (0.86, 0.45, 0.2, 0.08)
LAST = slice(-1, None)
THESIS = Key("the thesis's best", INK, "*")
BEST_KNOWN = Key("best known", MUTED, "_")
_MARKERS = "osD^vPX"


def algorithm_keys(algorithms: Sequence[str]) -> dict[str, Key]:
    return {
        name: Key(name, algorithm_colour(at), _MARKERS[at % len(_MARKERS)])
        for at, name in enumerate(algorithms)
    }


def known_fitness(contest: Contest) -> dict[Key, float]:
    known = {BEST_KNOWN: contest.best_known, THESIS: contest.published}
    if contest.best_known is contest.published:
        del known[BEST_KNOWN]
    return {key: float(result.best.score.fitness) for key, result in known.items() if result}


def draw_steps(
    axes: Axes, keys: Mapping[str, Key], label: str, xs: Floats, ys: Floats, marked: slice
) -> None:
    """Draw an algorithm's curve. Later ones are finer, so that equal results stay visible."""
    key, later = keys[label], list(keys).index(label) / max(1, len(keys) - 1)
    marks = {
        "marker": key.marker,
        "markevery": marked,
        "markersize": 8.5 - 4.5 * later**0.5,
        "markeredgewidth": 0,
    }
    add_line(
        axes,
        xs,
        ys,
        drawstyle="steps-post",
        color=key.colour,
        linewidth=round(2.1 - 0.9 * later, 2),
        **marks,
    )


def draw_reference(axes: Axes, key: Key, xs: Sequence[float], ys: Sequence[float]) -> None:
    """A line that ends in the key's star, if it has one."""
    add_line(
        axes,
        xs,
        ys,
        color=key.colour,
        linewidth=0.9,
        linestyle=":" if key is THESIS else "-",
        zorder=1,
    )
    if key is THESIS:
        add_marks(axes, [(xs[-1], ys[-1])], key, 11)
