"""Wall time of whole commands: first with nothing compiled, and then again with that cache. No run is ever stored."""

import os
import shlex
import subprocess
import sys
import tempfile
import time

from benchmarks.markdown import print_table

COMMANDS = ("--help", "run --algo ag-transf1 --algo nsga2", "solve --instance P07-2 --seconds 1")


def seconds(command, cache):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "pipebench", *shlex.split(command)],
            cwd=folder,
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return time.perf_counter() - started


def row(command):
    with tempfile.TemporaryDirectory() as cache:
        return f"`pipebench {command}`", *(f"{seconds(command, cache):.1f} s" for _ in range(2))


if __name__ == "__main__":
    print_table("Commands", ("command", "first use", "again"), map(row, COMMANDS))
