"""Random numbers for compiled searches, by xorshift64*.

Handing numba a NumPy `Generator` takes as long as fifty moves, and its `integers` takes seconds to
compile. A stream's whole state is one array.

Source: S. Vigna, "An experimental exploration of Marsaglia's xorshift generators, scrambled", ACM
Transactions on Mathematical Software 42(4), 2016.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench.simulation.compiler import compiled

Stream = NDArray[np.uint64]


def random_stream(rng: np.random.Generator) -> Stream:
    """Make a stream of random numbers for compiled code.

    Args:
        rng: The generator that seeds it.

    Returns:
        The stream's state, which each draw changes.
    """
    stream = rng.integers(1, 2**64, 1, np.uint64)
    _advance(stream)
    return stream


@compiled(allocates=False, inline=True)
def random_below(stream: Stream, bound: int) -> int:
    """Draw a whole number, in compiled code.

    Args:
        stream: One from `random_stream`.
        bound: How many values there are, at most 2**31.

    Returns:
        A number from 0 to `bound - 1`.
    """
    return (_bits(stream) * bound) >> 32


@compiled(allocates=False, inline=True)
def random_fraction(stream: Stream) -> float:
    """Draw a real number, in compiled code.

    Args:
        stream: One from `random_stream`.

    Returns:
        A number strictly between 0 and 1.
    """
    return (_bits(stream) + 0.5) * 2.0**-32


@compiled(allocates=False, inline=True)
def _bits(stream: Stream) -> int:
    """32 random bits. The state is a step ahead, so that a branch on them need not wait for it."""
    bits = (stream[0] * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(32)
    _advance(stream)
    return int(np.int64(bits))


@compiled(allocates=False, inline=True)
def _advance(stream: Stream) -> None:
    x = stream[0]
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    stream[0] = x
