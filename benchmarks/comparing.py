"""What `pipebench compare` costs, and how often its verdict names a winner that is not there.

Cost: stores of made-up runs on the thesis's instances, each run with 300 improvements and every
other algorithm with a front, are compared by a new process. Time is the wall time of the whole
command, and memory its peak; each is the median of several repeats.

Level: copies of one made-up algorithm are compared. Its results are continuous, or else mostly the
optimum with some worse, infeasible or failed. Copies are independent, but for those named as passes
of one SPEC: these share a run's result in part, as `X` and `X+pass` do under a time limit. A rate
is shown with its 95 % interval.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import stats

import pipebench
from benchmarks.markdown import print_table
from pipebench import Budget, Instance, KnownResult, Result, Run, Schedule, Score, Solution
from pipebench.analysis.comparison import compare_against
from pipebench.experiment.storing.packed import PackedSchedule, PackedTrace
from pipebench.experiment.storing.store import Store
from pipebench.model.criterion import Criterion

INSTANCES = ("P07-1", "P07-2", "P07-3r", "P14-1", "P14-2")
REPEATS = 5
SHARED = 0.3  # of the runs of a SPEC with passes, which end as the algorithm alone did


class Design(NamedTuple):
    """The number of runs of each SPEC, on each instance.

    With a `negligible` percentage, the first SPEC is truly ahead by just that much, and is the
    baseline too. A win in its table's summary row then counts as a winner named.
    """

    instances: int
    runs: dict[str, int]
    by: str = "fitness"
    negligible: float = 0


DESIGNS = (
    Design(1, {"a": 5, "b": 5}),
    Design(1, dict.fromkeys("abcd", 10)),
    Design(1, {"a": 30, "b": 30}),
    Design(5, {"a": 5, "b": 5}),
    Design(5, dict.fromkeys("abcd", 5)),
    Design(1, {"a": 5, "b": 100}),
    Design(1, {"a": 100} | dict.fromkeys("bcde", 5)),
    Design(1, {"a": 5, "a+p": 5}),
    Design(1, {"a": 30, "a+p": 30}),
    Design(1, {"a": 30, "a+p": 10}),
    Design(5, dict.fromkeys(("a", "a+p", "a+q", "b"), 5)),
    Design(1, {"a": 10, "b": 10}, negligible=5),
    Design(5, dict.fromkeys("abcd", 5), negligible=1),
    Design(1, {"a": 30, "a+p": 30}, negligible=5),
    *(Design(1, {"a": 10, "b": 10}, by) for by in Criterion if by != "fitness"),
    *(Design(2, {"a": 10, "a+p": 10, "b": 5}, by) for by in Criterion if by != "fitness"),
)


def solution(
    instance: Instance, interfaces: int, volume: int, violation: int = 0, stops: int = 9
) -> Solution:
    pipes, periods = instance.shape
    schedule: Schedule = PackedSchedule.unpack(bytes([1]) * pipes * periods, pipes, ())
    fitness = Fraction(volume + 10**5 * interfaces + 10**7 * violation)
    return Solution(
        schedule, Score(fitness, Fraction(volume), interfaces, Fraction(violation), stops)
    )


def run_of(instance: Instance, spec: str, number: int, result: Result | None) -> Run:
    error = None if result else "crashed"
    return Run(
        instance, spec, spec, "compiled", "0", Budget(375_000), 0, number, number, {}, result, error
    )


def stored_runs(instances: list[Instance], algorithms: int, total: int) -> Iterator[Run]:
    rng, steps = np.random.default_rng(0), np.geomspace(1, 375_000, 300)
    for instance in instances:
        for algorithm in range(algorithms):
            for number in range(1, total // (algorithms * len(instances)) + 1):
                interfaces, volume = int(rng.integers(15, 25)), int(rng.integers(600_000, 700_000))
                front = tuple(
                    solution(instance, interfaces + n, volume - 1000 * n) for n in range(4)
                )
                fitness = float(front[0].score.fitness) * steps[::-1]
                trace = PackedTrace(
                    np.column_stack([steps.round(), steps / 4e5, fitness, steps > 600]).tobytes()
                )
                result = Result(
                    front[0], front if algorithm % 2 else None, 375_000, 1.0, trace, archive=front
                )
                yield run_of(instance, f"algorithm-{algorithm}", number, result)


def cost_of_comparing(folder: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and megabytes, from a bare interpreter: a child inherits a peak."""
    script = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    started = time.perf_counter()
    command = [sys.executable, "-c", script, sys.executable, "-m", "pipebench", "compare", folder]
    cpu, peak = map(float, subprocess.check_output(command).split())
    return time.perf_counter() - started, cpu, peak / (2**20 if sys.platform == "darwin" else 2**10)


