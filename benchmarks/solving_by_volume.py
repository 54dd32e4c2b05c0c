"""`solve` by volume: the four cases, the thesis's instances switched, and a network of 30 pipes.

Each figure is the median over the seeds. In full it takes about an hour. `--scale 0.25 --seeds 1`
gives each search a quarter of its seconds, and takes under three minutes.
"""

import argparse
import math
import resource
from dataclasses import replace
from statistics import median

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import record_solved, solve_and_command
from pipebench.rules import ShortestOrder
from pipebench_instances import data_folder

CASES = {"shao": 30, "trunk": 60, "fork": 60, "dark": 60}
THESIS = ("P07-1", "P07-2", "P07-3r", "P14-1", "P14-2")
LARGE = "N30x30"


def case(name):
    instance = pipebench.load_instance(name)
    given = pipebench.read_schedule(data_folder() / "volumes" / "orders" / f"{name}.csv", instance)
    return instance, CASES[name], pipebench.score(instance, given).fitness


def switched(name):
    by_lots = pipebench.load_instance(name)
    optimum = min(known.best.score.rank for known in pipebench.known_results(by_lots))[1]
    return pipebench.load_instance(name, model="volumes"), 60, optimum


def large(_):
    instance, planted = pipebench.generate_instance(
        9, model="volumes", pipes=30, products=8, periods=180, name=LARGE
    )
    return instance, 120, pipebench.score(instance, planted).fitness


def measured(name, options):
    make = case if name in CASES else switched if name in THESIS else large
    instance, seconds, reference = make(name)
    hourly = replace(instance, rules=(ShortestOrder(1), *instance.rules))
    fitnesses, waits, sound = [], [], 0
    for seed in range(options.seeds):
        result, command = solve_and_command(instance, options.scale * seconds, seed, fixed=False)
        if options.record and name not in THESIS:
            record_solved(instance, result, command)
        score = result.best.score
        fitnesses.append(float(score.fitness) if score.feasible else math.inf)
        waits.append(min((s.seconds for s in result.improvements if s.feasible), default=math.inf))
        sound += pipebench.score(hourly, result.best.schedule).feasible
    return (
        name,
        f"{options.scale * seconds:g}",
        f"{float(reference):,.0f}",
        f"{median(fitnesses):,.0f}",
        f"{min(fitnesses):,.0f} to {max(fitnesses):,.0f}",
        f"{median(waits):.1f}",
        f"{sound} of {options.seeds}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=[*CASES, *THESIS, LARGE])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--scale", type=float, default=1, help="of each instance's seconds")
    parser.add_argument("--record", action="store_true", help="keep better results as records")
    options = parser.parse_args()
    headings = (
        "instance",
        "seconds",
        "given plan, optimum by lots, or planted plan",
        "`solve`",
        "range",
        "seconds to feasible",
        "feasible with no order under an hour",
    )
    print_table("Solving by volume", headings, [measured(n, options) for n in options.instances])
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")


if __name__ == "__main__":
    main()
