"""Which directions a search may choose."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import pipebench

_SAMPLES = 128  # a direction that even one gene in ten allows is then all but never missed
_MANY_GENES, _FEW_SAMPLES = 100_000, 16  # where decoding that many would delay the search


class Directions(NamedTuple):
    """By pipe: the way it runs at first, and whether it may be reversed, or turned midway."""

    heading: NDArray[np.int64]
    may_flip: NDArray[np.bool_]
    may_turn: NDArray[np.bool_]


def allowed_directions(chromosome: pipebench.Chromosome, start: pipebench.Lots) -> Directions:
    """The directions that a chromosome can express, and those that the start uses.

    A chromosome does not state them, so random genes are decoded to find out.
    """
    pipes, rng = chromosome.instance.pipes, np.random.default_rng(0)
    heading = np.array([pipe.heading for pipe in pipes], np.int8)
    bound = np.array([not pipe.direction_is_free for pipe in pipes])

    def against_heading(lots: pipebench.Lots) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which pipes pump against their heading, and which of those turn round to do so."""
        against = np.asarray((lots * heading[:, None] < 0).any(axis=-1))
        return against, against & (bound | (lots * heading[:, None] > 0).any(axis=-1))

    reversed_at_start, turns_at_start = against_heading(start)
    size = _SAMPLES if chromosome.low.size < _MANY_GENES else _FEW_SAMPLES, chromosome.low.size
    genes = rng.integers(chromosome.low, chromosome.high, size, np.int8, endpoint=True)
    against, turns = against_heading(chromosome.decode(genes))
    may_flip, may_turn = (against & ~bound).any(axis=0), turns_at_start | turns.any(axis=0)
    return Directions(
        np.where(reversed_at_start & ~may_turn, -heading, heading).astype(np.int64),
        may_flip,
        may_turn,
    )
