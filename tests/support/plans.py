"""Random flows by date, and instances that are steered towards a random plan."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pipebench import Flow, Instance, Movement, Pipe, Plan, Schedule, Tank
from pipebench.solving.baseline import Baseline
from tests.support.networks import random_lots


def with_dated_rows(rng, instance):
    """Rows that overlap, begin before the horizon, end after it, and fall inside periods."""

    def row():
        area, product = rng.choice(instance.areas[:2]), rng.choice(instance.products[:2])
        start = instance.hours * Fraction(int(rng.integers(-2, 12)), 8)
        volume = instance.pipes[0].lot * Fraction(int(rng.integers(-4, 5)), 2)
        return (
            str(area),
            str(product),
            start,
            start + instance.hours * Fraction(int(rng.integers(1, 9)), 8),
            volume,
        )

    rows = {each[:3]: each for each in (row() for _ in range(rng.integers(5)))}.values()
    flows = [
        Flow(*tank, start, volume, end if rng.random() < 0.5 else None)
        for *tank, start, end, volume in rows
    ]
    return replace(
        instance, flows=flows, movements=[Movement(*row()) for _ in range(rng.integers(3))]
    )


def random_anchor(rng, instance, *, turning=False):
    periods = int(rng.integers(1, instance.periods + 1))
    schedule = Schedule.from_array(random_lots(rng, instance, 1, turning=turning)[0, :, :periods])
    fixed = map(tuple, np.argwhere(rng.random((len(instance.pipes), periods)) < 0.1))
    plan = Plan(schedule.lots, schedule.reversed_pipes, fixed)
    price = instance.pipes[0].lot * rng.choice([0, 1, 10**4])
    return Baseline.of(instance, plan, instance.period_hours * int(rng.integers(2)), price)


def depot(*rules, opening=300, demand=600, periods=6, **fields):
    """Pipe P brings lots of 100 m³ of fuel in 4-hour periods to a depot that sells `demand` over
    the horizon.
    """
    tanks = [Tank("Plant", "fuel", 9000, 5000), Tank("Depot", "fuel", 900, opening, flow=-demand)]
    pipes = [Pipe("P", "Plant", "Depot", 100, ["fuel"], reversible=False)]
    return Instance(
        "depot", ("Plant", "Depot"), ("fuel",), pipes, tanks, periods, 4, rules=rules, **fields
    )
