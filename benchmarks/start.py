"""Wall time of whole commands: first with nothing compiled, and then again with that cache. No run is ever stored.

With `--against`, another installation of pipebench takes turns with this one. A cell is the median of the turns.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
import time
from statistics import median

from benchmarks.markdown import print_table

COMMANDS = ("--help", "run --algo ag-transf1 --algo nsga2", "solve --instance P07-2 --seconds 1")


def seconds(python, command, cache):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run(
            [python, "-m", "pipebench", *shlex.split(command)],
            cwd=folder,
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return time.perf_counter() - started


def first_and_again(python, command):
    with tempfile.TemporaryDirectory() as cache:
        return [seconds(python, command, cache) for _ in range(2)]


def row(command, pythons, turns):
    times = [
        [time for python in pythons for time in first_and_again(python, command)]
        for _ in range(turns)
    ]
    return f"`pipebench {command}`", *(
        f"{median(column):.1f} s" for column in zip(*times, strict=True)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--against", nargs=1, default=[], metavar="PYTHON", help="the interpreter of the other one"
    )
    parser.add_argument("--commands", nargs="+", default=COMMANDS)
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    header = (
        "command",
        "first use",
        "again",
        *("the other: first use", "again") * len(options.against),
    )
    rows = (
        row(command, [sys.executable, *options.against], options.turns)
        for command in options.commands
    )
    print_table("Commands", header, rows)


if __name__ == "__main__":
    main()
