"""The random choices of moves."""

import numpy as np
from numpy.typing import NDArray

from pipebench import compiled
from pipebench.kernels import random_below, random_fraction

Stream = NDArray[np.uint64]


@compiled(allocates=False, inline=True)
def happens(stream: Stream, probability: float) -> bool:
    return random_below(stream, 2**31) < int(probability * 2**31)


@compiled(allocates=False, inline=True)
def span(stream: Stream, longest: int) -> int:
    """From 1 to `longest`, most often short."""
    x = random_fraction(stream)
    return 1 + int(x * x * x * longest)
