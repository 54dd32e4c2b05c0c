"""A schedule's report for `--json`."""

from collections.abc import Sequence
from fractions import Fraction

from pipebench.formats.schedules.days import daily_levels, daily_times
from pipebench.formats.schedules.file import day_to_json
from pipebench.model.instance import Instance
from pipebench.model.numbers import plain
from pipebench.report.documents import Document, fields_to_json, score_to_json, to_json
from pipebench.report.schedule.changes import changes_to_json
from pipebench.report.schedule.events import breach_time, operations, violation_time
from pipebench.report.schedule.pipe_use import PipeUse, pipe_uses
from pipebench.report.schedule.stocks import stocks_to_json
from pipebench.report.schedule.times import span_to_json
from pipebench.simulation.batches import Passage, linefills, passages, transmix
from pipebench.simulation.deliveries import Delivery, deliveries, injections
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes


def replay_to_json(
    replay: Replay, changes: Changes | None = None, at: Sequence[Fraction] = ()
) -> Document:
    """`at` are the hours of the linefills. By volume, the default is the horizon's end."""
    instance = replay.instance
    closing = [instance.hours] if instance.by_volume else []
    document = score_to_json(replay.score) | {
        **day_to_json(instance),
        "model": instance.model,
        "pipes": [_pipe(instance, use) for use in pipe_uses(replay)],
        "violations": [
            {
                **fields_to_json(found.tank, "area", "product"),
                **fields_to_json(found, "side", "worst", "total"),
                **span_to_json(instance, violation_time(replay, found)),
            }
            for found in replay.violations
        ],
        "breach_list": [
            fields_to_json(breach, "rule", "pipe", "area", "message")
            | span_to_json(instance, breach_time(instance, breach))
            for breach in replay.breaches
        ],
        "events": [
            fields_to_json(event, "kind", "pipe", "area", "product", "message")
            | span_to_json(instance, event)
            for event in operations(replay)
        ],
        "charges": [
            fields_to_json(charge, "rule", "subject", "amount") for charge in replay.charges
        ],
        "deliveries": [_delivery(instance, each) for each in deliveries(replay)],
        "injections": [_delivery(instance, each) for each in injections(replay)],
        "blending": [
            {"blender": blender.name, **fields_to_json(blender, "area", "product")}
            | fields_to_json(order, "rate", "volume")
            | span_to_json(instance, order)
            for blender in instance.blenders
            for order in replay.orders.of(blender.name)
        ],
        "batches": [_passage(instance, each) for each in passages(replay)],
        "linefill": [
            {"time": instance.clock(extent.hours), "pipe": instance.pipes[band.pipe].name}
            | fields_to_json(band, "batch", "product")
            | {"from_volume": plain(extent.near), "to_volume": plain(extent.far)}
            for band, extent in linefills(replay, at or closing)
        ],
        **stocks_to_json(replay),
        "transmix": {area: plain(volume) for area, volume in transmix(replay).items()},
        "level_times": [instance.clock(instance.boundaries[t]) for t in daily_times(instance)],
        "levels": [
            {"area": tank.area, "product": tank.product, "levels": list(map(plain, levels))}
            for tank, levels in daily_levels(replay)
        ],
    }
    return document | ({"changes": changes_to_json(instance, changes)} if changes else {})


def _pipe(instance: Instance, use: PipeUse) -> Document:
    return {
        "pipe": use.pipe.name,
        "direction": use.direction,
        "volume": plain(use.volume),
        "interfaces": len(use.interfaces),
        "stops": len(use.stops),
        "idle_share": plain(use.idle_share),
        "spare_volume": plain(use.idle_volume),
        "stretches": [
            fields_to_json(stretch, "product", "backward", "volume", "rate", "fed_by", "batch")
            | span_to_json(instance, stretch)
            for stretch in use.stretches
        ],
    }


def _delivery(instance: Instance, each: Delivery) -> Document:
    fields = fields_to_json(each, "area", "product", "pipe", "batch", "off_take")
    return fields | {"volume": plain(abs(each.volume))} | span_to_json(instance, each)


def _passage(instance: Instance, each: Passage) -> Document:
    times: Document = {}
    for end, hours in (("head", each.head), ("tail", each.tail)):
        times[end] = None if hours is None else instance.clock(hours)
        times[f"{end}_hour"] = to_json(hours)
    return fields_to_json(each, "batch", "product", "area", "pipe", "taken", "added") | times
