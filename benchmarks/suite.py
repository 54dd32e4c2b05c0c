"""The generated suite: `--write` makes its files, and otherwise algorithms are ranked on it.

A name gives the network (T for the thesis's, G for a random one), its pipes, the periods and the
tightness.
"""

import argparse
from itertools import product
from statistics import median

import pipebench
from benchmarks.markdown import print_table
from pipebench_instances import data_folder

TIGHTNESS = {"loose": 0.3, "snug": 0.7, "tight": 0.95}
RANDOM_NETWORKS = (  # pipes, areas, products, periods
    (1, 2, 3, 42),
    (3, 3, 3, 42),
    (5, 4, 4, 42),
    (12, 6, 5, 84),
    (20, 8, 6, 84),
    (28, 11, 8, 84),
    (28, 11, 8, 180),
    (30, 12, 8, 360),
)
THESIS_PERIODS = (42, 84, 180)


def generated():
    """Each instance of the suite, with the schedule that it was built around."""
    network = pipebench.load_instance("P07-2")
    keys = ("pipes", "areas", "products", "periods")
    shapes = {
        f"G{size[0]:02}x{size[-1]:03}": dict(zip(keys, size, strict=True))
        for size in RANDOM_NETWORKS
    }
    shapes |= {
        f"T08x{periods:03}": {"network": network, "periods": periods} for periods in THESIS_PERIODS
    }
    for seed, (shape, word) in enumerate(product(shapes, TIGHTNESS), 1):
        yield pipebench.generate_instance(
            seed, **shapes[shape], tightness=TIGHTNESS[word], name=f"{shape}-{word}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    parser.add_argument(
        "--algorithms", nargs="+", default=("anneal", "nsga2", "cpsat", "ag-transf1", "ag-transf2")
    )
    parser.add_argument("--runs", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=2)
    options = parser.parse_args()
    if options.write:
        for instance, _ in generated():
            pipebench.write_instance(instance, data_folder() / "suite" / f"{instance.name}.toml")
        return
    comparison = pipebench.compare(
        pipebench.run(options.algorithms, "suite", runs=options.runs, seconds=options.seconds)
    )
    rows = []
    for standing in comparison.standings:
        samples = [
            (c, s) for c in comparison.contests for s in c.samples if s.label == standing.algorithm
        ]
        gaps = [
            contest.gap(sample.median) for contest, sample in samples if sample.median is not None
        ]
        feasible = (
            f"{sum(len(s.feasible) for _, s in samples)} of {sum(len(s.runs) for _, s in samples)}"
        )
        rows.append(
            (
                f"`{standing.algorithm}`",
                f"{standing.mean_rank:.2f}",
                feasible,
                f"{100 * median(gaps):.1f}" if gaps else "–",
            )
        )
    print_table(
        "Suite", ("algorithm", "mean rank", "feasible runs", "median gap % where feasible"), rows
    )
    print(f"\n{comparison.verdict}\n{comparison.friedman}")


if __name__ == "__main__":
    main()
