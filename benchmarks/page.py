"""How large the pages are, and how long their commands take.

Each figure is of one whole command in a fresh process, start-up included. The comparison pages are
written from stores of made-up runs, since only their number and shape matter: four algorithms, on
generated instances of 4 to 30 pipes and 42 to 360 periods, each run with the instance's own
schedule as its best, a front of five points, and a trace of 300 improvements. The schedule pages
are of generated instances and their schedules.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from pipebench.experiment.storing.store import Store
from pipebench.search.problem import Improvement

ALGORITHMS = 4
STEPS = 300
BUDGET = pipebench.Budget(375_000)


def made_up_runs(runs: int, instances: int) -> Iterator[pipebench.Run]:
    rng = np.random.default_rng(0)
    sizes = zip(
        np.linspace(30, 4, instances, dtype=int),
        np.geomspace(360, 42, instances).round(),
        strict=True,
    )
    for seed, (pipes, periods) in enumerate(sizes):
        instance, schedule = pipebench.generate_instance(
            seed, pipes=int(pipes), periods=int(periods)
        )
        planted = pipebench.Solution(schedule, pipebench.score(instance, schedule))
        for count in range(len(range(seed, runs, instances))):
            number, algorithm = divmod(count, ALGORITHMS)
            name, result = f"algorithm-{algorithm + 1}", made_up_result(planted, algorithm, rng)
            yield pipebench.Run(
                instance, name, name, "compiled", "0", BUDGET, 0, number + 1, count, {}, result
            )


def made_up_result(
    planted: pipebench.Solution, handicap: int, rng: np.random.Generator
) -> pipebench.Result:
    score, extra = planted.score, int(rng.integers(3 + 4 * handicap))
    front = []
    for step in range(5):
        interfaces, volume = (
            score.interfaces + extra + step,
            score.volume - int(rng.integers(900)) - 1000 * step,
        )
        figures = replace(
            score, fitness=volume + 10**5 * interfaces, interfaces=interfaces, volume=volume
        )
        front.append(replace(planted, score=figures))
    efforts = np.sort(np.exp(rng.uniform(0, np.log(375_000), STEPS))).astype(int).tolist()
    values = (
        float(front[0].score.fitness)
        * (1 + np.append(np.sort(rng.exponential(1, STEPS - 1))[::-1], 0))
    ).tolist()
    trace = tuple(
        Improvement(at, at / 375_000, value, at > 30)
        for at, value in zip(efforts, values, strict=True)
    )
    return pipebench.Result(front[0], tuple(front), 375_000, 1.0, trace)


def measure(label: str, page: Path, *arguments: object) -> tuple[str, ...]:
    command = [sys.executable, "-m", "pipebench", *map(str, arguments), "--html", str(page)]
    before, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    seconds, cpu = (
        time.perf_counter() - started,
        sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before,
    )
    return label, f"{page.stat().st_size / 1e6:.1f} MB", f"{seconds:.1f} s", f"{cpu:.1f} s"


def rows(folder: Path, runs: int, counts: list[int]) -> Iterator[tuple[str, ...]]:
    page, network, lots = folder / "page.html", folder / "instance.toml", folder / "schedule.json"
    for instances in counts:
        with Store(folder / str(instances)) as store:
            store.add(made_up_runs(runs, instances))
        label = f"comparison of {runs:,} runs on {instances} instance{'s' * (instances > 1)}"
        yield measure(label, page, "report", folder / str(instances))
    for pipes, periods in ((8, 42), (30, 360)):
        instance, schedule = pipebench.generate_instance(pipes=pipes, periods=periods)
        pipebench.write_instance(instance, network)
        pipebench.write_schedule(schedule, instance, lots)
        yield measure(
            f"schedule of {pipes} pipes and {periods} periods",
            page,
            "evaluate",
            lots,
            "--instance",
            network,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--instances", type=int, nargs="+", default=[1, 30])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Pages",
            ("page", "size", "time", "CPU time"),
            rows(Path(folder), options.runs, options.instances),
        )


if __name__ == "__main__":
    main()
