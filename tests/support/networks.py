"""Small instances: one to work out by hand, and random ones for property tests."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from pipebench import Instance, Pipe, Tank, rules

PRODUCTS = ("fuel", "LCO", "bunker")


def one_pipe(*rows, periods=6, linefill=("fuel", "fuel"), tanks=None, pipe=None, **fields):
    """Pipe `P` takes lots of 100 m³ from A to B in 4-hour periods, between roomy tanks."""
    roomy = [
        Tank(area, product, maximum=10_000, opening=5_000) for area in "AB" for product in PRODUCTS
    ]
    pipes = [Pipe("P", "A", "B", 100, linefill, **(pipe or {}))]
    fields = {"period_hours": 4, **fields}
    return Instance(
        "one pipe",
        ("A", "B"),
        PRODUCTS,
        pipes,
        roomy if tanks is None else tanks,
        periods,
        rules=rows,
        **fields,
    )


# m³, decimals, litres, a spreadsheet's long decimals, and more than 64 bits hold
SCALES = (
    Fraction(1),
    Fraction(1, 1000),
    Fraction(1000),
    Fraction("1.2345678901234567"),
    Fraction(10**19),
)


def random_instance(
    rng, *, with_rules=False, max_pipes=4, max_periods=12, max_products=4, scales=SCALES
):
    def pick(options):
        return options[rng.integers(len(options))]

    def volume(most):
        return int(rng.integers(most + 1)) * scale + pick([0, 0, dust])

    scale = pick(scales)
    dust = pick([0, 0, scale / 7, scale / 10**15]) if len(scales) > 1 else 0
    areas = [f"area {n}" for n in range(rng.integers(2, 5))]
    products = [f"product {n}" for n in range(rng.integers(1, max_products + 1))]
    periods, hours = int(rng.integers(1, max_periods + 1)), pick([4, 4, 7, Fraction(1, 2), 30])
    days = -(-periods * hours // 24)
    pipes = []
    for number in range(rng.integers(1, max_pipes + 1)):
        origin, destination = (areas[index] for index in rng.permutation(len(areas))[:2])
        linefill = [pick(products) for _ in range(rng.integers(1, 5))]
        reversible = bool(rng.random() < 0.8)
        state = with_rules and {
            "last_direction": pick([None, None, "forward", "backward" if reversible else None]),
            "reversals": pick([0, 0, 1]),
            "standing_hours": pick([0, 3, 50]),
            "open_batch": pick([None, scale, 30 * scale]),
        }
        lot = int(rng.integers(1, 12)) * scale
        pipes.append(
            Pipe(f"pipe {number}", origin, destination, lot, linefill, reversible, **(state or {}))
        )
    tanks = []
    for area in areas:
        for product in products:
            if rng.random() < 0.9:
                low, room = pick([0, volume(10)]), volume(120)
                by_day = with_rules and rng.random() < 0.3
                flows = (
                    {"daily_flows": [volume(20) - 10 * scale for _ in range(days)]}
                    if by_day
                    else {}
                )
                flows = flows or {"flow": pick([0, volume(60) - 30 * scale])}
                tanks.append(
                    Tank(area, product, low + room, low + room * pick([0, 1, 2]) / 2, low, **flows)
                )
    rows = (
        random_rules(rng, areas, products, [pipe.name for pipe in pipes], scale, periods * hours)
        if with_rules
        else ()
    )
    if with_rules and len(pipes) > 1 and rng.random() < 0.3:
        first, second = ({pipe.origin, pipe.destination} for pipe in pipes[:2])
        if shared := sorted(first & second):
            pipes[1] = replace(pipes[1], lot=pipes[0].lot)
            window = pick([(), (hours,), (hours / 2, 2 * hours)])
            rows = [*rows, rules.PassThrough(pick(shared), pipes[0].name, pipes[1].name, *window)]
    return Instance("random", areas, products, pipes, tanks, periods, hours, rules=rows)


def with_room(instance):
    """The instance with tanks that no schedule can empty or fill."""
    spare = 10**6 * (max(pipe.lot for pipe in instance.pipes) + 1)
    tanks = [replace(t, opening=t.opening + spare, maximum=3 * spare) for t in instance.all_tanks]
    return replace(instance, tanks=tanks)


def random_rules(rng, areas, products, pipes, scale, hours):
    def pick(options):
        return options[rng.integers(len(options))]

    def window():
        start = hours * Fraction(int(rng.integers(10)), 10)
        return start, start + hours * Fraction(int(rng.integers(1, 6)), 10)

    def pair():
        return (products[index] for index in rng.permutation(len(products))[:2])

    subjects = [(), (pick(pipes),), (None, pick(products))]
    makers = [
        lambda: rules.BatchSize(
            int(rng.integers(1, 30)) * scale, pick([None, *pipes]), pick([None, *products])
        ),
        lambda: rules.Heating(
            pick([0, 4, 9, 40]), products[: rng.integers(3)], pick([None, *pipes])
        ),
        lambda: rules.Maintenance(*window(), pipe=pick(pipes)),
        lambda: rules.Maintenance(*window(), area=pick(areas), product=pick(products)),
        lambda: rules.AreaLimit(pick(areas), pick([0, 1, 2]), pick([None, 0, 1])),
        lambda: rules.Reversal(
            pick([0, 1, 3, 99]), pick([None, pick(products)]), pick([None, *pipes])
        ),
        lambda: rules.ClosingStock(
            pick(areas), pick(products), int(rng.integers(50)) * scale, pick([1, 2.5])
        ),
        lambda: rules.PumpingCost(pick([0, 0.5, 3]), pick([None, *pipes]), pick([None, *products])),
        lambda: rules.PumpingTariff(
            pick([0, 5.5, 22]), pick([2, 9, 24]), pick([0.5, 40]), *pick(subjects)
        ),
        lambda: rules.StorageCost(
            pick([0, 0.25, 2]), pick([None, *areas]), pick([None, *products])
        ),
    ]
    makers.append(
        lambda: rules.SafetyStock(
            pick([None, *areas]), None, pick([None, 0.5]), 20 * scale, pick([None, 40 * scale]), 3
        )
    )
    if len(products) > 1:
        makers += [
            lambda: rules.Incompatible(*pair()),
            lambda: rules.InterfaceCost(*pair(), pick([0, 5e4, 3e5])),
        ]
    return [make() for make in makers for _ in range(pick([0, 0, 1, 2]))]


def random_lots(rng, instance, size, *, turning=False):
    """A population that is often idle, with some pipes reversed; at random if `turning`."""
    shape = (size, *instance.shape)
    lots = rng.integers(1, len(instance.products) + 1, shape) * (
        rng.random(shape) < rng.random((size, 1, 1))
    )
    backward = rng.random(shape if turning else (size, len(instance.pipes), 1)) < 0.3
    reversible = np.array([[pipe.reversible] for pipe in instance.pipes])
    return np.where(backward & reversible, -lots, lots).astype(np.int8)


generators = st.integers(0, 2**32).map(np.random.default_rng)


def instances(**options):
    return generators.map(lambda rng: random_instance(rng, **options))
