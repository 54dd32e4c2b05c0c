"""Renews the runs that come with pipebench for `run --baseline`, or says whether they still hold.

Each algorithm runs on each instance as `pipebench run` would by default: the same seeds, runs and
budget. Any edit of the core's searching parts or of a built-in plugin outdates them all.
"""

import argparse
import sys

import pipebench
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.storing import shipped
from pipebench.plugin_system.registry import load_plugins

ALGORITHMS = ("ag-transf1", "nsga2", "anneal", "tabu")
SETS = ("thesis",)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="run them all, and replace the file")
    parser.add_argument("--algorithms", nargs="+", default=ALGORITHMS)
    parser.add_argument("--sets", nargs="+", default=SETS)
    options = parser.parse_args()
    if options.write:
        shipped.write_shipped(pipebench.run(options.algorithms, options.sets, out=None))
    planned = Planner(load_plugins()).plan(Experiment(options.algorithms, options.sets))
    current = len(shipped.shipped_runs(planned))
    kilobytes = shipped.FILE.stat().st_size // 1000
    print(f"{current} of {len(planned)} shipped runs are of today's code ({kilobytes} kB).")
    sys.exit(current < len(planned))


if __name__ == "__main__":
    main()
