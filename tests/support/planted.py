"""Generated instances by volume that leave their planted plan nothing to spare."""

from dataclasses import replace
from random import Random

from pipebench import generate_instance, replay, rules


def tightly_planted(rng, most_pipes=5, most_periods=16):
    """An instance whose tanks, rates and blenders just allow a plan, and that plan."""
    rng = Random(int(rng.integers(2**32)))
    layout = rng.choice(["line", "fork", "network", "network"])
    instance, plan = generate_instance(
        rng.randrange(10**6),
        model="volumes",
        layout=layout,
        pipes=rng.randint(3 if layout == "fork" else 1, most_pipes),
        products=rng.randint(1, 4),
        periods=rng.randint(2, most_periods),
    )
    played, tanks, limits = replay(instance, plan), [], []
    for tank in instance.tanks:
        levels = [level for _, level in played.level_curve(tank.area, tank.product)]
        tanks.append(replace(tank, minimum=min(levels), maximum=max(levels)))
        rates = [0, *(flow.rate for flow in played.net_flows(tank.area, tank.product))]
        limits += [
            rules.TankRate(tank.area, way, most, tank.product)
            for way, most in (("in", max(rates)), ("out", -min(rates)))
        ]
    for pipe, pumpings in zip(instance.pipes, played.pumpings, strict=True):
        for product in instance.products:
            rates = [each.rate for each in pumpings if each.product == product]
            limits.append(rules.FlowLimit(pipe.name, None, product, 0, max(rates, default=0)))
    blenders = [
        replace(blender, flow_rate=max((o.rate for o in plan.of(blender.name)), default=100))
        for blender in instance.blenders
    ]
    kept = rng.sample(limits, rng.choice([0, len(limits) // 2, len(limits)]))
    tight = replace(instance, tanks=tanks, rules=(*instance.rules, *kept), blenders=blenders)
    assert replay(tight, plan).score.feasible
    return tight, plan
