"""What the meters say was pumped, in the format of pumping orders."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.mistakes import warn
from pipebench.formats.schedules.file import read_schedule
from pipebench.model.conversion import AnySchedule, NotLotsError, in_model, orders_of
from pipebench.model.instance import Instance


def read_metered(path: Path, instance: Instance, now: Fraction) -> AnySchedule:
    """The pumping until this hour, in the instance's model. A pipe without a row stood still."""
    by_volume = replace(instance, model="volumes")
    orders = orders_of(by_volume, read_schedule(path, by_volume, expects_day=False))
    if any(order.end > now for order in orders):
        later = f"what it has after {instance.clock(now)} has not happened yet, and is not read"
        warn(str(path), "", later)
    try:
        return in_model(instance, orders.before(now))
    except NotLotsError as error:
        cannot = f"{instance.name} is by lots, and cannot hold what was pumped"
        raise InputError(f"{path}: {cannot}: {error}") from None
