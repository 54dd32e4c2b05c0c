"""Renews the runs that come with pipebench for `run --baseline`, or says whether they still hold.

Each algorithm runs on each instance as `pipebench run` would by default: the same seeds, runs and
budget. Any edit of the core's searching parts or of a built-in plugin outdates them all.
"""

import argparse
import sys
from itertools import chain

import pipebench
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.storing import shipped
from pipebench.plugin_system.registry import load_plugins

SHIPPED = {"thesis": ("ag-transf1", "nsga2", "anneal", "tabu"), "test": ("anneal", "tabu")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="run them all, and replace the file")
    if parser.parse_args().write:
        made = (pipebench.run(specs, group, out=None) for group, specs in SHIPPED.items())
        shipped.write_shipped(list(chain(*made)))
    planner = Planner(load_plugins())
    planned = [
        run for group in SHIPPED for run in planner.plan(Experiment(SHIPPED[group], [group]))
    ]
    current = len(shipped.shipped_runs(planned))
    kilobytes = shipped.FILE.stat().st_size // 1000
    print(f"{current} of {len(planned)} runs are shipped for today's code ({kilobytes} kB).")
    sys.exit(current < len(planned))


if __name__ == "__main__":
    main()
