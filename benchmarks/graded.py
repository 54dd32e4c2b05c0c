"""The graded sets: `--write` makes their files, and otherwise algorithms are ranked on them.

Each network is generated once, with tanks that only just hold a planted schedule. Its snug and
loose instances differ from that one only in having larger tanks. The training and the test half
have networks of the same sizes, from other seeds.
"""

import argparse
import math
from dataclasses import replace
from fractions import Fraction
from statistics import median

import pipebench
from benchmarks.markdown import print_table
from benchmarks.records import record
from pipebench_instances import data_folder

ROOM = {"tight": 0, "snug": Fraction(1, 3), "loose": 1}  # added to a tank, as a share of its range
HALVES = {"train": 100, "test": 200}  # the seeds that their networks count on from
NETWORKS = {
    "08x084": {"pipes": 8, "areas": 5, "products": 4, "periods": 84},
    "12x056": {"pipes": 12, "areas": 6, "products": 6, "periods": 56},
    "16x084": {"pipes": 16, "areas": 8, "products": 5, "periods": 84},
    "20x042": {"pipes": 20, "areas": 9, "products": 8, "periods": 42},
    "line": {"model": "volumes", "layout": "line", "pipes": 4, "products": 3, "periods": 84},
    "fork": {"model": "volumes", "layout": "fork", "pipes": 6, "products": 4, "periods": 84},
    "mesh": {"model": "volumes", "layout": "network", "pipes": 9, "products": 5, "periods": 56},
}


def widened(instance: pipebench.Instance, room: Fraction, name: str) -> pipebench.Instance:
    """Every tank with more room above its levels and below, so what was feasible stays so."""
    tanks = []
    for tank in instance.tanks:
        half = 10 * math.ceil(room * (tank.maximum - tank.minimum) / 20)
        tanks.append(replace(tank, opening=tank.opening + half, maximum=tank.maximum + 2 * half))
    more = f" Its tanks then got {float(room):.0%} more room." if room else ""
    return replace(instance, name=name, tanks=tanks, description=instance.description + more)


def generated():
    """Each instance with its set, and the schedule that it was built round."""
    for half, first_seed in HALVES.items():
        for seed, (network, shape) in enumerate(NETWORKS.items(), first_seed):
            tight, planted = pipebench.generate_instance(seed, tightness=0.9, **shape)
            group = f"{half}-volumes" if tight.by_volume else half
            for word, room in ROOM.items():
                yield group, widened(tight, room, f"{half}-{network}-{word}"), planted


def write() -> None:
    for group, instance, planted in generated():
        best = pipebench.Solution(planted, pipebench.score(instance, planted))
        assert best.score.feasible, instance.name
        (data_folder() / group).mkdir(exist_ok=True)
        pipebench.write_instance(instance, data_folder() / group / f"{instance.name}.toml")
        record(instance, best, "python -m benchmarks.graded --write")


def separation(comparison: pipebench.Comparison) -> list[tuple[object, ...]]:
    """For each algorithm, its standing, and the instances on which it is told from the leader."""
    leader, rows = comparison.standings[0].algorithm, []
    for name, rank, *_ in comparison.standings:
        samples = [(c, s) for c in comparison.contests for s in c.samples if s.label == name]
        gaps = [gap for c, s in samples if (gap := c.gap(s.median, s)) is not None]
        feasible = sum(len(sample.feasible) for _, sample in samples)
        told = "–"
        if name != leader:
            pairs = (contest.pairs[0] for contest in comparison.only(leader, name).contests)
            told = f"{sum(bool(pair.winner) for pair in pairs)} of {len(samples)}"
        gap = f"{100 * median(gaps):.1f}" if gaps else "–"
        runs = sum(len(sample.runs) for _, sample in samples)
        rows.append((f"`{name}`", f"{rank:.2f}", f"{feasible} of {runs}", gap, told))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--record", action="store_true", help="keep better results as records")
    parser.add_argument("--sets", nargs="+", default=["test"])
    parser.add_argument("--algorithms", nargs="+", default=["anneal", "tabu", "nsga2"])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--evaluations", type=int, default=375_000)
    options = parser.parse_args()
    if options.write:
        write()
        return
    budget = {"runs": options.runs, "evaluations": options.evaluations}
    runs = pipebench.run(options.algorithms, options.sets, out=None, **budget)
    for run in runs if options.record else ():
        command = (
            f"pipebench run --algo {run.algorithm} --instance {run.instance.name} "
            f"--runs {run.number} --evaluations {options.evaluations}"
        )
        if run.result:
            record(run.instance, run.result.best, command)
    comparison = pipebench.compare(runs)
    headings = (
        "algorithm",
        "mean rank",
        "feasible runs",
        "median gap %",
        "told from the leader on",
    )
    print_table("Graded sets", headings, separation(comparison))
    print(f"\n{comparison.verdict}")


if __name__ == "__main__":
    main()
