"""What the platform costs: throughput on two cores, time for each run, and a worker's memory.

Throughput: `pipebench run --jobs 2` on an experiment of about `--seconds`, against two `--jobs 1`
commands side by side that each do half as many runs, and against one of those alone. Each figure is
a whole command's wall time, start-up and verdict included. Every command has an empty store. The
three take turns, since a shared machine's speed drifts.

Cost of a run: the wall time of a command of many one-evaluation runs, less that of a command of one
run, for each further run. It holds everything but the search: handing out, building the simulator,
checking the result, storing it and printing it.

Memory: the largest resident set of any process of a command that gives one worker every algorithm
in turn (Linux).
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.markdown import print_table
from pipebench.plugin_system.registry import load_plugins

ALGORITHM = "ag-transf1"


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def side_by_side(*commands: list[object]) -> Cost:
    """Start `pipebench run` with each list of flags at once, and wait for them all."""
    with tempfile.TemporaryDirectory(dir=".") as folder:  # a real disk, where /tmp may be memory
        started, processes = time.perf_counter(), []
        for number, flags in enumerate(commands):
            command = [
                sys.executable,
                "-m",
                "pipebench",
                "run",
                "--json",
                "--out",
                Path(folder, str(number)),
                *flags,
            ]
            processes.append(subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL))
        endings = [os.wait4(process.pid, 0) for process in processes]
        seconds = time.perf_counter() - started
    if any(status for _, status, _ in endings):
        sys.exit("a command failed")
    return Cost(seconds, max(usage.ru_maxrss for *_, usage in endings) / 1024)


def seconds_for_each_run(runs: int, *flags: object) -> float:
    one, many = (
        side_by_side(["--algo", ALGORITHM, "--jobs", 1, "--runs", n, *flags]) for n in (1, runs + 1)
    )
    return (many.seconds - one.seconds) / runs


def print_throughput(seconds: float, turns: int) -> None:
    each = max(1, round(seconds / max(0.05, seconds_for_each_run(max(2, round(seconds / 6))))))
    half = ["--algo", ALGORITHM, "--jobs", 1, "--runs", each]
    cases = {
        "one command, one worker": [half],
        "two such commands side by side": [half, [*half, "--seed", 1]],
        "one command, two workers": [["--algo", ALGORITHM, "--jobs", 2, "--runs", 2 * each]],
    }
    runs = np.array([each, 2 * each, 2 * each])
    rates = runs / [
        [side_by_side(*commands).seconds for commands in cases.values()] for _ in range(turns)
    ]
    rows = [
        (
            name,
            count,
            f"{np.median(rate):.2f}",
            ", ".join(f"{100 * share:.0f} %" for share in rate / rates[:, 1]),
        )
        for name, count, rate in zip(cases, runs, rates.T, strict=True)
    ]
    header = (
        f"`{ALGORITHM}` on P07-2",
        "runs",
        "runs a second, median",
        "against side by side, in each turn",
    )
    print_table("Throughput", header, rows)


def print_costs(runs: int) -> None:
    algorithms = [
        flag for entry in load_plugins().entries("algorithm") for flag in ("--algo", entry.name)
    ]
    rows = []
    for instance in ("P07-2", "P14-2"):
        cost = seconds_for_each_run(runs, "--instance", instance, "--evaluations", 1)
        memory = side_by_side(
            [*algorithms, "--instance", instance, "--jobs", 1, "--runs", 1, "--seconds", 1]
        )
        rows.append((instance, f"{1000 * cost:.1f}", f"{memory.megabytes:.0f}"))
    print_table(
        "Costs", ("instance", "the platform's cost for each run, ms", "largest process, MB"), rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--seconds", type=float, default=60, help="the length of each throughput experiment"
    )
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument(
        "--runs", type=int, default=500, help="the runs over which the cost of one is measured"
    )
    options = parser.parse_args()
    side_by_side(
        ["--algo", ALGORITHM, "--runs", 1, "--evaluations", 1000]
    )  # fills the compile cache
    print_throughput(options.seconds, options.turns)
    print_costs(options.runs)


if __name__ == "__main__":
    main()
