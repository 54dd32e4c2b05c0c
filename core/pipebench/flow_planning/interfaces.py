"""The interfaces that a schedule cannot avoid, as whole variables beside its balances."""

from collections import Counter
from itertools import groupby

import numpy as np

from pipebench.flow_planning.balances import COST, Balances
from pipebench.flow_planning.programme import Indices
from pipebench.model.instance import Instance
from pipebench.rules import Incompatible, InterfaceCost, Reversal
from pipebench.simulation.capacities import Floats, Way


def interface_prices(instance: Instance) -> Floats:
    """By product, the least that an interface costs when that product goes in."""
    costs = {rule.pair: rule.cost for rule in instance.rules_of(InterfaceCost)}
    forbidden = {rule.pair for rule in instance.rules_of(Incompatible)}
    usual, prices = instance.weights.interface, []
    for product in instance.products:
        pairs = {frozenset((product, other)) for other in instance.products if other != product}
        prices.append(min((costs.get(pair, usual) for pair in pairs - forbidden), default=0))
    return np.array(prices, np.float64)


def add_interfaces(balances: Balances) -> None:
    """Make each product that enters a pipe begin a batch there, and charge for those that count."""
    instance, shape = balances.instance, balances.sent.shape
    chosen = balances.variables(shape[:1], 1, whole=True)  # the way of a pipe that may not turn
    one_direction = balances.rows((len(instance.pipes),), most=1)
    begins = balances.variables(shape, 1, whole=True)
    batches = balances.variables(shape)  # how many begin, which may be more than one in a step
    _at_most(balances, begins, (batches, 1))
    arrivals = balances.variables(shape)  # how many heads of batches reach the outlet
    for index, way in enumerate(balances.ways):
        most = np.outer(way.rates, balances.hours[way.pipe])
        both = np.flatnonzero(balances.pipe_of == way.pipe)
        if len(both) == 1 or not Reversal.allowance(instance, instance.pipes[way.pipe])[0]:
            if len(both) > 1:
                _at_most(balances, balances.sent[index], (chosen[index], most))
                balances.add(one_direction[way.pipe], chosen[index])
            _one_way_inlet(balances, index, begins[index], most)
            _one_way_outlet(balances, index, batches[index], arrivals[index])
        else:  # whatever has been in the pipe may be at either end, and pass it again and again
            rows = balances.rows(most.shape, most=most * (balances.held[way.pipe, :, None] > 0))
            balances.add(rows, balances.sent[index])
            for each in both:
                _add_so_far(balances, rows, begins[each], -most)
    counted = balances.variables(shape)
    for index, way in enumerate(balances.ways):
        feeders = (balances.target_of == way.source) & (balances.pipe_of != way.pipe)
        handed_on = [(each, 1) for each in arrivals[feeders] if instance.by_volume]
        _at_most(balances, batches[index], (counted[index], 1), *handed_on)
    balances.charge(COST, counted, interface_prices(instance)[:, None])


def _one_way_inlet(balances: Balances, index: int, begins: Indices, most: Floats) -> None:
    """A product enters only if its batch is open when the step starts, or begins in it."""
    products, steps = begins.shape
    known = np.zeros((products, steps + 1))
    known[balances.instance.product_number(balances.ways[index].linefill[-1].product) - 1, 0] = 1
    is_open = balances.variables(known.shape, 1, known)
    balances.add(balances.rows((steps + 1,), 1, 1), is_open)
    before, after = is_open[:, :-1], is_open[:, 1:]
    _at_most(balances, balances.sent[index], (before, most), (begins, most))
    _at_most(balances, after, (before, 1), (begins, 1))
    changes = balances.variables((steps,), 1)  # whether any batch begins, closing the open one
    _at_most(balances, begins, (changes, 1))
    _at_most(balances, after, (begins, 1), (changes, -1), plus=1)


def _one_way_outlet(balances: Balances, index: int, batches: Indices, arrivals: Indices) -> None:
    """A batch arrives once, and what is pumped in comes out only after all the linefill."""
    way: Way = balances.ways[index]
    heads = Counter([product for product, _ in groupby(b.product for b in way.linefill)][1:])
    inside = [[heads[product]] for product in balances.instance.products]
    rows = balances.rows(arrivals.shape, most=inside)
    _add_so_far(balances, rows, arrivals, 1)
    _add_so_far(balances, rows, batches, -1)

    cleared = balances.variables((balances.steps,), 1, whole=True)
    held, delivered = balances.held[way.pipe, :, None], balances.delivered[index]
    only_linefill = balances.rows(delivered.shape, most=held)
    _add_so_far(balances, only_linefill, delivered, 1)
    balances.add(only_linefill, cleared, -max(way.rates) * balances.hours[way.pipe].cumsum())
    all_linefill = balances.rows(delivered.shape, least=0)
    _add_so_far(balances, all_linefill, delivered, 1)
    balances.add(all_linefill, cleared, -held)


def _at_most(
    balances: Balances, variables: Indices, *terms: tuple[Indices, Floats | int], plus: int = 0
) -> None:
    """Hold each variable to at most a sum of others, each times its factor."""
    rows = balances.rows(variables.shape, most=plus)
    balances.add(rows, variables)
    for others, factor in terms:
        balances.add(rows, others, -factor)


def _add_so_far(
    balances: Balances, rows: Indices, variables: Indices, factor: Floats | int
) -> None:
    """Add to each step's row the variables of that step and of all before it."""
    factors = np.broadcast_to(factor, rows.shape)
    for step in range(balances.steps):
        balances.add(rows[:, step:], variables[:, step, None], factors[:, step:])
