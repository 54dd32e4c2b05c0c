"""One schedule at a time through `problem.evaluate`, as a ratio to NumPy's rate for populations.

The problem is a run's own, so everything is counted and recorded. The schedules are those of a
local search near the best known one, or random ones. Ours and the baseline take turns on processor
time, and a row shows the turn with the median ratio. The baseline knows no rule, so beside an
instance with rules it does less work.

The second table is what the archive adds to a run of `ag-transf1`: its time over the rest.
"""

import argparse
import time
from dataclasses import dataclass
from itertools import cycle, islice
from statistics import median
from unittest.mock import patch

import numpy as np

import pipebench
from benchmarks.baseline import POPULATION, NumpySimulator
from benchmarks.markdown import print_table
from pipebench.plugin_system.registry import load_plugins
from pipebench.plugin_system.setting import Entry, Origin, Recipe, Setting
from pipebench.search.archive import Archive
from pipebench.search.budget import DEFAULT_EVALUATIONS
from pipebench.single_run.search import search

BASELINE_SHARE = 10  # the baseline does this many times fewer evaluations
SCHEDULES = 1500  # too many for the processor to learn their branches


def run(instance, recipe, evaluations, seed=0):
    simulator = load_plugins().setting("simulator", "compiled")
    return search(instance, recipe, simulator, pipebench.Budget(evaluations), seed)


def our_rate(instance, schedules, evaluations):
    rates = []

    @dataclass(frozen=True)
    class OneByOne:
        def __call__(self, problem, rng):
            started = time.process_time()
            for schedule in islice(cycle(schedules), evaluations):
                problem.evaluate(schedule).fitness[0]
            rates.append(evaluations / (time.process_time() - started))

    entry = Entry("algorithm", "one-by-one", OneByOne, Origin(__file__, None, __name__))
    run(instance, Recipe(entry.name, Setting(entry, {}), ()), evaluations)
    return rates[0]


def numpy_rate(instance, lots, evaluations):
    simulator, populations = NumpySimulator(instance), max(1, evaluations // len(lots))
    started = time.process_time()
    for _ in range(populations):
        simulator.score(lots)
    return populations * len(lots) / (time.process_time() - started)


def neighbours(instance, rng):
    """The best known schedule, with one short stretch of one pipe overwritten."""
    known = [each.best.schedule.to_array() for each in pipebench.known_results(instance)]
    lots = np.tile(known[0] if known else np.zeros(instance.shape, np.int8), (SCHEDULES, 1, 1))
    for schedule in lots:
        row, start = schedule[rng.integers(len(schedule))], rng.integers(instance.periods)
        row[start : start + rng.integers(4)] = rng.integers(len(instance.products) + 1)
    return lots


def lone_rows(name, evaluations, repeats):
    instance, rng = pipebench.load_instance(name), np.random.default_rng(0)
    near = neighbours(instance, rng)
    random = rng.integers(len(instance.products) + 1, size=near.shape, dtype=np.int8)
    for what, schedules in (
        ("neighbours, as arrays", list(near)),
        ("random, as populations of one", list(random[:, None])),
        ("neighbours, as `Schedule`s", [pipebench.Schedule.from_array(lots) for lots in near]),
    ):
        our_rate(instance, schedules, 10)
        rates = [
            (
                our_rate(instance, schedules, evaluations),
                numpy_rate(instance, random[:POPULATION], evaluations // BASELINE_SHARE),
            )
            for _ in range(repeats)
        ]
        ours, theirs = sorted(rates, key=lambda pair: pair[0] / pair[1])[repeats // 2]
        yield (
            name,
            what,
            f"{1e6 / ours:.1f}",
            f"{ours:,.0f}",
            f"{theirs:,.0f}",
            f"{ours / theirs:.1f}×",
        )


def archive_row(name, evaluations, repeats):
    instance, recipe, offer = (
        pipebench.load_instance(name),
        load_plugins().recipe("ag-transf1"),
        Archive.offer,
    )

    def slowdown(seed):
        spent = []

        def timed(*arguments):
            started = time.perf_counter()
            offer(*arguments)
            spent.append(time.perf_counter() - started)

        with patch.object(Archive, "offer", timed):
            seconds = run(instance, recipe, evaluations, seed).seconds
        return sum(spent) / (seconds - sum(spent))

    run(instance, recipe, 2 * POPULATION)
    return name, f"{100 * median(map(slowdown, range(repeats))):.1f} %"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["P07-2", "P14-2", "P07-2-all-rules"])
    parser.add_argument("--evaluations", type=int, default=30_000)
    parser.add_argument("--run-evaluations", type=int, default=DEFAULT_EVALUATIONS)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    rows = [
        row
        for name in options.instances
        for row in lone_rows(name, options.evaluations, options.repeats)
    ]
    print_table(
        "One schedule at a time",
        ("instance", "schedules", "µs", "a second", "NumPy", "ratio"),
        rows,
    )
    rows = [
        archive_row(name, options.run_evaluations, options.repeats)
        for name in options.instances[:2]
    ]
    print_table("What the archive adds to `ag-transf1`", ("instance", "time"), rows)


if __name__ == "__main__":
    main()
