"""What `anneal` and `solve` reach on the thesis's instances, and `solve` on generated networks.

`anneal` has one core a run, and `solve` all cores. Directions are fixed, except on P07-3, which
needs them chosen, and where pipes may turn. `fronts` gives each instance 60 s for seven days, and
four times that for fourteen. Times leave compilation out.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import record_solved, solve_and_command
from benchmarks.samples import FIXED_DIRECTIONS
from pipebench.model.known import front_bounds
from pipebench.model.numbers import readable
from pipebench.report.solving import gap

THESIS = ("P07-1", "P07-2", "P07-3r", "P07-3", "P14-1", "P14-2")
CHOSEN = ("P07-3", "P07-2-reversal", "P07-2-all-rules")
LARGE = ("G12x084-tight", "G28x084-tight", "G30x360-tight", "P07-2-reversal")
NETWORKS = ((1, 2, 360), (8, 5, 360), (28, 8, 84), (30, 8, 360))  # pipes, products, periods


def spread(values, spell=readable):
    low, high = min(values), max(values)
    return spell(low) if low == high else f"{spell(median(values))} ({spell(low)} to {spell(high)})"


def anneal_row(name, options):
    spec = "anneal:chromosome=pipe-directions" if name == "P07-3" else "anneal"
    results = [
        run.result for run in pipebench.run(spec, name, runs=options.seeds, seconds=10, out=None)
    ]
    published = next(
        known
        for known in pipebench.known_results(pipebench.load_instance(name))
        if known.kind == "published"
    )
    beaten = [
        next(
            (
                step.seconds
                for step in r.improvements
                if step.feasible and step.fitness < published.best.score.fitness
            ),
            r.seconds,
        )
        for r in results
    ]
    feasible = [result.best.score.fitness for result in results if result.best.score.feasible]
    rate = median(result.evaluations / result.seconds for result in results) / 1e6
    return (
        name,
        f"{len(feasible)} of {len(results)}",
        spread(feasible),
        f"{max(beaten):.2f}",
        f"{rate:.1f}",
    )


def solve_row(name, options):
    results = [solved(name, options, seed=seed) for seed in range(options.seeds)]
    gaps = [1 if gap(result) is None else gap(result) for result in results]
    return (
        name,
        spread([result.best.score.fitness for result in results]),
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
        spread(gaps, lambda share: f"{100 * share:.2g}"),
        spread([result.best.score.stops for result in results]),
        spread([round(result.seconds) for result in results]),
    )


def solved(name, options, *, seed=0, front=False):
    instance = pipebench.load_instance(name)
    seconds = options.seconds * (instance.days / 7) ** 2 if front else options.seconds
    result, command = solve_and_command(
        instance, seconds, seed, fixed=name not in CHOSEN, front=front
    )
    print(
        command,
        readable(result.best.score.fitness),
        result.lower_bound,
        f"{result.seconds:.1f} s",
        file=sys.stderr,
    )
    if options.record:
        record_solved(instance, result, command)
    return result


def front_row(name, options):
    answer = solved(name, options, front=True)
    widest = max(step.gap for step in front_bounds(answer.front, answer.volume_bounds))
    ends = (
        f"{point.score.interfaces}, {readable(point.score.volume)}"
        for point in (answer.front[0], answer.front[-1])
    )
    proved = "yes" if answer.front_proved else "no"
    return (
        name,
        len(answer.front),
        *ends,
        proved,
        f"{100 * float(widest):.2g}",
        round(answer.seconds),
    )


def gap_row(name, options):
    answer = solved(name, options)
    figures = map(readable, (answer.best.score.fitness, answer.lower_bound))
    return (
        name,
        *figures,
        f"{100 * gap(answer):.1f}",
        ", ".join(answer.bound_assumes) or "nothing",
        round(answer.seconds),
    )


def network_row(size, options):
    """In a process of its own, to measure its memory."""
    pipes, products, periods = size
    instance, planted = pipebench.generate_instance(
        1000, pipes=pipes, products=products, periods=periods, tightness=0.95
    )
    with tempfile.TemporaryDirectory() as folder:
        pipebench.write_instance(instance, file := Path(folder, "network.toml"))
        command = [
            sys.executable,
            "-m",
            "pipebench",
            "solve",
            "--instance",
            file,
            f"--seconds={options.seconds}",
            "--json",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            found = json.load(process.stdout)
            megabytes = os.wait4(process.pid, 0)[2].ru_maxrss // 1024
    fitness = readable(found["fitness"]) if found["feasible"] else "infeasible"
    return (
        *size,
        readable(pipebench.score(instance, planted).fitness),
        fitness,
        round(found["seconds"]),
        megabytes,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("anneal", "solve", "fronts", "gaps", "networks"))
    parser.add_argument(
        "--instances", nargs="+", help="in place of the table's own; `networks` makes its own"
    )
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=60, help="for `solve`")
    parser.add_argument(
        "--record", action="store_true", help="merge what `solve` finds into the best known results"
    )
    options = parser.parse_args()
    header, row, cases = {
        "anneal": (
            ("instance", "feasible", "fitness", "s to beat the thesis, slowest", "million moves/s"),
            anneal_row,
            THESIS,
        ),
        "solve": (
            ("instance", "fitness", "proved optimal", "gap %", "stops", "s"),
            solve_row,
            THESIS,
        ),
        "fronts": (
            (
                "instance",
                "points",
                "first: interfaces, m³",
                "last",
                "proved",
                "widest gap in volume, %",
                "s",
            ),
            front_row,
            FIXED_DIRECTIONS,
        ),
        "gaps": (("instance", "fitness", "lower bound", "gap %", "assuming", "s"), gap_row, LARGE),
        "networks": (
            ("pipes", "products", "periods", "planted fitness", "`solve`", "s", "MB"),
            network_row,
            NETWORKS,
        ),
    }[options.table]
    if options.instances and cases is not NETWORKS:
        cases = options.instances
    print_table(options.table, header, (row(case, options) for case in cases))


if __name__ == "__main__":
    main()
