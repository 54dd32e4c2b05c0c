"""Wall time of whole commands, first with nothing compiled and then again, beside a release.

The two installations take turns, and a cell is the median of the turns. No run is ever recalled.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.markdown import print_table

ROOT = Path(__file__).parents[1]
HEADLINE = "run --algo ag-transf1 --algo nsga2"
SOLVE = "solve --instance P07-2 --seconds 1"
TRUNK = "solve --instance trunk --seconds 5"
ANNEAL = """
import time, numpy, pipebench
instance, anneal = pipebench.load_instance("P07-2"), pipebench.create("algorithm", "anneal")
def seconds(moves, seed):
    simulator = pipebench.CompiledSimulator(instance)
    problem = pipebench.Problem(instance, simulator, pipebench.Budget(moves))
    started = time.process_time()
    anneal(problem, numpy.random.default_rng(seed))
    return (time.process_time() - started) / moves
print(sorted(seconds(1_000_000, seed) for seed in range(5))[2])
"""


def installed(commit, folder):
    """The interpreter of a new environment, with that commit at the versions that it pins."""
    source, python = folder / "source", folder / "venv/bin/python"
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, source], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=source, check=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--constraint", "constraints.txt", "."]
    subprocess.run(install, cwd=source, check=True, stdout=sys.stderr)
    return python


def output_and_seconds(python, arguments, cache):
    """An editable installation may write its bytecode, as pip has done for any other."""
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": ""}
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        output = subprocess.check_output([python, *arguments], cwd=folder, env=environment)
        return output, time.perf_counter() - started


def measure(python, commands):
    """Seconds by row. `anneal` uses what `solve` has compiled."""
    seconds = {}
    for command in commands:
        with tempfile.TemporaryDirectory() as cache:
            arguments = ["-m", "pipebench", *shlex.split(command)]
            for use in ("first use", "again")[: 1 if command == TRUNK else 2]:
                seconds[command, use] = output_and_seconds(python, arguments, cache)[1]
            if command == SOLVE:
                moves, _ = output_and_seconds(python, ["-c", ANNEAL], cache)
                seconds["anneal", "a million moves"] = 1e6 * float(moves)
    return seconds


def rows(release, commands, turns):
    """The release has no `trunk`, so that is set against its first `solve`."""
    ours, theirs = [], []
    for _ in range(turns):
        ours.append(measure(sys.executable, commands))
        theirs.append(measure(release, [each for each in commands if each != TRUNK]))
    for command, use in ours[0]:
        now = median(turn[command, use] for turn in ours)
        then = median(turn[SOLVE if command == TRUNK else command, use] for turn in theirs)
        yield f"`{command}`", use, f"{now:.2f} s", f"{then:.2f} s", f"{now / then:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default="94f6c63", metavar="COMMIT")
    parser.add_argument("--against", metavar="PYTHON", help="one that has the release already")
    parser.add_argument("--commands", nargs="+", default=(HEADLINE, SOLVE, TRUNK))
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        release = options.against or installed(options.release, Path(folder))
        for python in (sys.executable, release):  # for the bytecode, and the disk's cache
            modules = "import pipebench as p; [getattr(p, name) for name in p.__all__]"
            output_and_seconds(python, ["-c", modules], folder)
        header = "what", "when", "now", "the release", "ratio"
        print_table("Commands", header, rows(release, options.commands, options.turns))


if __name__ == "__main__":
    main()
