"""Find the best known results of bundled instances, and merge them into `instances/`.

The schedule and its bound come from `solve`. `--sweeps` then anneals on from that schedule, in its
directions: once as it is, and then with an interface at random prices, which gives the front.
"""

import argparse
from dataclasses import replace

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import prove, record, record_solved, solve_and_command
from pipebench.instances.catalog import find_instances
from pipebench.model.numbers import readable
from pipebench.plugin_system.registry import load_plugins

CHEAPEST, DEAREST = 0.1, 20  # an interface, in lots


def sweep(instance, known, options):
    rng, anneal = np.random.default_rng(options.seed), pipebench.create("pass", "anneal")
    lot = float(
        sum(pipe.lot for pipe in instance.pipes) / len(instance.pipes) * instance.weights.volume
    )
    prices = lot * np.exp(rng.uniform(np.log(CHEAPEST), np.log(DEAREST), options.sweeps - 1))
    flags = f"--sweeps {options.sweeps} --moves {options.moves} --seed {options.seed}"
    command = f"{known.command} && python -m benchmarks.best_known {instance.name} {flags}"
    for price in (instance.weights.interface, *map(round, prices)):
        priced = replace(instance, weights=replace(instance.weights, interface=price))
        problem = pipebench.Problem(
            priced, pipebench.CompiledSimulator(priced), pipebench.Budget(options.moves)
        )
        schedule = anneal(known.best.schedule, problem, rng)
        record(instance, pipebench.Solution(schedule, pipebench.score(instance, schedule)), command)


def rows(instance):
    for known in pipebench.known_results(instance):
        if known.kind != "published":
            score, assumes = known.best.score, " and ".join(known.bound_assumes)
            bound = "none" if known.lower_bound is None else readable(known.lower_bound)
            bound = "optimal" if known.lower_bound == score.fitness else bound
            figures = readable(score.fitness), score.interfaces, readable(score.volume), score.stops
            yield (
                instance.name,
                known.kind.partition("-")[0],
                *figures,
                bound + f" ({assumes})" * bool(assumes),
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", help="names, patterns or groups")
    parser.add_argument(
        "--solve",
        nargs="*",
        choices=("fixed", "free"),
        default=(),
        help="the directions to solve for",
    )
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sweeps", type=int, default=0, help="runs of annealing for each result")
    parser.add_argument("--moves", type=int, default=2_000_000, help="in each of those")
    parser.add_argument("--prove", type=float, help="seconds to bound each result's own directions")
    options = parser.parse_args()
    instances = find_instances(load_plugins(), options.instances)
    for instance in instances:
        for directions in options.solve:
            record_solved(
                instance,
                *solve_and_command(
                    instance, options.seconds, options.seed, fixed=directions == "fixed"
                ),
            )
        for known in pipebench.known_results(instance):
            if known.kind != "published" and options.sweeps:
                sweep(instance, known, options)
            if known.kind != "published" and options.prove:
                command = (
                    f"python -m benchmarks.best_known {instance.name} --prove {options.prove:g}"
                )
                record_solved(instance, prove(instance, known, options.prove), command)
    header = ("instance", "directions", "fitness", "interfaces", "volume", "stops", "lower bound")
    print_table("Best known", header, [row for instance in instances for row in rows(instance)])


if __name__ == "__main__":
    main()
