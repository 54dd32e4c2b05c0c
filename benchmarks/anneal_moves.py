"""The CPU time of one move of `anneal`, beside that of another installation, such as a release.

Each has a process of its own. The two run at once on one core (Linux), so that the machine's drift
is the same for both, and a row is the seed with the median ratio. With `--algo`, it times an
evaluation of other algorithms too.
"""

import argparse
import os
import subprocess
import sys
from contextlib import ExitStack

from benchmarks.markdown import print_table

MEASURE = """
import sys, time, numpy, pipebench
for line in sys.stdin:
    spec, name, evaluations, seed = line.split()
    instance, algorithm = pipebench.load_instance(name), pipebench.create("algorithm", spec)
    simulator, budget = pipebench.CompiledSimulator(instance), pipebench.Budget(int(evaluations))
    problem, started = pipebench.Problem(instance, simulator, budget), time.process_time()
    try:
        algorithm(problem, numpy.random.default_rng(int(seed)))
    except pipebench.BudgetExhausted:
        pass
    print((time.process_time() - started) / problem.evaluations * 1e9, flush=True)
"""
WARM_UP = 100_000  # evaluations: enough to find a feasible schedule, and so to compile everything


def nanoseconds(workers, *run):
    for worker in workers:
        print(*run, file=worker.stdin, flush=True)
    return [float(worker.stdout.readline()) for worker in workers]


def row(workers, spec, name, options):
    nanoseconds(workers, spec, name, WARM_UP, 0)
    pairs = [nanoseconds(workers, spec, name, options.moves, seed) for seed in range(options.seeds)]
    ours, other = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
    return f"`{spec}`", name, round(ours), round(other), f"{ours / other:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the Python of the other installation")
    parser.add_argument("--algo", nargs="+", default=["anneal"])
    parser.add_argument("--instances", nargs="+", default=["P07-2", "P14-2", "G28x084-tight"])
    parser.add_argument("--moves", type=int, default=2_000_000, help="evaluations in a run")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        workers = [
            stack.enter_context(subprocess.Popen([python, "-I", "-c", MEASURE], **pipes))
            for python in (sys.executable, options.other)
        ]
        table = [
            row(workers, spec, name, options) for spec in options.algo for name in options.instances
        ]
    header = "algorithm", "instance", "ns", "the other's ns", "ratio"
    print_table("The time of an evaluation", header, table)


if __name__ == "__main__":
    main()
