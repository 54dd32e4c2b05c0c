"""Find the best known results of bundled instances, and merge them into `instances/`.

The schedule and its bound come from `solve`. The front comes from annealing on from that schedule, with an interface
weighed at several prices; it keeps that schedule's directions.
"""

import argparse
from dataclasses import replace
from fractions import Fraction

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import record, record_solved, solve_and_command
from pipebench.model.numbers import readable
from pipebench.search.catalog import find_instances
from pipebench.search.registry import load_plugins

INTERFACE_PRICES_IN_LOTS = (10, 3, 1, Fraction(1, 4), Fraction(1, 100))


def sweep(instance, start, moves):
    rng, anneal = np.random.default_rng(0), pipebench.create("pass", "anneal")
    lot = sum(pipe.lot for pipe in instance.pipes) / len(instance.pipes)
    for price in INTERFACE_PRICES_IN_LOTS:
        priced = replace(instance, weights=replace(instance.weights, interface=price * lot * instance.weights.volume))
        problem = pipebench.Problem(priced, pipebench.CompiledSimulator(priced), pipebench.Budget(moves))
        schedule = anneal(start, problem, rng)
        yield pipebench.Solution(schedule, pipebench.score(instance, schedule))


def rows(instance):
    for known in pipebench.known_results(instance):
        if known.kind != "published":
            score, assumes = known.best.score, " and ".join(known.bound_assumes)
            bound = "none" if known.lower_bound is None else readable(known.lower_bound)
            bound = "optimal" if known.lower_bound == score.fitness else bound
            figures = readable(score.fitness), score.interfaces, readable(score.volume), score.stops
            yield instance.name, known.kind.partition("-")[0], *figures, bound + f" ({assumes})" * bool(assumes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", help="names, patterns or groups")
    parser.add_argument("--solve", nargs="*", choices=("fixed", "free"), default=(), help="the directions to solve for")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--front-moves", type=int, default=0, help="moves at each price; 0 leaves the fronts alone")
    options = parser.parse_args()
    instances = find_instances(load_plugins(), options.instances)
    for instance in instances:
        for directions in options.solve:
            record_solved(
                instance, *solve_and_command(instance, options.seconds, options.seed, fixed=directions == "fixed")
            )
        for known in pipebench.known_results(instance) if options.front_moves else ():
            if known.kind != "published":
                record(
                    instance,
                    known.best,
                    known.command,
                    front=list(sweep(instance, known.best.schedule, options.front_moves)),
                )
    header = ("instance", "directions", "fitness", "interfaces", "volume", "stops", "lower bound")
    print_table("Best known", header, [row for instance in instances for row in rows(instance)])


if __name__ == "__main__":
    main()
