"""Warnings about rows that are valid, but hardly do what their author meant."""

from collections.abc import Iterator

from pipebench.model.instance import Instance
from pipebench.model.numbers import nearly_equal, readable, told_apart
from pipebench.model.record import Record, columns
from pipebench.rules import Reversal


def idle_rows(instance: Instance) -> list[str]:
    """Warn of each window past the horizon or just off a period, absent tank and useless turn."""
    tables: list[tuple[str, Record]] = [(rule.key, rule) for rule in instance.rules]
    tables += [("flows", row) for row in instance.flows] + [
        ("movements", row) for row in instance.movements
    ]
    tanks = {(tank.area, tank.product) for tank in instance.tanks if tank.maximum}
    return list(
        dict.fromkeys(
            f"{key}: {cause}" for key, row in tables for cause in _causes(instance, row, tanks)
        )
    )


def _causes(instance: Instance, row: Record, tanks: set[tuple[str, str]]) -> Iterator[str]:
    area, product, pipe = (getattr(row, role, None) for role in ("area", "product", "pipe"))
    tank = area and product and f"{product} at {area}"
    moments = [
        getattr(row, column.name) for column in columns(type(row)) if column.role == "moment"
    ]
    if len(moments) == 2 and None not in moments and min(moments) >= instance.hours:
        subject = f" for {pipe or tank}" if pipe or tank else ""
        yield (
            f"the window from hour {readable(min(moments))}{subject} is past the horizon, "
            f"which ends at hour {readable(instance.hours)}, and has no effect"
        )
    for hours in filter(None, moments):
        boundary = round(hours / instance.period_hours) * instance.period_hours
        if hours != boundary and nearly_equal(hours, boundary):
            stated, meant = told_apart(hours, boundary)
            yield (
                f"hour {stated} is read exactly, and may take in one more period than hour {meant}"
            )
    if tank and (area, product) not in tanks:
        yield f"a row names {tank}, which has no tank"
    if (
        isinstance(row, Reversal)
        and row.times
        and pipe
        and not instance.pipes[instance.pipe_index(pipe)].reversible
    ):
        yield f"{pipe} is not reversible, so its row has no effect"
