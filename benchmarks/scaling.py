"""How time and memory grow with an instance's size, and how soon one past the limits is refused.

The instances are generated, with 5 products and as many areas as pipes. The first is of the
thesis's size; the others have more pipes, more periods, and more of both. The sizes take turns in
one process, and a time is the least CPU time of several repeats. Memory is the peak that
`tracemalloc` sees in one more repeat. A file's row covers writing it and reading it back. Growth is
in proportion when a cell's ratio is no more than its column's.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from timeit import timeit

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from pipebench.instances.obstacles import obstacles
from pipebench.model.memo import forget

PIPES, PERIODS, POPULATION = 8, 42, 150
PAST_THE_LIMITS = {
    "a billion days": ("days = 7", "days = 1000000000"),
    "a linefill of a billion segments": ('"9 x ', '"1000000000 x '),
    "a number of a billion digits": ("lot = 1400", "lot = 1e1000000000"),
}


def tasks(pipes: int, periods: int, folder: Path) -> dict[str, Callable[[], object]]:
    instance, schedule = pipebench.generate_instance(pipes=pipes, areas=pipes, periods=periods)
    simulator = pipebench.CompiledSimulator(instance)
    population = np.random.default_rng(0).integers(
        6, size=(POPULATION, pipes, periods), dtype=np.int8
    )

    def instance_file(name: str) -> object:
        pipebench.write_instance(instance, folder / name)
        return pipebench.read_instance(folder / name)

    def schedule_file(name: str) -> object:
        pipebench.write_schedule(schedule, instance, folder / name)
        return pipebench.read_schedule(folder / name, instance)

    def afresh(task: Callable[[], object]) -> object:
        forget()
        return task()

    return {
        "instance as TOML": partial(instance_file, "instance.toml"),
        "instance as a workbook": partial(instance_file, "instance.xlsx"),
        "instance in the thesis's format": partial(instance_file, "instance.ini"),
        "schedule as JSON": partial(schedule_file, "schedule.json"),
        "orders as CSV": partial(schedule_file, "schedule.csv"),
        "orders as a workbook": partial(schedule_file, "schedule.xlsx"),
        "warnings of `instance check`": partial(afresh, partial(obstacles, instance)),
        "replay of one schedule": partial(afresh, partial(pipebench.score, instance, schedule)),
        f"scores of {POPULATION} schedules": partial(simulator.score, population),
    }


def measure(turns: list[Callable[[], object]], repeats: int) -> tuple[list[float], list[float]]:
    """The milliseconds of each task, and its megabytes."""
    times = [
        [timeit(task, timer=time.process_time, number=1) for task in turns] for _ in range(repeats)
    ]
    return (1e3 * np.min(times, axis=0)).tolist(), [megabytes(task) for task in turns]


def megabytes(task: Callable[[], object]) -> float:
    tracemalloc.start()
    task()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def print_growth(factor: int, repeats: int) -> None:
    scales = [(1, 1), (factor, 1), (1, factor), (factor, factor)]
    with tempfile.TemporaryDirectory() as folder:
        sized = [tasks(PIPES * wider, PERIODS * longer, Path(folder)) for wider, longer in scales]
        costs = {name: measure([each[name] for each in sized], repeats) for name in sized[0]}
    sizes = [
        f"{PIPES * wider} pipes, {PERIODS * longer} periods ({wider * longer}×)"
        for wider, longer in scales
    ]
    for index, quantity in enumerate(["time, ms", "memory, MB"]):
        figures = {name: cost[index] for name, cost in costs.items()}
        rows = [
            [name, *(f"{each:.2f} ({each / row[0]:.1f}×)" for each in row)]
            for name, row in figures.items()
        ]
        print_table("Growth", [quantity, *sizes], rows)


def refuse(text: str) -> None:
    with suppress(pipebench.InputError):
        instance_from_toml(text, "past-the-limits.toml")
        raise SystemExit("an instance past the limits was read")


def print_refusals(repeats: int) -> None:
    text = instance_to_toml(pipebench.load_instance("P07-2"))
    costs = measure(
        [partial(refuse, text.replace(*edit)) for edit in PAST_THE_LIMITS.values()], repeats
    )
    rows = [
        (name, f"{ms:.2f}", f"{mb:.2f}")
        for name, ms, mb in zip(PAST_THE_LIMITS, *costs, strict=True)
    ]
    print_table("Refusals", ["refusing P07-2 with", "time, ms", "memory, MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--factor", type=int, default=10, help="how many times the thesis's pipes and periods"
    )
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    print_growth(options.factor, options.repeats)
    print_refusals(options.repeats)


if __name__ == "__main__":
    main()
