"""What can be wrong between the parts of an instance, each of which is right by itself.

An instance calls this while it is being made, so its type cannot be named here.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from pipebench.errors import unknown
from pipebench.model.limits import size_excesses
from pipebench.model.local_time import zone_mistake
from pipebench.model.record import Mistake, Record, columns
from pipebench.model.rule import Rule

_TABLES = ("pipes", "tanks", "rules", "flows", "movements", "blenders", "transmix", "links")
_ONLY_BY_VOLUME = 'needs the setting model = "volumes"'
_ONLY_WITH_DATES = "needs a date as the setting start"


def mistakes_of(instance: Any) -> Iterator[Mistake]:
    sizes = {field: len(getattr(instance, field)) for field in ("areas", "products", "pipes")}
    sizes["periods"] = instance.periods
    if excesses := size_excesses(**sizes):
        yield from (Mistake((field,), message) for field, message in excesses)
        return
    yield from (Mistake((key,), "there must be at least one") for key in sizes if not sizes[key])
    yield from _repeated_names(instance)
    yield from _rows(instance)
    yield from _by_volume(instance) if instance.by_volume else _by_lots(instance)
    if instance.hours_into_day >= 24:
        yield Mistake(("hours_into_day",), "must be below 24")
    yield from list(_clock(instance)) or _flows(instance)
    for index, pipe in enumerate(instance.pipes):
        rounded = pipe.dimensions and pipe.dimensions.cut(instance.period_hours)
        if rounded not in (None, (pipe.lot, pipe.linefill)):
            message = "the lot and linefill do not follow from the pipe's dimensions"
            yield Mistake(("pipes", index, "lot"), message)


def _repeated_names(instance: Any) -> Iterator[Mistake]:
    """Pipes, blenders and links share one column in orders and transfers, and so their names."""
    yield from _repeats("areas", instance.areas)
    yield from _repeats("products", instance.products)
    yield from _repeats("tanks", [tank.label for tank in instance.tanks])
    kinds: dict[str, str] = {}
    for kind in ("pipe", "blender", "link"):
        names = [each.name for each in getattr(instance, f"{kind}s")]
        yield from _repeats(f"{kind}s", names)
        for index, name in enumerate(names):
            other = kinds.setdefault(name.casefold(), kind)
            if other != kind:
                yield Mistake((f"{kind}s", index, "name"), f"a {other} is called {name!r} too")


def _repeats(field: str, names: Sequence[str]) -> Iterator[Mistake]:
    """Names that differ only in case count as one, since spreadsheets are read that way."""
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name.casefold(), index) != index:
            yield Mistake((field, index), f"{name!r} is given twice")


def _rows(instance: Any) -> Iterator[Mistake]:
    known = {role: dict.fromkeys(getattr(instance, f"{role}s")) for role in ("area", "product")}
    known["pipe"] = dict.fromkeys(pipe.name for pipe in instance.pipes)
    with_blenders = known | {"pipe": dict.fromkeys(each.name for each in instance.equipment)}
    for field in _TABLES:
        for index, row in enumerate(getattr(instance, field)):
            is_rule = isinstance(row, Rule)
            names = with_blenders if is_rule and row._may_name_a_blender else known
            found = list(_unknown_names(row, names))
            if is_rule and not found:
                found += row.mistakes_in(instance)
            if instance.start is None and getattr(row, "_weekly", False):
                found.append(Mistake(("weekdays",), _ONLY_WITH_DATES))
            yield from (Mistake((field, index, *each.path), each.message) for each in found)


def _unknown_names(
    record: Record, known: Mapping[str, Collection[str]], path: tuple[str, ...] = ()
) -> Iterator[Mistake]:
    for column in columns(type(record)):
        value, role = getattr(record, column.name), str(column.role)
        for item in dict.fromkeys(value if column.many else [value]):
            if isinstance(item, Record):
                yield from _unknown_names(item, known, (*path, column.name))
            elif item is not None and role in known and item not in known[role]:
                yield Mistake((*path, column.name), unknown(role, item, known[role]))


def _by_lots(instance: Any) -> Iterator[Mistake]:
    """Each thing that only the model by volume can hold."""
    paths: list[tuple[str | int, ...]] = [("blenders", at) for at in range(len(instance.blenders))]
    paths += [("rules", at) for at, rule in enumerate(instance.rules) if "lots" not in rule._models]
    paths += [(key,) for key in ("hours_into_period", "last_batch") if getattr(instance, key)]
    yield from (Mistake(path, _ONLY_BY_VOLUME) for path in paths)
    for index, pipe in enumerate(instance.pipes):
        real = pipe.dimensions
        if real and real.minimum_rate is not None:
            yield Mistake(("pipes", index, "minimum_rate"), _ONLY_BY_VOLUME)
        if real and any(batch.name for batch in real.contents):
            yield Mistake(("pipes", index, "contents"), f"a batch's name {_ONLY_BY_VOLUME}")


def _by_volume(instance: Any) -> Iterator[Mistake]:
    if instance.hours_into_period >= instance.period_hours:
        yield Mistake(("hours_into_period",), "must be below period_hours")
    for index, rule in enumerate(instance.rules):
        if "volumes" not in rule._models:
            yield Mistake(("rules", index), f"{rule.key} is a rule for lots alone")
    products: dict[str, str] = {}
    for index, pipe in enumerate(instance.pipes):
        for batch in pipe.dimensions.contents if pipe.dimensions else ():
            if batch.name and products.setdefault(batch.name, batch.product) != batch.product:
                other = f"the batch {batch.name!r} is {products[batch.name]} elsewhere"
                yield Mistake(("pipes", index, "contents"), other)


def _clock(instance: Any) -> Iterator[Mistake]:
    start, zone = instance.start, instance.time_zone
    if zone and (cause := zone_mistake(zone) if start else _ONLY_WITH_DATES):
        yield Mistake(("time_zone",), cause)
    if start is None:
        return
    if start.tzinfo is not None:
        yield Mistake(("start",), "give the local time, and any zone as the setting time_zone")
    elif instance.hours / 24 + (2 if zone else 0) >= (datetime.max - start).days:
        yield Mistake(("start",), "the horizon ends after the year 9999")


def _flows(instance: Any) -> Iterator[Mistake]:
    for index, tank in enumerate(instance.tanks):
        if tank.daily_flows and len(tank.daily_flows) != instance.days:
            message = f"{len(tank.daily_flows)} flows for {instance.days} days"
            if len(tank.daily_flows) > instance.days:
                message += "; those past the horizon go in the table of flows"
            yield Mistake(("tanks", index, "daily_flows"), message)
    first: dict[tuple[object, ...], int] = {}
    for index, flow in enumerate(instance.flows):
        keys = [(flow.area, flow.product, flow.from_hour, day) for day in flow.weekdays or [""]]
        if {first.setdefault(key, index) for key in keys} != {index}:
            rival = f"another flow of {flow.product} at {flow.area}"
            yield Mistake(("flows", index), f"{rival} begins at the same time")
