"""Schedules whose reports are worked out by hand."""

from dataclasses import replace

from pipebench import Instance, Pipe, Schedule, Tank, known_results, load_instance, replay, rules
from tests.support.networks import PRODUCTS, one_pipe

AWKWARD = (
    "<script>alert(1)</script>",
    "[red]",
    "=1+1",
    "$x$",
    '_"&amp;:smile:',
    r"\frac{{7*7}}",
    "東京",
)


def published(name="P07-2"):
    instance = load_instance(name)
    return replay(
        instance,
        next(known for known in known_results(instance) if known.kind == "published").best.schedule,
    )


def overdrawn():
    """A holds 150 m³ of fuel and sends 300, so it is 50 and then 150 short. B overflows 250."""
    tanks = [Tank("A", "fuel", 1000, 150), Tank("B", "fuel", 250)]
    return replay(one_pipe(tanks=tanks, periods=4), Schedule([[1, 1, 1, 0]]))


def eventful():
    """LCO seals bunker from fuel in period 1. Periods 2 and 3 pump during maintenance.

    Period 5 turns the pipe round while it holds bunker. 400 m³ at 3 a m³ cost 800 more than the
    volume weight.
    """
    rows = (
        rules.Incompatible("fuel", "bunker"),
        rules.Maintenance(5, 12, pipe="P"),
        rules.Maintenance(20, 24, area="B", product="LCO"),
        rules.Reversal(1, "LCO"),
        rules.PumpingCost(3),
    )
    return replay(one_pipe(*rows), Schedule([[PRODUCTS.index("LCO") + 1, 3, 3, 0, -3, 0]]))


def awkward():
    """Every name is one that something could take for code, and tanks are violated."""
    pipes = [
        Pipe(name, name, after, 100, [name])
        for name, after in zip(AWKWARD, AWKWARD[1:] + AWKWARD[:1], strict=True)
    ]
    instance = Instance(
        AWKWARD[0], AWKWARD, AWKWARD, pipes, [Tank(name, name, 100, 100) for name in AWKWARD], 4, 4
    )
    instance = replace(instance, rules=[rules.Maintenance(0, 4, pipe=name) for name in AWKWARD])
    return replay(instance, Schedule([[number] * 4 for number in range(1, len(AWKWARD) + 1)]))
