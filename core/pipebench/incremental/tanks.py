"""The tanks whose levels a trial row changes."""

import numpy as np

from pipebench.incremental.blocks import BLOCK, first_bit, other_than, running_sum, unlike
from pipebench.incremental.state import PERIODS_OUTSIDE, Network, State, Trial
from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def penalty(network: Network, state: State, tank: int | np.uint64) -> float:
    """A tank's penalty.

    Each period outside counts a whole step besides its size, or a search would settle just short
    of feasible.
    """
    return float(
        state.weights[tank] * (state.outside[tank] * network.steps_per_unit + state.found[tank])
    )


@compiled(allocates=False, inline=True)
def penalty_at_ends(network: Network, state: State, pipe: int) -> float:
    total = 0.0
    if state.totals[PERIODS_OUTSIDE]:
        for product in range(network.products):
            total += penalty(network, state, np.uint64(network.origin[pipe] + product))
            total += penalty(network, state, np.uint64(network.destination[pipe] + product))
    return total


@compiled(allocates=False, inline=True)
def list_tanks(network: Network, state: State, trial: Trial, pipe: int, since: int) -> int:
    """List the `trial.tanks` that the change touches, with the lot that `draws` from each."""
    tanks = 0
    for sign, old, new in (
        (1, state.pumped[pipe], trial.pumped),
        (-1, state.delivered[pipe], trial.delivered),
    ):
        for at in range(since & -BLOCK, len(old), BLOCK):
            changed = unlike(old, at, new, at)
            while changed:
                period = np.uint64(at + first_bit(changed))
                before, after = old[period], new[period]
                changed &= other_than(old, at, before) | other_than(new, at, after)
                for draws in (before * sign, after * sign):
                    tank = np.uint64(
                        network.origin[pipe] + draws - 1
                        if draws > 0
                        else network.destination[pipe] - draws - 1
                    )
                    if draws and not trial.listed[tank]:
                        trial.listed[tank] = True
                        trial.tanks[tanks], trial.draws[tanks] = tank, draws
                        tanks += 1
    for index in range(tanks):
        trial.listed[trial.tanks[index]] = False
    return tanks


@compiled(allocates=False, inline=True)
def count_gains(state: State, trial: Trial, pipe: int, index: int) -> None:
    """How many more lots a listed tank holds after each period."""
    pumped, delivered = state.pumped[pipe], state.delivered[pipe]
    draws, gained = trial.draws[index], 0
    for at in range(0, len(pumped), BLOCK):
        drew, draws_now = ~other_than(pumped, at, draws), ~other_than(trial.pumped, at, draws)
        got, gets_now = ~other_than(delivered, at, -draws), ~other_than(trial.delivered, at, -draws)
        gained = running_sum(trial.gains[index], at, gained, drew, gets_now, draws_now, got)


@compiled(allocates=False, inline=True, fastmath={"reassoc", "nnan", "nsz", "contract"})
def measure_outside(
    network: Network, state: State, trial: Trial, tank: int, index: int, lot: float, start: int
) -> tuple[float, float]:
    """A tank's violation and periods outside from `start` on, with the gains listed at `index`."""
    brought, gains = state.brought[tank], trial.gains[index]
    least, most = network.least[tank], network.most[tank]
    outside = periods = 0.0
    for period in range(np.uint64(start), np.uint64(len(brought))):
        level = brought[period] + gains[period] * lot
        below, above = least[period] - level, level - most[period]
        excess = below if below > above else above
        outside += excess if excess > 0 else 0.0
        periods += 1.0 if excess > 0 else 0.0
    return outside, periods