def made_up_results(
    instance: Instance, rng: np.random.Generator, *, tied: bool
) -> list[Result | None]:
    """Each has an archive of two points."""

    def result(interfaces: int, volume: int, stops: int) -> Result:
        archive = (
            solution(instance, interfaces, volume, stops=stops),
            solution(instance, interfaces + 1, volume - 50),
        )
        return Result(archive[0], None, 375_000, 1.0, (), archive=archive)

    if not tied:
        return [
            result(*figures)
            for figures in rng.integers((7, 1000, 5), (13, 1200, 60), (500, 3)).tolist()
        ]
    infeasible = Result(solution(instance, 7, 0, violation=1), None, 375_000, 1.0, (), archive=())
    return [
        *[result(7, 1000, 5)] * 15,
        *(result(7 + n, 1000 + 60 * n, 5 + n) for n in (1, 2, 3)),
        infeasible,
        None,
    ]


def improved(result: Result, share: Fraction) -> Result:
    score = replace(result.best.score, fitness=result.best.score.fitness * (1 - share))
    return replace(result, best=replace(result.best, score=score))


def false_winners(instances: list[Instance], design: Design, trials: int, *, tied: bool) -> int:
    """Only the first instance has a known front, which many runs are too far from to share."""
    rng = np.random.default_rng(
        [design.instances, *design.runs.values(), *design.by.encode(), tied]
    )
    results, best = made_up_results(instances[0], rng, tied=tied), solution(instances[0], 7, 1000)
    ahead = [each and improved(each, Fraction(design.negligible) / 100) for each in results]
    known = {
        instances[0].digest: [
            KnownResult("fixed-directions", best, (best, solution(instances[0], 8, 950)))
        ]
    }

    def runs_on(instance: Instance) -> Iterator[Run]:
        shared = rng.integers(len(results), size=max(design.runs.values()))
        for spec, runs in design.runs.items():
            draws = rng.integers(len(results), size=runs)
            if any(other.startswith(f"{spec.partition('+')[0]}+") for other in design.runs):
                draws = np.where(rng.random(runs) < SHARED, shared[:runs], draws)
            yield from (
                run_of(instance, spec, number, (ahead if spec == "a" else results)[draw])
                for number, draw in enumerate(draws, 1)
            )

    def names_a_winner() -> bool:
        made = (run for instance in instances[: design.instances] for run in runs_on(instance))
        comparison = compare_against(
            made,
            lambda each: known.get(each.digest, ()),
            Criterion(design.by),
            "a" if design.negligible else None,
            design.negligible,
        )
        return any(
            pair.winner for pair in (*comparison.pairs, *comparison.against_baseline.values())
        )

    return sum(names_a_winner() for _ in range(trials))


def cost_row(instances: list[Instance], algorithms: int, total: int) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as folder:
        with Store(folder) as store:
            store.add(stored_runs(instances, algorithms, total))
        seconds, cpu, megabytes = np.median(
            [cost_of_comparing(folder) for _ in range(REPEATS)], axis=0
        )
    return f"{total:,}", f"{seconds:.1f}", f"{cpu:.1f}", f"{megabytes:.0f}"


def level_row(instances: list[Instance], design: Design, trials: int) -> Iterator[object]:
    yield from (
        design.instances,
        ", ".join(f"{spec}: {runs}" for spec, runs in design.runs.items()),
        design.by + (f", beyond {design.negligible:g} %" if design.negligible else ""),
    )
    for tied in (False, True):
        named = false_winners(instances, design, trials, tied=tied)
        low, high = stats.binomtest(named, trials).proportion_ci()
        yield f"{100 * named / trials:.1f} % ({100 * low:.1f} to {100 * high:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--runs", type=int, nargs="*", default=[1_000, 10_000], help="sizes of the stores"
    )
    parser.add_argument("--algorithms", type=int, default=10)
    parser.add_argument("--trials", type=int, default=2_000, help="comparisons for each design")
    options = parser.parse_args()
    instances = [pipebench.load_instance(name) for name in INSTANCES]

    header = ("stored runs", "time, s", "CPU time, s", "memory, MB")
    if options.runs:
        print_table(
            "Cost",
            header,
            (cost_row(instances, options.algorithms, total) for total in options.runs),
        )
    if options.trials:
        header = (
            "instances",
            "runs of each copy",
            "by",
            "winner named: continuous results",
            "mostly tied results",
        )
        print_table(
            "Level", header, (level_row(instances, design, options.trials) for design in DESIGNS)
        )


if __name__ == "__main__":
    main()
