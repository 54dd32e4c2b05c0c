"""What `pipebench compare` costs, and how often its verdict names a winner that is not there.

Cost: stores of made-up runs on the thesis's instances, each run with 300 improvements and every other algorithm with a
front, are compared by a new process. Time is the wall time of the whole command, and memory its peak; each is
the median of several repeats.

Level: copies of one made-up algorithm are compared under different seeds. Its results are continuous, or else mostly
the optimum with some worse, infeasible or failed. A rate is shown with its 95 % interval.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import stats

import pipebench
from benchmarks.markdown import print_table
from pipebench import Budget, Instance, Result, Run, Schedule, Score, Solution
from pipebench.analysis.comparison import compare_against
from pipebench.experiment.storing.packed import PackedSchedule, PackedTrace
from pipebench.experiment.storing.store import Store

INSTANCES = ("P07-1", "P07-2", "P07-3r", "P14-1", "P14-2")
REPEATS = 5
DESIGNS = ((1, 2, 5), (1, 4, 10), (1, 2, 30), (5, 2, 5), (5, 4, 5))  # instances, copies, runs


def solution(instance: Instance, interfaces: int, volume: int, violation: int = 0) -> Solution:
    pipes, periods = instance.shape
    schedule: Schedule = PackedSchedule.unpack(bytes([1]) * pipes * periods, pipes, ())
    fitness = Fraction(volume + 10**5 * interfaces + 10**7 * violation)
    return Solution(schedule, Score(fitness, Fraction(volume), interfaces, Fraction(violation), 9))


def run_of(instance: Instance, algorithm: int, number: int, result: Result | None) -> Run:
    spec, error = f"algorithm-{algorithm}", None if result else "crashed"
    return Run(instance, spec, spec, "compiled", "0", Budget(375_000), 0, number, number, {}, result, error)


def stored_runs(instances: list[Instance], algorithms: int, total: int) -> Iterator[Run]:
    rng, steps = np.random.default_rng(0), np.geomspace(1, 375_000, 300)
    for instance in instances:
        for algorithm in range(algorithms):
            for number in range(1, total // (algorithms * len(instances)) + 1):
                interfaces, volume = int(rng.integers(15, 25)), int(rng.integers(600_000, 700_000))
                front = tuple(solution(instance, interfaces + n, volume - 1000 * n) for n in range(4))
                fitness = float(front[0].score.fitness) * steps[::-1]
                trace = PackedTrace(np.column_stack([steps.round(), steps / 4e5, fitness, steps > 600]).tobytes())
                result = Result(front[0], front if algorithm % 2 else None, 375_000, 1.0, trace)
                yield run_of(instance, algorithm, number, result)


def cost_of_comparing(folder: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and megabytes. A bare interpreter starts it, or it would inherit this one's peak."""
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
    script += (
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    started = time.perf_counter()
    command = [sys.executable, "-c", script, sys.executable, "-m", "pipebench", "compare", folder]
    cpu, peak = map(float, subprocess.check_output(command).split())
    return time.perf_counter() - started, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10)


def false_winners(instances: list[Instance], copies: int, runs: int, trials: int, *, tied: bool) -> int:
    rng = np.random.default_rng([len(instances), copies, runs, tied])
    bests = [solution(instances[0], 7, volume) for volume in ([0] * 15 + [1, 2, 3] if tied else range(2000))]
    bests += [solution(instances[0], 7, 0, violation=1)] * tied
    outcomes = [Result(best, None, 375_000, 1.0, ()) for best in bests] + [None] * tied

    def names_a_winner() -> bool:
        draws = np.ndenumerate(rng.integers(len(outcomes), size=(len(instances), copies, runs)))
        made = (run_of(instances[where], copy, number, outcomes[draw]) for (where, copy, number), draw in draws)
        return " beats " in compare_against(made, lambda _: ()).verdict

    return sum(names_a_winner() for _ in range(trials))


def cost_row(instances: list[Instance], algorithms: int, total: int) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder:
        with Store(folder) as store:
            store.add(stored_runs(instances, algorithms, total))
        seconds, cpu, megabytes = np.median([cost_of_comparing(folder) for _ in range(REPEATS)], axis=0)
    return f"{total:,}", f"{seconds:.1f}", f"{cpu:.1f}", f"{megabytes:.0f}"


def level_row(instances: list[Instance], design: tuple[int, int, int], trials: int) -> Iterator[object]:
    count, copies, runs = design
    yield from design
    for tied in (False, True):
        named = false_winners(instances[:count], copies, runs, trials, tied=tied)
        low, high = stats.binomtest(named, trials).proportion_ci()
        yield f"{100 * named / trials:.1f} % ({100 * low:.1f} to {100 * high:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, nargs="*", default=[1_000, 10_000], help="sizes of the stores")
    parser.add_argument("--algorithms", type=int, default=10)
    parser.add_argument("--trials", type=int, default=2_000, help="comparisons for each design")
    options = parser.parse_args()
    instances = [pipebench.load_instance(name) for name in INSTANCES]

    header = ("stored runs", "time, s", "CPU time, s", "memory, MB")
    print_table("Cost", header, (cost_row(instances, options.algorithms, total) for total in options.runs))
    if options.trials:
        header = ("instances", "copies", "runs", "winner named: continuous results", "mostly tied results")
        print_table("Level", header, (level_row(instances, design, options.trials) for design in DESIGNS))


if __name__ == "__main__":
    main()
