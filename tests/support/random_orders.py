"""Random networks by volume with random orders, feasible or not, and small ones to work by hand."""

from fractions import Fraction
from itertools import pairwise

from pipebench import Batch, Blender, Dimensions, Instance, Order, Orders, Pipe, Share, Tank

HOURS = 12


def pipe_of(name, origin, destination, *contents, rates=(100, 500), **fields):
    """`contents` are pairs of m³ and a product, from the origin."""
    batches = [Batch(product, volume, *named) for volume, product, *named in contents]
    real = Dimensions(sum(batch.volume for batch in batches), rates[1], batches, rates[0])
    return Pipe.from_dimensions(
        real, 4, name=name, origin=origin, destination=destination, **fields
    )


def line(*rows, tanks=None, **fields):
    """`upper` holds 1,000 m³ from A to B, and `lower` 500 from B to C; a day; roomy tanks."""
    products = ("diesel", "jet", "petrol")
    roomy = [Tank(area, product, 50_000, 20_000) for area in "ABC" for product in products]
    pipes = [
        pipe_of("upper", "A", "B", (1000, "diesel")),
        pipe_of("lower", "B", "C", (500, "diesel")),
    ]
    tanks = roomy if tanks is None else tanks
    return Instance(
        "line", list("ABC"), products, pipes, tanks, 6, 4, rules=rows, model="volumes", **fields
    )


def random_network(rng):
    """Volumes are a few whole m³, so that interfaces arrive often within the 12 hours."""

    def pick(options):
        return options[rng.integers(len(options))]

    areas, products = list("ABCD")[: rng.integers(2, 5)], ["p", "q", "r"]
    pipes = []
    for number in range(rng.integers(1, 5)):
        ends = (areas[index] for index in rng.permutation(len(areas))[:2])
        contents = [(int(rng.integers(1, 5)), pick(products)) for _ in range(rng.integers(1, 4))]
        pipes.append(pipe_of(f"pipe {number}", *ends, *contents, rates=(1, 4)))
    tanks = [
        Tank(area, product, 20, pick([0, 3, 10, 21]), pick([0, 2]), pick([0, 0, -12, 24]))
        for area in areas
        for product in products
        if rng.random() < 0.8
    ]
    blenders = [Blender("mixer", pick(areas), "r", [Share("p", 75), Share("q", 25)], 4)]
    return Instance(
        "random", areas, products, pipes, tanks, HOURS // 4, 4, model="volumes", blenders=blenders
    )


def random_orders(rng, instance, rates=(1, 2, 4), step=1):
    """Orders on a grid of `step` hours. Only an earlier pipe feeds, so there is no circle."""

    def pick(options):
        return options[rng.integers(len(options))]

    def times():
        cuts = {Fraction(step) * int(each) for each in rng.integers(0, HOURS / step + 1, 6)}
        return [pair for pair in pairwise(sorted(cuts)) if rng.random() < 0.8]

    orders = [Order("mixer", start, end, pick(rates)) for start, end in times()[:1]]
    for index, pipe in enumerate(instance.pipes):
        for start, end in times():
            direction = pick(["forward", "forward", "forward", "backward"])
            inlet = pipe.origin if direction == "forward" else pipe.destination
            feeders = [p.name for p in instance.pipes[:index] if inlet in (p.origin, p.destination)]
            fed = feeders and rng.random() < 0.6
            supply = {"fed_by": pick(feeders)} if fed else {"product": pick(instance.products)}
            orders.append(Order(pipe.name, start, end, pick(rates), direction=direction, **supply))
    return Orders(orders)
