"""The front of `solve --front`: what each further interface saves, and how much of that is proved."""

from collections.abc import Sequence

from pipebench.model.known import Step, is_proved, steps_of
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
    """A row for each point. Its bound holds up to the next point's interfaces, so that no gap is left out."""
    if not result.front:
        return []
    last_steps = {step.point: step for step in steps_of(result.front, result.volume_bounds)}
    rows: list[Sequence[object]] = []
    for before, point in zip((None, *result.front), result.front, strict=False):
        score, step = point.score, last_steps[point]
        saving: list[object] = [None, None]
        if before:
            saved = before.score.volume - score.volume
            saving = [saved, saved / (score.interfaces - before.score.interfaces)]
        rows.append(
            (
                score.interfaces,
                score.volume,
                *saving,
                score.fitness,
                score.stops,
                step.bound,
                _percent(step),
            )
        )
    return [Listing("What each further interface saves", _HEADINGS, rows)]


def front_sentences(result: Result) -> list[str]:
    if not result.front:
        return []
    points, assumed = counted(len(result.front), "point"), " and ".join(result.bound_assumes)
    if is_proved(result.front, result.volume_bounds):
        return [
            f"{f'Assuming {assumed}, the' if assumed else 'The'} front is proved complete: it has {points}."
        ]
    doubts, every = [], steps_of(result.front, result.volume_bounds)
    if unknown := [step.interfaces for step in every if step.gap and not step.point]:
        doubts.append(f"a schedule with as few as {counted(unknown[0], 'interface')} may exist")
    if (widest := max((step for step in every if step.point), key=lambda step: step.gap)).gap:
        doubts.append(f"its volumes are within {_percent(widest)} % of the least possible")
    doubt = ", and ".join(doubts) + (assumed and f", assuming {assumed}")
    return [f"The front found has {points}, and is not proved: {doubt}."]


def front_to_json(result: Result) -> dict[str, object]:
    if result.front is None:
        return {}
    bounds = [
        {"interfaces": step.interfaces, "volume": None if step.bound is None else plain(step.bound)}
        for step in steps_of(result.front, result.volume_bounds)
    ]
    return {"front_proved": is_proved(result.front, result.volume_bounds), "front_bounds": bounds}


def _percent(step: Step) -> str:
    return f"{float(100 * step.gap):.3g}"
