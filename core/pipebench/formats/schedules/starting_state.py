"""Which day a plan belongs to, so that it is never played on another."""

import re
from fractions import Fraction
from typing import NamedTuple

from pipebench.errors import InputError
from pipebench.formats.mistakes import warn
from pipebench.model.instance import Instance

PLANNED_FOR = "Planned for "

_REMARK = re.compile(PLANNED_FOR + r"(.+) from (\d+-\d\d-\d\d \d\d:\d\d|day \d+ \d\d:\d\d)\.")
_ADVANCES = re.compile(r"(?:\+\d{1,9})*$")


class StartingState(NamedTuple):
    """An instance's name and first minute. Without a date, the name's `+N` tells the days apart.

    News that is typed into an instance changes neither. A file may leave either unstated.
    """

    name: str | None = None
    time: str | None = None

    @classmethod
    def of(cls, instance: Instance) -> "StartingState":
        return cls(instance.name, instance.clock(Fraction(0)))

    @classmethod
    def in_remarks(cls, texts: list[str]) -> "StartingState":
        found = next(filter(None, map(_REMARK.search, texts)), None)
        return cls(*found.groups()) if found else cls()

    @property
    def remark(self) -> str:
        return f"{PLANNED_FOR}{self.name} from {self.time}."

    def __str__(self) -> str:
        return f"{self.name}, from {self.time}" if self.time else str(self.name)


def check_same_day(
    stated: StartingState, instance: Instance, source: str, *, is_dated: bool = False
) -> None:
    """Refuse a plan that says it is for another day, and warn of one that may be.

    A plan whose orders have dates, and that does not say, is on the right hours in any case.
    """
    own = StartingState.of(instance)
    (network, advanced), (own_network, own_advanced) = _split(stated.name), _split(own.name)
    if stated.time and instance.start and not stated.time.startswith("day"):
        is_other, is_certain = stated.time != own.time, True
    elif stated.name:
        other_time = bool(stated.time) and not instance.start and stated.time != own.time
        is_other = advanced != own_advanced or (other_time and network == own_network)
        is_certain = bool(stated.time) and network == own_network
    else:
        if own_advanced and not is_dated:
            doubt = f"it has no dates and does not say which day it is for; it is played on {own}"
            warn(source, "", doubt)
        return
    days = f"the plan is for {stated}, but the instance is {own}"
    if is_other and is_certain:
        raise InputError(f"{source}: {days}; `instance advance --schedule-to` moves a plan on")
    if is_other:
        warn(source, "", f"{days}; check that it is not another day's")


def _split(name: str | None) -> tuple[str, int]:
    """A name without what advancing has added, and the periods that this says are over."""
    added = _ADVANCES.search(name or "")
    suffix = added[0] if added else ""
    return (name or "").removesuffix(suffix), sum(map(int, suffix.split("+")[1:]))
