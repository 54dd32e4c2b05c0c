"""Run the commands of the known results, and report each claim that they do not earn again.

The commands assume two idle cores; `--slower 2` gives them twice their time. All records together
take most of an hour, so name some instances, or use `--proved` for those that end with a proof.
The status is 1 if any record falls short.
"""

import argparse
import shlex
import sys
import time

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import holds_for, prove
from pipebench.instances.catalog import find_instances
from pipebench.model.known import front_bounds
from pipebench.model.numbers import readable
from pipebench.plugin_system.registry import load_plugins


def results_of(instance, known, slower):
    """Run a record's commands in this process, so that nothing is recorded."""
    parser = argparse.ArgumentParser()
    for option in ("--seconds", "--prove"):
        parser.add_argument(option, type=float)
    parser.add_argument("--seed", type=int, default=0)
    for option in ("--fixed-directions", "--front"):
        parser.add_argument(option, action="store_true")
    for command in known.command.split(" && "):
        flags = vars(parser.parse_known_args(shlex.split(command))[0])
        seconds, proving = flags.pop("seconds"), flags.pop("prove")
        if proving:
            yield prove(instance, known, proving * slower)
        elif seconds:  # and not a sweep, which only improves the schedule on record
            yield pipebench.solve(instance, seconds=seconds * slower, **flags)


def shortfalls(known, results):
    """A phrase for each claim of a record that none of the results reaches."""
    bounds = [
        each.lower_bound
        for each in results
        if each.lower_bound is not None
        and {*each.bound_assumes} <= {*known.bound_assumes}
        and holds_for(each, known)
    ]
    if known.lower_bound is not None and max(bounds, default=-1) < known.lower_bound:
        reached = readable(max(bounds)) if bounds else "none"
        yield f"bound {reached}, not {readable(known.lower_bound)}"
    fronts = [front_bounds(each.front, each.volume_bounds) for each in results if each.front]
    recorded = front_bounds(known.front, known.volume_bounds)
    if known.volume_bounds and not any(_reaches(front, recorded) for front in fronts):
        yield "front not proved" if known.front_proved else "weaker bounds on the front"
    for each in results:
        refutes = each.best.score.feasible and each.best.score.fitness < (known.lower_bound or 0)
        if refutes and holds_for(known, each):
            yield f"the bound is refuted by {readable(each.best.score.fitness)}"


def _reaches(found, recorded):
    for count in range(max(len(found), len(recorded))):
        ours, theirs = (each[min(count, len(each) - 1)].bound for each in (found, recorded))
        if ours is not None and (theirs is None or ours < theirs):
            return False
    return True


def rows(options):
    for instance in find_instances(load_plugins(), options.instances):
        for known in pipebench.known_results(instance):
            is_proved = known.lower_bound == known.best.score.fitness
            if known.lower_bound is None or (options.proved and not is_proved):
                continue
            started = time.perf_counter()
            results = list(results_of(instance, known, options.slower))
            verdict = "; ".join(shortfalls(known, results)) or "earned"
            found = readable(min(each.best.score.rank for each in results)[1])
            figures = readable(known.best.score.fitness), found
            row = instance.name, known.kind, *figures, verdict, round(time.perf_counter() - started)
            print(*row, file=sys.stderr)
            yield row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", help="names, patterns or groups")
    parser.add_argument("--proved", action="store_true", help="only the records that are optimal")
    parser.add_argument("--slower", type=float, default=1, help="a factor on every time limit")
    table = list(rows(parser.parse_args()))
    header = "instance", "kind", "fitness on record", "found", "bounds and proofs", "s"
    print_table("Records, earned again", header, table)
    sys.exit(any(row[4] != "earned" for row in table))


if __name__ == "__main__":
    main()
