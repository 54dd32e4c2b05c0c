"""A schedule's report for `--json`. Periods count from 1, and `to` is the last minute of the last one."""

from pipebench.model.instance import Instance
from pipebench.model.numbers import plain
from pipebench.report.documents import Document, score_to_json
from pipebench.report.schedule.events import PipeUse, operations, pipe_uses, span
from pipebench.simulation.replay import Replay


def replay_to_json(replay: Replay) -> Document:
    instance = replay.instance
    return score_to_json(replay.score) | {
        "instance": instance.name,
        "pipes": [_pipe(instance, use) for use in pipe_uses(replay)],
        "violations": [
            {"area": found.tank.area, "product": found.tank.product, "side": found.side}
            | {"worst": plain(found.worst), "total": plain(found.total), **_when(instance, found.periods)}
            for found in replay.violations
        ],
        "breach_list": [
            {"rule": breach.rule, "pipe": breach.pipe, "area": breach.area, "message": breach.message}
            | _when(instance, range(breach.period, breach.period + 1))
            for breach in replay.breaches
        ],
        "events": [
            {"kind": event.kind, "pipe": event.pipe, "area": event.area, "product": event.product}
            | {"message": event.message, **_when(instance, event.periods)}
            for event in operations(replay)
        ],
        "charges": [
            {"rule": charge.rule, "subject": charge.subject, "amount": plain(charge.amount)}
            for charge in replay.charges
        ],
    }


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
            {"product": stretch.product, "backward": stretch.backward, "volume": plain(stretch.volume)}
            | _when(instance, stretch.periods)
            for stretch in use.stretches
        ],
    }


def _when(instance: Instance, periods: range) -> Document:
    start, end = span(instance, periods)
    return {"first_period": periods.start + 1, "last_period": periods.stop, "from": start, "to": end}
