"""The compiled loop of annealing by volume, with a penalty for each tank, pipe and area."""

import math

from pipebench import compiled
from pipebench.kernels import Network, VolumeDraft, keep, random_fraction, rescore, undo
from pipebench_anneal.by_volume.moves import move
from pipebench_anneal.by_volume.state import Row, Walk, step


@compiled(allocates=False)
def anneal(network: Network, draft: VolumeDraft, walk: Walk, moves: int) -> None:
    """Try so many moves at the chain's temperature.

    The draft's runs may have been edited: they are scored and kept first.
    """
    control = walk.control[0]
    for number in range(-1, moves):
        if number >= 0:
            move(network, draft, walk)
            if not _is_edited(draft):
                continue
        rescore(draft)
        rise, interfaces = _rise(network, draft, walk)
        if number < 0 or rise < -control.temperature * math.log(random_fraction(walk.stream)):
            keep(draft)
            control.interfaces = interfaces
            if rise or number < 0:
                _note_if_best(network, draft, walk)
        else:
            undo(draft)
        control.unadjusted += 1
        if control.unadjusted >= control.adjust_every:
            control.unadjusted = 0
            _adjust_penalties(network, draft, walk)


@step
def _is_edited(draft: VolumeDraft) -> bool:
    for pipe in range(len(draft.cursors)):  # noqa: SIM110 - numba has no generators
        if draft.pipes[pipe].saved:
            return True
    return False


@step
def _miss(control: Row, tank: Row) -> float:
    """A miss counts for more than its size, or a chain would settle a few m³ short of feasible."""
    if not tank.violation:
        return 0.0
    return float(control.least_miss + abs(tank.worst) + control.lasting * tank.violation)


@step
def _cost(control: Row, pipe: Row) -> float:
    pumping = control.volume_price * pipe.volume + control.interface_price * pipe.interfaces
    return float(pumping + control.surcharge_share * pipe.surcharge)


@step
def _rise(network: Network, draft: VolumeDraft, walk: Walk) -> tuple[float, int]:
    """What the pending change adds to the cost with penalties, and the interfaces after it."""
    control, rise, interfaces = walk.control[0], 0.0, 0
    pipes, areas, products = len(network.pipes), len(network.areas), len(draft.products) - 1
    for pipe in range(pipes):
        new, old = draft.pipes[pipe], draft.pipes[pipe + pipes]
        interfaces += new.interfaces
        if new.saved:
            if new.overflows or new.circles:
                return math.inf, 0
            rise += _cost(control, new) - _cost(control, old)
            rise += control.order_price * (new.orders + new.runs - old.orders - old.runs)
            breaches = control.least_miss * (new.breaches - old.breaches)
            rise += walk.pipe_weights[pipe, 0] * (new.excess - old.excess + breaches)
            rise += walk.pipe_weights[pipe, 1] * (new.shortness - old.shortness)
    for area in range(areas):
        new, old = draft.areas[area], draft.areas[area + areas]
        if new.saved:
            breaches = control.least_miss * (new.breaches - old.breaches)
            rise += walk.area_weights[area] * (new.excess - old.excess + breaches)
            for tank in range(area * products, (area + 1) * products):
                after, before = draft.tanks[tank], draft.tanks[tank + areas * products]
                rise += control.surcharge_share * (after.surcharge - before.surcharge)
                rise += walk.tank_weights[tank] * (_miss(control, after) - _miss(control, before))
    cap = control.most_interfaces
    rise += control.cap_weight * (max(cap, interfaces) - max(cap, control.interfaces))
    return rise, interfaces


@step
def _note_if_best(network: Network, draft: VolumeDraft, walk: Walk) -> None:
    control = walk.control[0]
    breaches = max(0.0, control.interfaces - control.most_interfaces)
    violation, short, cost = 0.0, 0.0, 0.0
    for pipe in range(len(network.pipes)):
        state = draft.pipes[pipe]
        breaches += state.breaches + state.circles + state.overflows
        short += state.short_orders
        cost += _cost(control, state) + 1e-6 * state.orders
    for area in range(len(network.areas)):
        breaches += draft.areas[area].breaches
    if breaches > control.best_breaches:
        return
    for tank in range(len(network.tanks)):
        violation += draft.tanks[tank].violation
        cost += control.surcharge_share * draft.tanks[tank].surcharge
    best = control.best_breaches, control.best_violation, control.best_short, control.best_cost
    if (breaches, violation, short, cost) < best:
        control.best_breaches, control.best_violation = breaches, violation
        control.best_short, control.best_cost = short, cost
        for pipe in range(len(network.pipes)):
            walk.best_counts[pipe] = draft.pipes[pipe].runs
            for index in range(draft.pipes[pipe].runs):
                walk.best_runs[pipe, index] = draft.runs[pipe, index]


@step
def _adjusted(control: Row, weight: float, broken: bool) -> float:
    weight *= control.raising if broken else control.lowering
    return float(min(max(weight, control.least_weight), control.most_weight))


@step
def _adjust_penalties(network: Network, draft: VolumeDraft, walk: Walk) -> None:
    """Each rises while its limit is broken, and falls while it is kept."""
    control, pipes, areas = walk.control[0], walk.pipe_weights, walk.area_weights
    for tank in range(len(network.tanks)):
        outside = draft.tanks[tank].violation > 0
        walk.tank_weights[tank] = _adjusted(control, walk.tank_weights[tank], outside)
    for pipe in range(len(network.pipes)):
        pipes[pipe, 0] = _adjusted(control, pipes[pipe, 0], draft.pipes[pipe].breaches > 0)
        pipes[pipe, 1] = _adjusted(control, pipes[pipe, 1], draft.pipes[pipe].shortness > 0)
    for area in range(len(network.areas)):
        areas[area] = _adjusted(control, areas[area], draft.areas[area].breaches > 0)
    over = control.interfaces > control.most_interfaces
    control.cap_weight = max(
        control.temperature,
        min(control.cap_weight * (control.raising if over else control.lowering), 1e12),
    )
