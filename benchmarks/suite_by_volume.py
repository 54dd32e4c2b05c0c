"""The generated suite by volume: `--write` makes its files, and otherwise `solve` is run on it.

A name gives the layout (L for a line, F for a fork, N for a network with blending), its pipes and
its days. `--write` puts each planted plan on record, unless a better plan is there already.
"""

import argparse

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import record, record_solved, solve_and_command
from pipebench.model.numbers import readable
from pipebench_instances import data_folder

GROUP = "suite-volumes"
SHAPES = (  # layout, pipes, products, days, tightness
    ("line", 2, 3, 7, 0.3),
    ("line", 5, 4, 14, 0.5),
    ("line", 8, 4, 21, 0.7),
    ("fork", 3, 3, 7, 0.3),
    ("fork", 6, 4, 14, 0.5),
    ("fork", 10, 4, 21, 0.7),
    ("network", 6, 4, 7, 0.3),
    ("network", 14, 6, 14, 0.7),
    ("network", 30, 8, 30, 0.5),
)


def generated():
    """Each instance of the suite, with the plan that it was built round."""
    for seed, (layout, pipes, products, days, tightness) in enumerate(SHAPES, 1):
        yield pipebench.generate_instance(
            seed,
            model="volumes",
            layout=layout,
            pipes=pipes,
            products=products,
            periods=6 * days,
            tightness=tightness,
            name=f"{layout[0].upper()}{pipes:02}x{days:02}",
        )


def write():
    (data_folder() / GROUP).mkdir(exist_ok=True)
    for instance, planted in generated():
        pipebench.write_instance(instance, data_folder() / GROUP / f"{instance.name}.toml")
        best = pipebench.Solution(planted, pipebench.score(instance, planted))
        record(instance, best, "python -m benchmarks.suite_by_volume --write")


def solved(options):
    for instance, planted in generated():
        if options.instances and instance.name not in options.instances:
            continue
        result, command = solve_and_command(instance, options.seconds, options.seed, fixed=False)
        if options.record:
            record_solved(instance, result, command)
        found = result.best.score
        figures = pipebench.score(instance, planted).fitness, found.fitness, result.lower_bound
        planted_text, found_text, bound = (
            "–" if f is None else readable(round(f)) for f in figures
        )
        yield instance.name, planted_text, found_text if found.feasible else "infeasible", bound


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", help="names; by default, all")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--record", action="store_true", help="keep better results as records")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.write:
        write()
    else:
        headings = "instance", "planted plan", "`solve`", "lower bound"
        print_table("Suite by volume", headings, list(solved(options)))


if __name__ == "__main__":
    main()
