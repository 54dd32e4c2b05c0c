"""pymoo's NSGA-II, on interfaces and volume."""

import pipebench
from pipebench_nsga2.algorithm import Nsga2


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"nsga2": Nsga2}
