"""The document from which the browser draws a replay. `static/board/types.d.ts` describes it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal

from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.intervals import Timed
from pipebench.model.numbers import readable
from pipebench.model.orders import Order
from pipebench.report.documents import Document
from pipebench.report.figures.layout import lay_out
from pipebench.report.palette import colour, ink_on
from pipebench.report.schedule import tables
from pipebench.report.schedule.events import Event, breaches, operations, violation_time
from pipebench.rules import SafetyStock
from pipebench.simulation.batches import Line, bands, lines
from pipebench.simulation.deliveries import exchanges
from pipebench.simulation.margins import Margin, margins
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes

_LINES_IN_VIEW = 2
_LIMITS: dict[str, Literal["minimum", "maximum"]] = {"below": "minimum", "above": "maximum"}


def board_of(
    replay: Replay,
    changes: Changes | None = None,
    orders: Sequence[Order] | None = None,
    *,
    brief: bool = False,
) -> Document:
    """All that the charts show. `orders` are the plan's own, with their marks and cuts.

    A `brief` document of many lines leaves out their exchanges, which would take half its time.
    """
    instance, events = replay.instance, operations(replay)
    all_lines = lines(instance)
    is_whole = not brief or len(all_lines) <= _LINES_IN_VIEW
    codes = product_codes(instance.products)
    return {
        "name": instance.name,
        "horizon": tables.horizon(instance),
        "by_volume": instance.by_volume,
        "hours": float(instance.hours),
        "period_hours": float(instance.period_hours),
        "date": instance.start and instance.start.date().isoformat(),
        "clock": [list(map(float, each)) for each in instance.local_time.settings(instance.hours)],
        "feasible": replay.score.feasible,
        "verdict": tables.verdict(replay),
        "figures": tables.key_figures(replay),
        "products": [
            {"name": name, "code": code, "colour": colour(index), "ink": ink_on(colour(index))}
            for index, (name, code) in enumerate(zip(instance.products, codes, strict=True))
        ],
        "areas": _areas(instance.areas, tuple((p.origin, p.destination) for p in instance.pipes)),
        "pipes": _pipes(replay, replay.orders.orders if orders is None else orders, events),
        "tanks": list(_tanks(replay, events)),
        "lines": [
            _line(replay, line) | {"exchanges": exchanges_along(replay, line) if is_whole else None}
            for line in all_lines
        ],
        "faults": list(_faults(replay)),
        "changes": [
            {
                "pipe": change.order.pipe,
                "kind": change.kind,
                "was": change.was and _span(change.was),
                "now": change.now and _span(change.now),
            }
            for change in (changes.orders if changes else ())
        ],
    }


def exchanges_along(replay: Replay, line: Line) -> list[Document]:
    """What the stations of a line take out of it, and put in."""
    return [
        _span(each)
        | {"area": each.area, "batch": each.batch, "product": each.product}
        | {"volume": float(each.volume)}
        for each in exchanges(replay, line.pipes)
    ]


def product_codes(products: Sequence[str]) -> list[str]:
    """For each product, the shortest of its initials, first letters and number that is its own."""

    def choices(name: str) -> list[str]:
        initials = "".join(word[0] for word in name.split()[:3]).upper()
        return [name if len(name) <= 3 else initials, name[:3]]

    offered = Counter(code for name in products for code in set(choices(name)))
    return [
        next((c for c in choices(name) if offered[c] == 1 and not c.isdigit()), str(number))
        for number, name in enumerate(products, 1)
    ]


def _span(timed: Timed) -> Document:
    return {"start": float(timed.start), "end": float(timed.end)}


@lru_cache(maxsize=4)
def _areas(areas: tuple[str, ...], links: tuple[tuple[str, str], ...]) -> list[Document]:
    points = lay_out(len(areas), [(areas.index(a), areas.index(b)) for a, b in links])
    return [
        {"name": name, "x": x, "y": -y}
        for name, (x, y) in zip(areas, points.round(3).tolist(), strict=True)
    ]


def _pipes(replay: Replay, orders: Sequence[Order], events: list[Event]) -> list[Document]:
    instance, found = replay.instance, dict[str, Document]()
    for pipe, pumpings in zip(instance.pipes, replay.pumpings, strict=True):
        dimensions = dimensions_of(instance, pipe)
        found[pipe.name] = {
            "origin": pipe.origin,
            "destination": pipe.destination,
            "product": None,
            "reversible": pipe.reversible,
            "least_rate": float(dimensions.least_rate),
            "most_rate": float(dimensions.flow_rate),
            "streams": [_span(p) | {"product": p.product, "batch": p.batch} for p in pumpings],
        }
    for blender in instance.blenders:
        found[blender.name] = {
            "origin": blender.area,
            "destination": blender.area,
            "product": blender.product,
            "reversible": False,
            "least_rate": float(blender.minimum_rate),
            "most_rate": float(blender.flow_rate),
            "streams": [],
        }
    for name, pipe_found in found.items():
        own = [_span(e) | {"kind": e.kind, "message": e.message} for e in events if e.pipe == name]
        pipe_found |= {"name": name, "orders": [], "events": own}
    for position, order in enumerate(orders):
        found[order.pipe]["orders"].append(
            {
                "id": position,
                "pipe": order.pipe,
                **_span(order),
                "rate": float(order.rate),
                "product": order.product or found[order.pipe]["product"],
                "fed_by": order.fed_by,
                "backward": order.backward,
                "batch": order.batch,
                "fixed": order.fixed,
            }
        )
    return list(found.values())


def _tanks(replay: Replay, events: list[Event]) -> Iterator[Document]:
    """The real tanks, and any product that is delivered or drawn where it has none."""
    instance = replay.instance
    safety = {
        band.tank: [float(band.low), float(band.high)] for band in SafetyStock.bands(instance)
    }
    tightest = {each.tank: each for each in margins(replay)}
    for violation in sorted(replay.violations, key=lambda each: -each.worst):
        if violation.tank not in tightest:
            at = violation_time(replay, violation).start
            limit = _LIMITS[violation.side]
            tightest[violation.tank] = Margin(violation.tank, limit, -violation.worst, at, None)
    outside = sorted(tightest, key=lambda tank: tightest[tank].volume >= 0)
    ranks = {tank: rank for rank, tank in enumerate(outside)}
    for tank in filter(tightest.__contains__, instance.all_tanks):
        curve = replay.level_curve(tank.area, tank.product, corners_only=True)
        margin = tightest[tank]
        yield {
            "area": tank.area,
            "product": tank.product,
            "label": tank.label,
            "minimum": float(tank.minimum),
            "maximum": float(tank.maximum),
            "times": [round(float(time), 4) for time, _ in curve],
            "levels": [round(float(level), 2) for _, level in curve],
            "safety": safety.get(tank),
            "closed": [
                _span(event)
                for event in events
                if event.area == tank.area and event.product in (None, tank.product)
            ],
            "margin": {
                "rank": ranks[tank],
                "limit": margin.limit,
                "volume": float(margin.volume),
                "at": float(margin.at),
                "text": _margin_text(margin),
            },
        }


def _margin_text(margin: Margin) -> str:
    is_low, size = margin.limit == "minimum", abs(margin.volume)
    side = "above" if is_low == (margin.volume >= 0) else "below"
    text = f"{readable(round(size) or size)} m³ {side} its {margin.limit}"
    if margin.cover is None or margin.cover < 0:
        return text
    return f"{text}: {readable(round(margin.cover, 1))} h of {'demand' if is_low else 'production'}"


def _line(replay: Replay, line: Line) -> Document:
    names = [replay.instance.pipes[index].name for index in line.pipes]
    outlines = []
    for index, (_, origin) in zip(line.pipes, line.stations, strict=False):
        offset = float(origin)
        for band in bands(replay, index):
            near = [(float(each.hours), offset + float(each.near)) for each in band.extents]
            far = [(float(each.hours), offset + float(each.far)) for each in band.extents]
            outline = [*_corners(near), *_corners(far[::-1])]
            outlines.append({"batch": band.batch, "product": band.product, "outline": outline})
    return {
        "name": " – ".join(area for area, _ in line.stations),
        "pipes": names,
        "stations": [{"area": area, "position": float(at)} for area, at in line.stations],
        "bands": outlines,
    }


def _corners(edge: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """An edge of a band, without the points at which it only goes on standing still."""
    last = len(edge) - 1
    return [
        (round(hours, 7), round(position, 2))
        for at, (hours, position) in enumerate(edge)
        if at in (0, last) or not edge[at - 1][1] == position == edge[at + 1][1]
    ]


def _faults(replay: Replay) -> Iterator[Document]:
    instance = replay.instance
    for violation in replay.violations:
        tank, by = violation.tank, f"up to {readable(round(violation.worst) or violation.worst)} m³"
        message = f"{by} {violation.side} its {_LIMITS[violation.side]}"
        if violation.side == "above" and not tank.maximum:
            message = f"{by} arrive, and there is no tank"
        yield _span(violation_time(replay, violation)) | {
            "place": tank.label,
            "row": f"tank {tank.label}",
            "message": message,
            "cost": float(instance.weights.violation * violation.total),
        }
    for event in breaches(replay):
        yield _span(event) | {
            "place": event.place,
            "row": _row_of(instance, event),
            "message": event.message,
            "cost": float(instance.weights.breach * event.count),
        }


def _row_of(instance: Instance, event: Event) -> str:
    """A breach at an area shows in the row of the first pipe that reaches the area."""
    meeting = (p.name for p in instance.pipes if event.area in (p.origin, p.destination))
    return f"pipe {event.pipe or next(meeting, '')}"
