"""Small random instances by volume, and random runs for them."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pipebench import Batch, Dimensions, Instance, Pipe, Tank, Weights, rules
from pipebench.model.blender import Blender, Share
from pipebench.simulation.by_volume.layout import RUN, Mode

AREAS, PRODUCTS = ("A", "B", "C", "D"), ("red", "green", "blue")
ROUTES = ("AB", "BC", "BD", "CA")


def random_instance(rng, *, roomy=False, kinds=2):
    """A fork and a circle, with a blender and so many kinds of rule. `roomy` tanks seldom miss."""

    def pipe(route):
        contents = [
            Batch(str(rng.choice(PRODUCTS)), int(rng.integers(1, 9)) * 50) for _ in range(3)
        ]
        built = Dimensions(sum(batch.volume for batch in contents), 300, contents, 50)
        return Pipe.from_dimensions(
            built,
            Fraction(4),
            name=route,
            origin=route[0],
            destination=route[1],
            last_direction=[None, "forward", "backward"][rng.choice(3, p=[0.6, 0.35, 0.05])],
            standing_hours=int(rng.integers(3)),
            open_batch=[None, 100][rng.integers(2)],
        )

    past = Fraction(int(rng.choice([0, 0, 77])), 60)
    size = 40_000 if roomy else 3_000
    tanks = [
        Tank(area, product, size, size // 2, 100, daily_flows=rng.integers(-900, 900, 2).tolist())
        for area in AREAS
        for product in PRODUCTS
        if roomy or rng.random() < 0.85
    ]
    recipe = Share("red", 70), Share("green", 30)
    instance = Instance(
        "random",
        AREAS,
        PRODUCTS,
        tuple(map(pipe, ROUTES)),
        tuple(tanks),
        periods=9,
        period_hours=4,
        weights=Weights(interface=1000),
        model="volumes",
        blenders=(Blender("mixer", "B", "blue", recipe, 300, 50),),
        hours_into_period=past,
    )
    choices = _rules(rng)
    chosen = [row for at in rng.choice(len(choices), kinds, replace=False) for row in choices[at]]
    return replace(instance, rules=tuple(chosen))


def _rules(rng):
    def hours():
        start = Fraction(int(rng.integers(120)), 4)
        return start, start + Fraction(int(rng.integers(1, 20)), 4)

    def pipe():
        return str(rng.choice(ROUTES))

    return [
        [rules.AreaLimit("B", feeds=1), rules.AreaLimit("A", receives=0)],
        [rules.BatchPlan("AB", "red", 0, 2000), rules.BatchPlan("AB", "green", 100, 9000)],
        [rules.BatchSize(int(rng.integers(100, 900)), pipe())],
        [rules.ClosingStock("C", "red", 1700, 3), rules.StockTarget("B", "blue", 900, 2, 4)],
        [
            rules.FlowLimit(pipe(), product="red", maximum=200),
            rules.FlowLimit("BC", "backward", None, 90),
        ],
        [rules.Heating(int(rng.integers(5, 30)), ("red", "green"), pipe())],
        [rules.Incompatible("red", "blue")],
        [rules.InterfaceCost("red", "green", 50)],
        [rules.Maintenance(*hours(), pipe()), rules.Maintenance(*hours(), "mixer")],
        [rules.Maintenance(*hours(), None, "B", str(rng.choice(PRODUCTS)))],
        [rules.PassThrough("B", "AB", "BC", *hours())],
        [rules.PumpingCost(3, pipe(), "green")],
        [rules.PumpingTariff(22, Fraction(13, 2), 2), rules.PumpingTariff(5, 9, 7, pipe(), "red")],
        [rules.RateChangeCost(2), rules.RateChangeCost(5, pipe())],
        [rules.Reversal(1), rules.Reversal(2, "red", pipe())],
        [
            rules.SafetyStock(days=3, cost=2),
            rules.SafetyStock(area="C", minimum=1400, maximum=1900),
        ],
        [rules.ShortestOrder(int(rng.integers(1, 4)))],
        [rules.StorageCost(Fraction(1, 10), "B")],
        [rules.TankRate("B", "in", 250, minimum=60), rules.TankRate("C", "out", 200, "red")],
    ]


def random_runs(instance, rng, count):
    """Runs of every mode. Half the plans are on a coarse grid, on which events coincide."""
    runs, coarse = np.zeros(count, RUN), rng.random() < 0.5
    runs["start"] = rng.integers(-2, 36, count) * 60 + rng.integers(60, size=count) * (not coarse)
    runs["end"] = runs["start"] + rng.integers(1, 16, count) * 60
    runs["rate"] = rng.integers(1, 7, count) * 50 if coarse else rng.integers(48, 303, count)
    runs["pipe"] = rng.choice(5, count, p=[0.35, 0.25, 0.15, 0.15, 0.1])
    runs["product"] = rng.integers(1, 4, count)
    runs["mode"] = rng.choice(len(Mode), count, p=[0.35, 0.15, 0.1, 0.2, 0.1, 0.1])
    for run in runs:
        if run["pipe"] == len(ROUTES):
            run["feeder"] = rng.integers(3)
            run["mode"] = Mode.FOLLOWING if run["mode"] >= Mode.FED else run["mode"]
            continue
        run["backward"] = rng.random() < 0.08
        inlet = ROUTES[run["pipe"]][run["backward"]]
        feeders = [at for at, route in enumerate(ROUTES) if inlet in route and at != run["pipe"]]
        run["feeder"] = rng.choice(feeders) if feeders else -1
        run["mode"] = run["mode"] if feeders else Mode.DRAWN
        if run["mode"] > Mode.FED:
            run["rate"] *= rng.choice([1, 0, -1])
            run["product"] *= rng.random() < 0.3
    return runs
