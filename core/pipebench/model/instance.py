"""A scheduling problem: a network, its stocks and flows, and a horizon."""

import dataclasses
import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeVar

from pipebench.model.blender import Blender
from pipebench.model.consistency import mistakes_of
from pipebench.model.flows import Flow, Movement
from pipebench.model.local_time import LocalTime
from pipebench.model.network import Dimensions, Link, Pipe, Tank, Transmix
from pipebench.model.record import Amount, Mistake, Name, Positive, Record
from pipebench.model.rule import Rule

R = TypeVar("R", bound=Rule)
Model = Literal["lots", "volumes"]


@dataclass(frozen=True)
class Weights(Record):
    """What the fitness charges.

    Args:
        volume: For each m³ pumped.
        interface: For each interface.
        violation: For each m³ outside a tank's limits, in each period.
        breach: For each breach of a hard rule.
    """

    volume: Amount = Fraction(1)
    interface: Amount = Fraction(10**5)
    violation: Amount = Fraction(10**7)
    breach: Amount = Fraction(10**10)

    def fitness(
        self,
        volume: Fraction,
        interfaces: int,
        violation: Fraction = Fraction(0),
        breaches: int = 0,
        surcharge: Fraction = Fraction(0),
    ) -> Fraction:
        """The exact fitness of a schedule with these figures."""
        weights = self.volume, self.interface, self.violation, self.breach
        return Fraction(weighted_sum(weights, volume, interfaces, violation, breaches, surcharge))


def weighted_sum(
    weights: Any, volume: Any, interfaces: Any, violation: Any, breaches: Any, surcharge: Any
) -> Any:
    """The fitness formula, given the four weights in the order of `Weights`.

    It is plain arithmetic, so that the replay can use it on fractions and kernels can compile it.
    """
    per_volume, per_interface, per_violation, per_breach = weights
    return surcharge + (
        per_volume * volume
        + per_interface * interfaces
        + per_violation * violation
        + per_breach * breaches
    )


