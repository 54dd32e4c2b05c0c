"""The figures of a whole plan by volume, from those that its draft holds for each part."""

from collections.abc import Callable
from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np

from pipebench.incremental import state as arrays
from pipebench.incremental.state import Floats
from pipebench.model.instance import Instance, weighted_sum
from pipebench.simulation import tally
from pipebench.simulation.binding import Bound, bind_python, call_python
from pipebench.simulation.by_volume.layout import Network, VolumeDraft
from pipebench.simulation.by_volume.pipes import step
from pipebench.simulation.by_volume.plans import as_orders
from pipebench.simulation.by_volume.tables import uncompiled_rules
from pipebench.simulation.replay import score

_fitness = step(weighted_sum)


class Adder(NamedTuple):
    """The weights of the fitness, and a `replay` for an instance with a plugin's rule, or none."""

    costs: tuple[float, float, float, float]
    totals: Floats
    replay: Bound


def adder_for(instance: Instance, draft: VolumeDraft) -> Adder:
    totals, pipes = np.zeros(arrays.TOTALS), range(len(draft.cursors))

    def replay() -> None:
        decoded = [draft.orders[pipe, : draft.pipes[pipe]["orders"]] for pipe in pipes]
        with tally.covered(1):
            exact = score(instance, as_orders(instance, np.concatenate(decoded)))
        totals[arrays.BREACHES], totals[arrays.SURCHARGE] = exact.breaches, exact.surcharge

    costs: Any = tuple(map(float, astuple(instance.weights)))
    return Adder(costs, totals, _bound(replay, bool(uncompiled_rules(instance))))


def _bound(function: Callable[[], None], wanted: bool) -> Bound:
    return bind_python(function)[: 1 if wanted else 0]


@step
def add_up(network: Network, draft: VolumeDraft, adder: Adder) -> None:
    """Fill in `adder.totals`. A plan that the draft has no room for counts as a breach."""
    volume = interfaces = stops = breaches = surcharge = violation = unplayed = 0.0
    for pipe in range(len(network.pipes)):
        state = draft.pipes[pipe]
        volume, surcharge = volume + state.volume, surcharge + state.surcharge
        interfaces, stops = interfaces + state.interfaces, stops + state.stops
        breaches, unplayed = breaches + state.breaches, unplayed + state.circles + state.overflows
    for area in range(len(network.areas)):
        breaches += draft.areas[area].breaches
    for tank in range(len(network.tanks)):
        violation += draft.tanks[tank].violation
        surcharge += draft.tanks[tank].surcharge
    totals = adder.totals
    totals[arrays.VOLUME], totals[arrays.INTERFACES] = volume, interfaces
    totals[arrays.VIOLATION] = totals[arrays.PERIODS_OUTSIDE] = violation
    totals[arrays.BREACHES], totals[arrays.SURCHARGE] = breaches + unplayed, surcharge
    totals[arrays.STOPS] = stops
    if len(adder.replay) and not unplayed:
        call_python(adder.replay)
    breaches, surcharge = totals[arrays.BREACHES], totals[arrays.SURCHARGE]
    fitness = _fitness(adder.costs, volume, interfaces, violation, breaches, surcharge)
    totals[arrays.FITNESS] = fitness
