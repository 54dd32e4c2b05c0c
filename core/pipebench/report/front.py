"""Reports the front of `solve --front`: what each interface saves, and what is proved."""

from collections.abc import Sequence

from pipebench.model.known import FrontBound, front_bounds, is_proved
from pipebench.model.numbers import plain
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import counted
from pipebench.search.result import Result

_HEADINGS = (
    "interfaces",
    "volume m³",
    "saves m³",
    "for each interface",
    "fitness",
    "stops",
    "bound m³",
    "gap %",
)


def front_listings(result: Result) -> list[Listing]:
    """A row for each point, with the bound that holds up to the next point's interfaces."""
    if not result.front:
        return []
    last_levels = {level.point: level for level in front_bounds(result.front, result.volume_bounds)}
    rows: list[Sequence[object]] = []
    for before, point in zip((None, *result.front), result.front, strict=False):
        score, level = point.score, last_levels[point]
        saving: list[object] = [None, None]
        if before:
            saved = before.score.volume - score.volume
            saving = [saved, saved / (score.interfaces - before.score.interfaces)]
        figures = score.interfaces, score.volume, *saving, score.fitness, score.stops
        rows.append((*figures, level.bound, _percent(level)))
    return [Listing("What each further interface saves", _HEADINGS, rows)]


def front_sentences(result: Result) -> list[str]:
    if not result.front:
        return []
    points, assumed = counted(len(result.front), "point"), " and ".join(result.bound_assumes)
    if is_proved(result.front, result.volume_bounds):
        the = f"Assuming {assumed}, the" if assumed else "The"
        return [f"{the} front is proved complete: it has {points}."]
    doubts, every = [], front_bounds(result.front, result.volume_bounds)
    if unknown := [level.interfaces for level in every if level.gap and not level.point]:
        doubts.append(f"a schedule with as few as {counted(unknown[0], 'interface')} may exist")
    widest = max((level for level in every if level.point), key=lambda level: level.gap)
    if widest.gap:
        doubts.append(f"its volumes are within {_percent(widest)} % of the least possible")
    doubt = ", and ".join(doubts) + (assumed and f", assuming {assumed}")
    return [f"The front found has {points}, and is not proved: {doubt}."]


def front_to_json(result: Result) -> dict[str, object]:
    if result.front is None:
        return {}
    bounds = [
        {
            "interfaces": level.interfaces,
            "volume": None if level.bound is None else plain(level.bound),
        }
        for level in front_bounds(result.front, result.volume_bounds)
    ]
    return {"front_proved": is_proved(result.front, result.volume_bounds), "front_bounds": bounds}


def _percent(level: FrontBound) -> str:
    return f"{float(100 * level.gap):.3g}"
