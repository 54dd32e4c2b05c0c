"""SPEA2's survival, made the same on every processor."""

from typing import Any

from pymoo.algorithms.moo.spea2 import SPEA2Survival


class StableSurvival(SPEA2Survival):  # type: ignore[misc]
    """SPEA2's survival with a stable sort: pymoo's orders equals differently on each processor.

    Its normalisation, which goes through BLAS, stays off: the objectives come on one scale.
    """

    def _do(self, problem: Any, pop: Any, *args: Any, n_survive: int, **kwargs: Any) -> Any:
        survivors = super()._do(problem, pop, *args, n_survive=n_survive, **kwargs)
        return (
            pop[pop.get("SPEA_F").argsort(kind="stable")[:n_survive]]
            if survivors[-1].SPEA_R
            else survivors
        )
