"""The page of one schedule."""

from collections.abc import Sequence
from pathlib import Path

from pipebench.model.numbers import readable
from pipebench.report.figures.gantt import gantt_chart, product_keys
from pipebench.report.figures.network import network_chart
from pipebench.report.figures.tanks import shown_tanks, tank_charts
from pipebench.report.pages.rendering import write_page
from pipebench.report.palette import colour, ink_on
from pipebench.report.schedule import tables
from pipebench.report.schedule.changes import change_listing
from pipebench.report.schedule.pipe_use import pipe_uses
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes


def write_schedule_page(
    replay: Replay,
    path: str | Path,
    notes: Sequence[str] = (),
    changes: Changes | None = None,
    front: Sequence[tables.Listing] = (),
) -> None:
    """`notes` are sentences to show under the verdict, such as a bound."""
    uses = pipe_uses(replay)
    write_page(
        "schedule.html",
        path,
        instance=replay.instance,
        feasible=replay.score.feasible,
        verdict=tables.verdict(replay),
        horizon=tables.horizon(replay.instance),
        notes=notes,
        front=front,
        figures=tables.key_figures(replay),
        uses=uses,
        faults=tables.fault_listings(replay),
        rules=tables.rule_listings(replay),
        orders=tables.order_listing(replay),
        capacity=tables.capacity_listing(uses),
        gantt=gantt_chart(replay, changes),
        changes=change_listing(replay.instance, changes) if changes and changes.orders else None,
        deliveries=tables.delivery_listing(replay),
        levels=tables.level_listing(replay),
        network=network_chart(replay),
        tanks=tank_charts(replay),
        product_keys=dict(
            zip(replay.instance.products, product_keys(replay.instance), strict=True)
        ),
        timeline=_timeline(replay),
    )


def _timeline(replay: Replay) -> dict[str, object]:
    """What the slider needs. It plays the lots through each pipe itself, which keeps the page small."""
    instance = replay.instance
    return {
        "times": [
            instance.clock(time * instance.period_hours) for time in range(instance.periods + 1)
        ],
        "products": [
            {"name": name, "colour": colour(index), "ink": ink_on(colour(index))}
            for index, name in enumerate(instance.products)
        ],
        "pipes": [
            {
                "lot": float(pipe.lot),
                "linefill": list(map(instance.product_number, pipe.linefill)),
                "lots": lots,
            }
            for pipe, lots in zip(instance.pipes, replay.schedule.to_array().tolist(), strict=True)
        ],
        "levels": {
            instance.tank_index(tank.area, tank.product): list(
                map(readable, replay.levels(tank.area, tank.product))
            )
            for tank in shown_tanks(replay)
        },
    }
