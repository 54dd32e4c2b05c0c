"""Hand-worked cases are checked in the replay and in the kernel at once."""

import pytest

from pipebench import CompiledSimulator, Schedule, replay

FUEL, LCO, BUNKER = 1, 2, 3


def played(instance, *rows):
    found = replay(instance, Schedule(rows))
    scores = CompiledSimulator(instance).score(found.schedule.to_array()[None])
    assert scores.breaches[0] == found.score.breaches
    assert scores.fitness[0] == pytest.approx(float(found.score.fitness), rel=1e-12)
    return found


def breached(instance, *rows):
    """The period, from 0, of each breach."""
    return [breach.period for breach in played(instance, *rows).breaches]
