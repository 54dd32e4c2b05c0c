from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import pipebench

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Picks parents at random from among the fittest."""

    share: float = pipebench.parameter(
        0.5, "the share of the population that may breed", minimum=0, maximum=1
    )

    def __call__(
        self, fitness: NDArray[np.float64], count: int, rng: Generator
    ) -> NDArray[np.int64]:
        fittest = np.argsort(fitness, kind="stable")[: max(1, round(self.share * len(fitness)))]
        return rng.choice(fittest, count)


@pipebench.hookimpl
def pipebench_selections() -> dict[str, type[pipebench.Selection]]:
    return {"example": Example}
