"""What the benchmarks of the genetic algorithms share: their flags, and runs as samples."""

import argparse
from collections import defaultdict

import numpy as np

import pipebench

FIXED_DIRECTIONS = ("P07-1", "P07-2", "P07-3r", "P14-1", "P14-2")


def parser_for(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, help="runs of each algorithm on each instance")
    parser.add_argument("--evaluations", type=int, help="another budget than the thesis's")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", help="store the runs here, to carry on after an interruption")
    return parser


def finished(runs):
    """The runs, or an exit if one failed: a table with runs missing would mislead."""
    if failed := next((run for run in runs if run.error), None):
        raise SystemExit(f"{failed.algorithm} failed on {failed.instance.name}: {failed.error}")
    return runs


def grouped(runs, key):
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return groups


def postprocessed(run):
    """The score after `+postprocess`, which is not random, so the search need not be repeated."""
    problem = pipebench.Problem(
        run.instance, pipebench.CompiledSimulator(run.instance), pipebench.Budget()
    )
    schedule = pipebench.create("pass", "postprocess")(
        run.result.best.schedule, problem, np.random.default_rng(0)
    )
    return pipebench.score(run.instance, schedule)


def figures(scores, name):
    return np.array([float(getattr(score, name)) for score in scores])


def ranked_fitness(scores):
    """Fitness, with every infeasible run behind every feasible one."""
    return np.where(figures(scores, "feasible") > 0, figures(scores, "fitness"), np.inf)


def spelt(fitness):
    return f"{fitness:,.0f}" if np.isfinite(fitness) else "infeasible"
