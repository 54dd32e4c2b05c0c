"""Moves a second of the compiled search in `docs/local-search.md`, and of `tabu`, beside `anneal`.

A move is an attempt that the core counted. The algorithms take turns on one core, and a cell is the
median over seeds.
"""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import median

import pipebench
from benchmarks.markdown import print_table
from benchmarks.samples import finished

PAGE = Path(__file__).parents[1] / "docs" / "local-search.md"
ALGORITHMS = ("anneal", "threshold", "tabu")


def rows(name, plugin, options):
    rates = {algorithm: [] for algorithm in ALGORITHMS}
    for seed in range(options.seeds):
        turn = pipebench.run(
            ALGORITHMS,
            name,
            runs=1,
            seed=seed,
            seconds=options.seconds,
            jobs=1,
            plugins=plugin,
            out=None,
        )
        for run in finished(turn):
            rates[run.algorithm].append(run.result.evaluations / run.result.seconds)
    for algorithm, own in rates.items():
        ratios = (ours / theirs for ours, theirs in zip(own, rates["anneal"], strict=True))
        yield name, f"`{algorithm}`", f"{median(own) / 1e6:.1f}", f"{median(ratios):.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["P07-2", "P14-2"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=1)
    options = parser.parse_args()
    code = re.search(
        r'title="threshold.py"\n(.*?)```', PAGE.read_text(encoding="utf-8"), re.DOTALL
    )[1]
    with tempfile.TemporaryDirectory() as folder:
        (plugin := Path(folder, "threshold.py")).write_text(code, encoding="utf-8")
        table = [row for name in options.instances for row in rows(name, plugin, options)]
    header = "instance", "algorithm", "million moves a second", "against `anneal`"
    print_table(f"Local search; `threshold` has {len(code.splitlines())} lines", header, table)


if __name__ == "__main__":
    main()
