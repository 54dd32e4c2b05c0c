"""Speed on one core, as a ratio to what a researcher would write without pipebench (`baseline.py`).

Everything has a population of 150, runs in this process after a warm-up, and is timed by processor
time. Ours and its baseline take turns, and a row shows the turn with the median ratio: a shared
machine's speed drifts. Our searches are whole runs, with the core's bookkeeping and checks. The
baseline's are shorter, since their generations all cost about the same.

Memory is the largest resident set of any process of `pipebench run` with both algorithms on P14-2
(Linux).
"""

import argparse
import time
from dataclasses import dataclass
from functools import partial

import numpy as np

import pipebench
from benchmarks.baseline import POPULATION, NumpySimulator, stock_search
from benchmarks.markdown import print_table
from benchmarks.platform import side_by_side
from pipebench.plugin_system.registry import load_plugins
from pipebench.search.budget import DEFAULT_EVALUATIONS
from pipebench.single_run.search import search

BASELINE_SHARE = 25  # a baseline does this many times fewer evaluations


@dataclass(frozen=True)
class Delay:
    """A mutation in plain NumPy: some pipes start one period later."""

    def __call__(self, genes, chromosome, rng):
        lots = chromosome.lots(genes)
        late = rng.random(lots.shape[:2]) < 0.1
        lots[late] = np.roll(lots[late], 1, axis=-1)
        return genes


@pipebench.hookimpl
def pipebench_mutations():
    return {"plain-numpy": Delay}


def scoring(simulator, lots, evaluations):
    populations = max(1, evaluations // len(lots))
    for _ in range(populations):
        simulator.score(lots)
    return populations * len(lots)


def searching(spec, instance, evaluations):
    registry = load_plugins([__file__])
    simulator = registry.setting("simulator", "compiled")
    return search(
        instance, registry.recipe(spec), simulator, pipebench.Budget(evaluations), seed=0
    ).evaluations


def rate(work, evaluations):
    started = time.process_time()
    return work(evaluations) / (time.process_time() - started)


def ratios(name, evaluations, repeats):
    instance = pipebench.load_instance(name)
    lots = np.random.default_rng(0).integers(
        len(instance.products) + 1, size=(POPULATION, *instance.shape), dtype=np.int8
    )
    compiled, plain = pipebench.CompiledSimulator(instance), NumpySimulator(instance)
    scores = compiled.score(lots)
    np.testing.assert_allclose(
        plain.score(lots), (scores.volume, scores.interfaces, scores.violation)
    )
    fewer, ga = (
        max(2 * POPULATION, evaluations // BASELINE_SHARE),
        partial(searching, "ag-transf1", instance),
    )
    delayed = partial(searching, "ag-transf1:mutation=plain-numpy", instance)
    for what, ours, against, theirs, their_evaluations in (
        (
            "scoring",
            partial(scoring, compiled, lots),
            "NumPy",
            partial(scoring, plain, lots),
            fewer,
        ),
        ("`ag-transf1`", ga, "stock pymoo GA", partial(stock_search, instance, 1), fewer),
        (
            "`nsga2`",
            partial(searching, "nsga2", instance),
            "stock pymoo NSGA-II",
            partial(stock_search, instance, 2),
            fewer,
        ),
        ("`ag-transf1` with a NumPy mutation", delayed, "`ag-transf1`", ga, evaluations),
    ):
        for work in (ours, theirs):
            work(2 * POPULATION)
        rates = [(rate(ours, evaluations), rate(theirs, their_evaluations)) for _ in range(repeats)]
        our_rate, their_rate = sorted(rates, key=lambda pair: pair[0] / pair[1])[repeats // 2]
        yield (
            name,
            what,
            f"{our_rate:,.0f}",
            against,
            f"{their_rate:,.0f}",
            f"{our_rate / their_rate:,.1f}×",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["P07-2", "P14-2"])
    parser.add_argument("--evaluations", type=int, default=DEFAULT_EVALUATIONS)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    flags = [
        "--algo",
        "ag-transf1",
        "--algo",
        "nsga2",
        "--instance",
        "P14-2",
        "--runs",
        1,
        "--jobs",
        1,
    ]
    megabytes = side_by_side([*flags, "--evaluations", options.evaluations]).megabytes
    rows = [
        row
        for name in options.instances
        for row in ratios(name, options.evaluations, options.repeats)
    ]
    print_table(
        "Evaluations a second", ("instance", "what", "ours", "against", "theirs", "ratio"), rows
    )
    print(f"\nThe largest process takes {megabytes:.0f} MB.")


if __name__ == "__main__":
    main()