@dataclass(frozen=True)
class Instance(Record):
    """A scheduling problem: everything that a schedule is scored against.

    Args:
        name: What the instance is called.
        areas: Its refineries and terminals.
        products: Its products, which schedules of lots number from 1 in this order.
        pipes: Its pipes.
        tanks: Its tanks. An area has a tank of size 0 for a product that is left out.
        periods: The number of periods in the horizon.
        period_hours: The length of a period.
        weights: What the fitness charges.
        rules: Rows from `pipebench.rules`, or of plugins' rules.
        start: The local date and time at which the horizon begins.
        hours_into_day: The hours of the first day of `daily_flows` that are over at the start.
        description: Any text.
        flows: Tanks' flows from stated times on.
        movements: Volumes that tanks gain or lose between stated times.
        model: `"lots"` pumps whole lots in equal periods. `"volumes"` pumps any volume at any time.
        blenders: Its blenders; only by volume.
        transmix: The m³ lost where two products meet. Reports add it up, and no level changes.
        hours_into_period: The hours by which the first period is short; only by volume.
        last_batch: The number of the last batch name made up before the start.
        time_zone: Such as `"Europe/Lisbon"`, so that days of 23 and 25 hours come out right.
        links: Routes by ship, rail or road, which a flow plan may use and a schedule does not.

    Raises:
        InputError: With every mistake that the fields hold.
    """

    name: Name
    areas: tuple[Name, ...]
    products: tuple[Name, ...]
    pipes: tuple[Pipe, ...]
    tanks: tuple[Tank, ...]
    periods: int
    period_hours: Positive
    weights: Weights = Weights()
    rules: tuple[Rule, ...] = ()
    start: datetime | None = None
    hours_into_day: Amount = Fraction(0)
    description: str = ""
    flows: tuple[Flow, ...] = ()
    movements: tuple[Movement, ...] = ()
    model: Model = "lots"
    blenders: tuple[Blender, ...] = ()
    transmix: tuple[Transmix, ...] = ()
    hours_into_period: Amount = Fraction(0)
    last_batch: int = 0
    time_zone: Name | None = None
    links: tuple[Link, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.by_volume:
            object.__setattr__(self, "pipes", tuple(map(self._with_dimensions, self.pipes)))
        # One form for one problem, so that equality does not depend on the order of tables.
        tanks = (tank for tank in self.tanks if tank != Tank(tank.area, tank.product, Fraction(0)))
        object.__setattr__(
            self, "tanks", tuple(sorted(tanks, key=lambda t: self.tank_index(t.area, t.product)))
        )
        object.__setattr__(self, "rules", tuple(sorted(self.rules, key=lambda rule: rule.key)))

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        """Identifies the problem, whatever its name and description."""
        return hashlib.sha256(
            repr(_stated(self, ignoring=("name", "description"))).encode()
        ).hexdigest()

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of a schedule: pipes by periods."""
        return len(self.pipes), self.periods

    @property
    def by_volume(self) -> bool:
        """Whether the model is `"volumes"`."""
        return self.model == "volumes"

    @cached_property
    def hours(self) -> Fraction:
        """The length of the horizon."""
        return self.periods * self.period_hours - self.hours_into_period

    @cached_property
    def boundaries(self) -> tuple[Fraction, ...]:
        """The hours at the start and at the end of each period."""
        ends = range(1, self.periods + 1)
        return Fraction(0), *(end * self.period_hours - self.hours_into_period for end in ends)

    def period_at(self, hours: Fraction) -> int:
        """The period, from 0, that is under way at this time. One that ends then is over."""
        return (hours + self.hours_into_period) // self.period_hours

    def periods_between(self, start: Fraction, end: Fraction) -> range:
        """The periods of the horizon that overlap a stretch of time."""
        stop = math.ceil((end + self.hours_into_period) / self.period_hours)
        return range(self.period_at(start), min(stop, self.periods))

    @property
    def days(self) -> int:
        """The days that the horizon touches: the length of a tank's `daily_flows`."""
        return math.ceil((self.hours_into_day + self.local_time.shown(self.hours)) / 24)

    @cached_property
    def day_edges(self) -> tuple[Fraction, ...]:
        """The hours at which each day of `daily_flows` begins, and at which the last ends."""
        days = range(self.days + 1 if any(tank.daily_flows for tank in self.tanks) else 2)
        return tuple(self.local_time.passed(24 * day - self.hours_into_day) for day in days)

    @cached_property
    def local_time(self) -> LocalTime:
        """The clock and the calendar."""
        return LocalTime(self.start, self.hours_into_day, self.time_zone)

    @cached_property
    def all_tanks(self) -> tuple[Tank, ...]:
        """A tank for every area and product, in the order of `tank_index`.

        A missing one has a maximum of 0.
        """
        stated = {(tank.area, tank.product): tank for tank in self.tanks}
        return tuple(
            stated.get((area, product)) or Tank(area, product, Fraction(0))
            for area in self.areas
            for product in self.products
        )

    @property
    def equipment(self) -> tuple[Pipe | Blender, ...]:
        """All that takes orders: the pipes, and then the blenders."""
        return *self.pipes, *self.blenders

    def area_index(self, area: str) -> int:
        return self._positions["area"][area]

    def pipe_index(self, pipe: str) -> int:
        return self._positions["pipe"][pipe]

    def product_number(self, product: str) -> int:
        return self._positions["product"][product] + 1

    def tank_index(self, area: str, product: str) -> int:
        return self.area_index(area) * len(self.products) + self.product_number(product) - 1

    def rules_of(self, kind: type[R]) -> list[R]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def clock(self, hours: Fraction) -> str:
        """The time `hours` into the horizon, as a date or else such as `day 2 08:00`."""
        if self.start is not None:
            return f"{self.local_time.date_at(hours):%Y-%m-%d %H:%M}"
        day, minutes = divmod(math.floor((self.hours_into_day + hours) * 60), 24 * 60)
        return f"day {day + 1} {minutes // 60:02}:{minutes % 60:02}"

    def _with_dimensions(self, pipe: Pipe) -> Pipe:
        if pipe.dimensions:
            return pipe
        return dataclasses.replace(pipe, dimensions=pipe.segment_dimensions(self.period_hours))

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        pipes = [pipe.name for pipe in self.pipes]
        names = {"area": self.areas, "product": self.products, "pipe": pipes}
        return {role: {name: at for at, name in enumerate(each)} for role, each in names.items()}

    def _mistakes(self) -> Iterator[Mistake]:
        return mistakes_of(self)


def _stated(value: object, ignoring: tuple[str, ...] = ()) -> object:
    """Plain data without the defaults, so that a field added later changes no stored digest."""
    if isinstance(value, tuple):
        return [_stated(item) for item in value]
    if not isinstance(value, Record):
        return str(value)
    brief = getattr(value, "_has_lasting_defaults", True)
    fields = [
        f.name
        for f in dataclasses.fields(value)
        if not brief or getattr(value, f.name) != f.default
    ]
    return [
        getattr(value, "key", ""),
        {name: _stated(getattr(value, name)) for name in fields if name not in ignoring},
    ]


def dimensions_of(instance: Instance, pipe: Pipe) -> Dimensions:
    """The volume, rates and contents that count; with lots, those of the pipe's segments."""
    if instance.by_volume and pipe.dimensions:
        return pipe.dimensions
    return pipe.segment_dimensions(instance.period_hours)
