"""How many times faster the compiled simulator by volume is than an exact scorer, side by side.

    python -m benchmarks.volume_simulator [--checker FOLDER/check.py] [--seconds 1]

It scores each bundled case's plan. The exact scorers are the replay and, with `--checker`, a script
with `read_instance`, `read_orders` and `score`, which has its own copies of the cases beside it.
Times are of this process's CPU.
"""

import argparse
import runpy
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import pipebench

CASES = Path(__file__).parents[1] / "instances" / "volumes"
POPULATION = 500


def seconds_each(call: Callable[[], object], seconds: float) -> float:
    """The least time of a call, over at least three calls and so many seconds."""
    call()
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        started = time.process_time()
        call()
        times.append(time.process_time() - started)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--checker", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    options = parser.parse_args()
    checker = runpy.run_path(str(options.checker)) if options.checker else None
    print("| case | orders | µs a plan | times the replay | times the checker |")
    print("| --- | --- | --- | --- | --- |")
    for name in ("trunk", "fork", "dark", "shao"):
        instance = pipebench.load_instance(name)
        orders = pipebench.read_schedule(CASES / "orders" / f"{name}.csv", instance)
        simulator = pipebench.VolumeSimulator(instance)
        plans = np.repeat(simulator.plans([orders]), POPULATION, axis=0)
        each = seconds_each(partial(simulator.score, plans), options.seconds) / POPULATION
        scorers = [partial(pipebench.score, instance, orders)]
        if checker:
            files = [options.checker.with_name(name + suffix) for suffix in (".toml", ".csv")]
            read = checker["read_instance"](files[0]), checker["read_orders"](files[1])
            scorers.append(partial(checker["score"], *read))
        ratios = [f"{seconds_each(call, options.seconds) / each:,.0f}" for call in scorers]
        print(f"| {name} | {plans.shape[1]} | {1e6 * each:.1f} | {' | '.join([*ratios, ''][:2])} |")


if __name__ == "__main__":
    main()
