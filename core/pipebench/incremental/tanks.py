"""The tanks whose levels a trial row changes."""

import numpy as np

from pipebench.incremental.blocks import BLOCK, first_bit, other_than, running_sum, unlike
from pipebench.incremental.state import PERIODS_OUTSIDE, Ground, State, Trial
from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def penalty(ground: Ground, state: State, tank: int | np.uint64) -> float:
    """Each period outside counts a whole step besides its size, or a search would settle just short of feasible."""
    return float(
        state.weights[tank] * (state.outside[tank] * ground.steps_per_unit + state.found[tank])
    )


@compiled(allocates=False, inline=True)
def penalty_at_ends(ground: Ground, state: State, pipe: int) -> float:
    total = 0.0
    if state.totals[PERIODS_OUTSIDE]:
        for product in range(ground.products):
            total += penalty(ground, state, np.uint64(ground.origin[pipe] + product))
            total += penalty(ground, state, np.uint64(ground.destination[pipe] + product))
    return total


@compiled(allocates=False, inline=True)
def list_tanks(ground: Ground, state: State, trial: Trial, pipe: int, since: int) -> int:
    """List in `trial.tanks` those that the change touches, and in `trial.draws` the lot that draws from each."""
    tanks = 0
    for sign, old, new in (
        (1, state.pumped[pipe], trial.pumped),
        (-1, state.delivered[pipe], trial.delivered),
    ):
        for at in range(since & -BLOCK, len(old), BLOCK):
            changed = unlike(old, at, new, at)
            while changed:
                before, after = (
                    old[np.uint64(at + first_bit(changed))],
                    new[np.uint64(at + first_bit(changed))],
                )
                changed &= other_than(old, at, before) | other_than(new, at, after)
                for draws in (before * sign, after * sign):
                    tank = np.uint64(
                        ground.origin[pipe] + draws - 1
                        if draws > 0
                        else ground.destination[pipe] - draws - 1
                    )
                    if draws and not trial.listed[tank]:
                        trial.listed[tank], trial.tanks[tanks], trial.draws[tanks] = (
                            True,
                            tank,
                            draws,
                        )
                        tanks += 1
    for index in range(tanks):
        trial.listed[trial.tanks[index]] = False
    return tanks


@compiled(allocates=False, inline=True)
def count_gains(state: State, trial: Trial, pipe: int, index: int) -> None:
    """How many more lots a listed tank holds after each period."""
    pumped, delivered, draws, gained = (
        state.pumped[pipe],
        state.delivered[pipe],
        trial.draws[index],
        0,
    )
    for at in range(0, len(pumped), BLOCK):
        drew, draws_now = ~other_than(pumped, at, draws), ~other_than(trial.pumped, at, draws)
        got, gets_now = ~other_than(delivered, at, -draws), ~other_than(trial.delivered, at, -draws)
        gained = running_sum(trial.gains[index], at, gained, drew, gets_now, draws_now, got)


@compiled(allocates=False, inline=True, fastmath={"reassoc", "nnan", "nsz", "contract"})
def measure_outside(
    ground: Ground, state: State, trial: Trial, tank: int, index: int, lot: float, start: int
) -> tuple[float, float]:
    """A tank's violation and its periods outside from `start` on, with the gains listed at `index`."""
    brought, least, most, gains = (
        state.brought[tank],
        ground.least[tank],
        ground.most[tank],
        trial.gains[index],
    )
    outside = periods = 0.0
    for period in range(np.uint64(start), np.uint64(len(brought))):
        level = brought[period] + gains[period] * lot
        below, above = least[period] - level, level - most[period]
        excess = below if below > above else above
        outside += excess if excess > 0 else 0.0
        periods += 1.0 if excess > 0 else 0.0
    return outside, periods
