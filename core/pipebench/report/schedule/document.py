"""A schedule's report for `--json`."""

from pipebench.formats.schedules.arrivals import daily_levels, daily_times, deliveries
from pipebench.model.instance import Instance
from pipebench.model.numbers import plain
from pipebench.report.documents import Document, score_to_json
from pipebench.report.schedule.changes import changes_to_json
from pipebench.report.schedule.events import PipeUse, operations, pipe_uses, stretch_to_json
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes


def replay_to_json(replay: Replay, changes: Changes | None = None) -> Document:
    instance = replay.instance
    document = score_to_json(replay.score) | {
        "instance": instance.name,
        "pipes": [_pipe(instance, use) for use in pipe_uses(replay)],
        "violations": [
            {"area": found.tank.area, "product": found.tank.product, "side": found.side}
            | {
                "worst": plain(found.worst),
                "total": plain(found.total),
                **stretch_to_json(instance, found.periods),
            }
            for found in replay.violations
        ],
        "breach_list": [
            {
                "rule": breach.rule,
                "pipe": breach.pipe,
                "area": breach.area,
                "message": breach.message,
            }
            | stretch_to_json(instance, range(breach.period, breach.period + 1))
            for breach in replay.breaches
        ],
        "events": [
            {"kind": event.kind, "pipe": event.pipe, "area": event.area, "product": event.product}
            | {"message": event.message, **stretch_to_json(instance, event.periods)}
            for event in operations(replay)
        ],
        "charges": [
            {"rule": charge.rule, "subject": charge.subject, "amount": plain(charge.amount)}
            for charge in replay.charges
        ],
        "deliveries": [
            {
                "area": each.area,
                "product": each.product,
                "pipe": each.pipe,
                "volume": plain(each.volume),
            }
            | stretch_to_json(instance, each.periods)
            for each in deliveries(replay)
        ],
        "level_times": [
            instance.clock(time * instance.period_hours) for time in daily_times(instance)
        ],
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
            {
                "product": stretch.product,
                "backward": stretch.backward,
                "volume": plain(stretch.volume),
            }
            | stretch_to_json(instance, stretch.periods)
            for stretch in use.stretches
        ],
    }
