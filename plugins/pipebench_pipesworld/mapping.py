"""Turns a Pipesworld problem into an instance: a batch is a lot, which costs its actions."""

from collections import Counter
from fractions import Fraction
from itertools import combinations

from pipebench import Instance, Pipe, Tank, Weights
from pipebench.rules import Incompatible, PumpingCost, Reversal
from pipebench_pipesworld.problem import Problem
from pipebench_pipesworld.rule import Pipesworld

_ONE = Fraction(1)
_DAY = Fraction(24)  # a period is a day, so that a flow by day can fall in the last one


def instance_of(problem: Problem, name: str, periods: int) -> Instance:
    """Build the instance. A batch in the goal is a product of its own, such as `b2 lco`."""
    wanted = {batch for batch, _ in problem.goal}
    product_of = {
        batch: kind
        if batch not in wanted and (kind, kind) in problem.may_interface
        else f"{batch} {kind}"
        for batch, kind in problem.products.items()
    }
    in_all = Counter(product_of.values())
    products = sorted(in_all, key=lambda product: (" " in product, product))
    demands = {(area, product_of[batch]) for batch, area in problem.goal}
    stocks = {(area, product): list[str]() for area in problem.areas for product in products}
    for batch, area in sorted(problem.stored.items()):
        stocks[area, product_of[batch]].append(batch)

    at_the_end = (Fraction(0),) * (periods - 1) + (-_ONE,)
    tanks = [
        Tank(
            *place,
            Fraction(in_all[place[1]]),
            Fraction(len(held)),
            daily_flows=at_the_end if place in demands else (),
        )
        for place, held in stocks.items()
    ]
    lines = problem.lines
    pipes = [
        Pipe(
            pipe,
            line.origin,
            line.destination,
            _ONE,
            tuple(map(product_of.__getitem__, line.batches)),
        )
        for pipe, line in lines.items()
    ]
    batches = [
        batch
        for held in (*stocks.values(), *(line.batches for line in lines.values()))
        for batch in held
    ]
    rules = (
        Pipesworld(tuple(batches), tuple(pipe for pipe, line in lines.items() if line.unitary)),
        Reversal(times=periods),
        *(PumpingCost(Fraction(2), pipe) for pipe, line in lines.items() if not line.unitary),
        *(
            Incompatible(*pair)
            for pair in combinations(products, 2)
            if _kinds(pair) not in problem.may_interface
        ),
    )
    weights = Weights(interface=Fraction(0))
    return Instance(
        name,
        tuple(problem.areas),
        tuple(products),
        tuple(pipes),
        tuple(tanks),
        periods,
        _DAY,
        weights,
        rules,
    )


def kind_of(product: str) -> str:
    """The problem's own name for a product."""
    return product.split()[-1]


def _kinds(products: tuple[str, str]) -> tuple[str, ...]:
    return tuple(map(kind_of, products))
