"""The CPU time of one move of `anneal`, beside that of another installation, such as a release.

The two take turns, each in a process of its own, and a cell is the best of the seeds.
"""

import argparse
import subprocess
import sys

from benchmarks.markdown import print_table

MEASURE = """
import sys, time, numpy, pipebench
instance, (moves, seeds) = pipebench.load_instance(sys.argv[1]), map(int, sys.argv[2:])
anneal, simulator = pipebench.create("algorithm", "anneal"), pipebench.CompiledSimulator(instance)
anneal.warm_up(instance)
for seed in range(seeds):
    problem = pipebench.Problem(instance, simulator, pipebench.Budget(moves))
    started = time.process_time()
    anneal(problem, numpy.random.default_rng(seed))
    print((time.process_time() - started) / moves * 1e9)
"""


def nanoseconds(python, name, options):
    command = [python, "-I", "-c", MEASURE, name, str(options.moves), str(options.seeds)]
    return min(map(float, subprocess.check_output(command, text=True).split()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the Python of the other installation")
    parser.add_argument("--instances", nargs="+", default=["P07-2", "P14-2", "G28x084-tight"])
    parser.add_argument("--moves", type=int, default=2_000_000)
    parser.add_argument("--seeds", type=int, default=4)
    options, table = parser.parse_args(), []
    for name in options.instances:
        ours, other = (nanoseconds(each, name, options) for each in (sys.executable, options.other))
        table.append((name, round(ours), round(other), f"{ours / other:.2f}"))
    print_table("A move of anneal", ("instance", "ns", "the other's ns", "ratio"), table)


if __name__ == "__main__":
    main()
