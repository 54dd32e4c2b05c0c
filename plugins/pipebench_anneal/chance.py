"""A random stream for compiled code (xorshift64*): a draw costs a nanosecond, and its whole state
is one array.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench import compiled

Stream = NDArray[np.uint64]


def stream_from(rng: np.random.Generator) -> Stream:
    return rng.integers(1, 2**64, 1, np.uint64)


@compiled(allocates=False, inline=True)
def _bits(stream: Stream) -> int:
    """32 random bits."""
    x = stream[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    stream[0] = x
    return int(np.int64((x * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(32)))


@compiled(allocates=False, inline=True)
def below(stream: Stream, bound: int) -> int:
    return (_bits(stream) * bound) >> 32


@compiled(allocates=False, inline=True)
def fraction(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return (_bits(stream) + 0.5) * 2.0**-32


@compiled(allocates=False, inline=True)
def happens(stream: Stream, probability: float) -> bool:
    return _bits(stream) < probability * 2.0**32


@compiled(allocates=False, inline=True)
def span(stream: Stream, longest: int) -> int:
    """From 1 to `longest`, most often short."""
    x = fraction(stream)
    return 1 + int(x * x * x * longest)
