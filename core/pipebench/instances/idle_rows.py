"""Warnings about rows that are valid, but hardly do what their author meant."""

from collections.abc import Iterator

from pipebench.model.blender import Blender
from pipebench.model.instance import Instance, dimensions_of
from pipebench.model.network import Link, Pipe
from pipebench.model.numbers import nearly_equal, readable, told_apart
from pipebench.model.record import Record, columns
from pipebench.rules import FlowLimit, Reversal
from pipebench.simulation.capacities import link_products


def idle_rows(instance: Instance) -> list[str]:
    """Warn of each window past the horizon or just off a period, absent tank and useless limit."""
    tables: list[tuple[str, Record]] = [(rule.key, rule) for rule in instance.rules]
    for key in ("flows", "movements", "blenders", "links"):
        tables += [(key, row) for row in getattr(instance, key)]
    tanks = {(tank.area, tank.product) for tank in instance.tanks if tank.maximum}
    found = (f"{key}: {cause}" for key, row in tables for cause in _causes(instance, row, tanks))
    return list(dict.fromkeys(found))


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
    for hours in () if instance.by_volume else filter(None, moments):
        boundary = round(hours / instance.period_hours) * instance.period_hours
        if hours != boundary and nearly_equal(hours, boundary):
            stated, meant = told_apart(hours, boundary)
            yield (
                f"hour {stated} is read exactly, and may take in one more period than hour {meant}"
            )
    if isinstance(row, Blender):  # its product may go straight into a pipe
        for share in row.recipe:
            if (row.area, share.product) not in tanks:
                yield f"{row.name} uses {share.product}, which has no tank at {row.area}"
    elif isinstance(row, Link):
        if not link_products(instance, row):
            yield f"{row.name} can carry nothing, since a product needs a tank at both its ends"
    elif tank and (area, product) not in tanks:
        yield f"a row names {tank}, which has no tank"
    if isinstance(row, Reversal | FlowLimit) and row.pipe:
        yield from _pipe_causes(instance, row, instance.pipes[instance.pipe_index(row.pipe)])


def _pipe_causes(instance: Instance, row: Reversal | FlowLimit, pipe: Pipe) -> Iterator[str]:
    goes_back = row.times if isinstance(row, Reversal) else row.direction == "backward"
    if goes_back and not pipe.reversible:
        yield f"{pipe.name} is not reversible, so its row has no effect"
    if isinstance(row, FlowLimit) and row.minimum and row.maximum is None:
        most = dimensions_of(instance, pipe).flow_rate
        if row.minimum > most:
            least, own = told_apart(row.minimum, most)
            yield f"{pipe.name} pumps at most {own} m³/h, so a minimum of {least} allows no rate"
