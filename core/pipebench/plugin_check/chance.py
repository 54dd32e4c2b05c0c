"""Checks that a plugin takes all its randomness from its `rng`.

It may seed a global generator from that, for the sake of a library.
"""

import random
from collections.abc import Callable
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from numpy.random import Generator

_GLOBAL = (
    "it uses the global random state of `numpy.random` or `random`; "
    "draw from the `rng` that it is given, or seed that state from it"
)
_CONSTANT = (
    "it gives the global random state the same seed in every run; "
    "take that seed from the `rng` that it is given"
)
_UNREPEATABLE = (
    "the same seed gave two results; "
    "draw only from the `rng` that it is given, and keep nothing between runs"
)


class _Use(NamedTuple):
    """What a play did to one global generator."""

    changed: bool
    end: object


def complaint_about(play: Callable[[Generator], object], seed: int) -> str | None:
    """Changes are judged on the second play, because a library may draw as it is first imported.

    Only that one is spied on: the first may compile, and numba must find the true `seed`.
    """
    first, before = _watch(play, seed, global_seed=20_070_301)
    with (
        patch.object(np.random, "seed", wraps=np.random.seed) as numpy_seed,
        patch.object(random, "seed", wraps=random.seed) as python_seed,
    ):
        second, uses = _watch(play, seed, global_seed=20_070_302)
    timed = first is None or second is None
    for number, (use, seeding) in enumerate(zip(uses, (numpy_seed, python_seed), strict=True)):
        if not use.changed:
            continue
        seeded = seeding.call_count > 1  # the watch seeds it once
        # Under a time limit, the clock decides how much is drawn.
        if use.end != before[number].end and not (timed and seeded):
            return _GLOBAL
        if _watch(play, seed + 1, global_seed=20_070_301)[1][number].end == use.end:
            return _CONSTANT
    return None if timed or first == second else _UNREPEATABLE


def _watch(
    play: Callable[[Generator], object], seed: int, global_seed: int
) -> tuple[object, list[_Use]]:
    callers = np.random.get_state(), random.getstate()
    np.random.seed(global_seed)
    random.seed(global_seed)
    starts = _states()
    try:
        result = play(np.random.default_rng(seed))
        return result, [
            _Use(end != start, end) for start, end in zip(starts, _states(), strict=True)
        ]
    finally:
        np.random.set_state(callers[0])
        random.setstate(callers[1])


def _states() -> tuple[object, object]:
    _, key, position, *_ = np.random.get_state()
    return (np.asarray(key).tobytes(), position), random.getstate()
