"""The thesis's experiments, from the experiment files here, beside its published figures.

A cell with two figures reads "ours (published)". Means are over all runs, feasible or not, as in
the thesis. The two questions are judged after post-processing, with infeasible runs last, by a
two-sided Mann-Whitney test for each instance and Holm's correction within a table. A12 is the
chance that a run of the second kind beats one of the first. Only the correlations with seconds
depend on the machine.
"""

import csv
import tomllib
from pathlib import Path

import numpy as np
from scipy import stats

import pipebench
from benchmarks.markdown import print_table
from benchmarks.samples import (
    figures,
    finished,
    grouped,
    parser_for,
    postprocessed,
    ranked_fitness,
    spelt,
)
from pipebench.analysis.statistics import holm
from pipebench.plugin_system.spec import parse_term
from pipebench_instances import data_folder

HERE = Path(__file__).parent
GAS = ("ag-transf1", "ag-transf2")
MEANS = ("violation", "volume", "interfaces", "stops")
FACTORS = {
    "population": "population",
    "crossover_rate": "crossover.rate",
    "mutation_rate": "mutation.rate",
}


def published(name):
    with (data_folder() / "thesis" / "published" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def setting(run, key):
    return parse_term(run.resolved).values.get(key, "")


def beside(ours, theirs, digits=1):
    return f"{ours:,.{digits}f} ({float(theirs):,.{digits}f})"


def final_runs(options):
    """The files' runs without a pass; `postprocessed` gives the other half from those."""
    for algorithm in GAS:
        file = tomllib.loads(
            (HERE / f"thesis-{algorithm.removeprefix('ag-')}.toml").read_text(encoding="utf-8")
        )
        (grid,) = file["grids"]
        specs = [
            f"{grid['algorithm']}:elitism={elitism}" for elitism in grid["parameters"]["elitism"]
        ]
        yield from finished(
            pipebench.run(
                specs, file["instances"], **options | {"runs": options["runs"] or file["runs"]}
            )
        )


def print_final(runs):
    cells = grouped(
        runs,
        lambda run: (run.instance.name, parse_term(run.resolved).name, setting(run, "elitism")),
    )
    before = {cell: [run.result.best.score for run in each] for cell, each in cells.items()}
    after = {cell: [postprocessed(run) for run in each] for cell, each in cells.items()}
    header = (
        "instance",
        "algorithm",
        "elitism",
        "feasible",
        *MEANS,
        "interfaces after",
        "stops after",
    )
    print_table("Means", header, (mean_row(row, before, after) for row in published("means")))
    bests = (best_row(row, after) for row in published("best") if row["source"].startswith(GAS))
    print_table(
        "Best schedules",
        ("instance", "algorithm", "ours", "published", "our runs that match or beat it"),
        bests,
    )
    pairs = {
        f"{name}, `{ga}`": (after[name, ga, "false"], after[name, ga, "true"])
        for name, ga, _ in after
    }
    print_question("Elitism", "without", "with", pairs)
    pairs = {
        f"{name}, elitism {elitism}": (
            after[name.replace("P07-3", "P07-3r"), GAS[0], elitism],
            scores,
        )
        for (name, ga, elitism), scores in after.items()
        if ga == GAS[1]
    }
    print_question("Choosing directions", "fixed", "chosen", pairs)


def mean_row(row, before, after):
    cell = row["instance"], row["algorithm"], row["elitism"]
    return (
        *cell,
        f"{figures(before[cell], 'feasible').sum():.0f}/{len(before[cell])} "
        f"({row['feasible_of_3']}/3)",
        *(beside(figures(before[cell], name).mean(), row[name], 0) for name in MEANS[:2]),
        *(beside(figures(before[cell], name).mean(), row[name]) for name in MEANS[2:]),
        *(
            beside(figures(after[cell], name).mean(), row[f"{name}_after_postprocess"])
            for name in MEANS[2:]
        ),
    )


def best_row(row, after):
    cell, theirs = (
        (row["instance"], row["source"].removesuffix("+postprocess")),
        float(row["fitness"]),
    )
    fitness = ranked_fitness(
        [score for elitism in ("false", "true") for score in after[*cell, elitism]]
    )
    return *cell, spelt(fitness.min()), spelt(theirs), f"{(fitness <= theirs).sum()}/{len(fitness)}"


def print_question(title, first, second, pairs):
    samples = {case: tuple(map(ranked_fitness, pair)) for case, pair in pairs.items()}
    tests = [stats.mannwhitneyu(*np.nan_to_num(pair)) for pair in samples.values()]
    rows = [
        (
            case,
            *(f"{np.isfinite(each).sum()}/{len(each)}" for each in pair),
            *(spelt(np.median(each)) for each in pair),
            f"{test.statistic / len(pair[0]) / len(pair[1]):.2f}",
            f"{p:.2g}",
        )
        for (case, pair), test, p in zip(
            samples.items(), tests, holm([test.pvalue for test in tests]), strict=True
        )
    ]
    sides = [f"{figure} {side}" for figure in ("feasible", "median") for side in (first, second)]
    print_table(title, ("case", *sides, "A12", "p"), rows)


def print_study(runs):
    by_mutation = grouped(runs, lambda run: setting(run, "mutation"))
    rows = (
        correlation_row(row, by_mutation[row["mutation"]])
        for row in published("study-correlations")
    )
    print_table(
        "Correlations",
        ("mutation", "figure", "population", "crossover rate", "mutation rate"),
        rows,
    )
    keys = ("population", "mutation", "mutation.rate", "mutation.swap_share", "crossover.rate")
    cells = grouped(runs, lambda run: tuple(setting(run, key) for key in keys))
    header = (
        "mutation",
        "rate",
        "swap share",
        "crossover rate",
        "violation",
        "interfaces",
        "volume",
        "generations",
    )
    print_table(
        "Means for population 150",
        header,
        (study_row(row, cells) for row in published("study-means")),
    )


def correlation_row(row, runs):
    results = [run.result if row["figure"] == "seconds" else run.result.best.score for run in runs]
    values = figures(results, row["figure"])
    factors = {
        column: [float(setting(run, key)) for run in runs] for column, key in FACTORS.items()
    }
    pearson = {
        column: np.corrcoef(factor, values)[0, 1] if np.ptp(values) else 0
        for column, factor in factors.items()
    }
    return (
        row["mutation"],
        row["figure"],
        *(beside(pearson[column], row[column], 2) for column in FACTORS),
    )


def study_row(row, cells):
    cell = row["mutation"], row["mutation_rate"], row["swap_share"], row["crossover_rate"]
    results = [run.result for run in cells["150", *cell]]
    scores = [result.best.score for result in results]
    digits = {"violation": 0, "interfaces": 1, "volume": 0}
    means = (beside(figures(scores, name).mean(), row[name], digits[name]) for name in digits)
    return (
        *cell,
        *means,
        beside(figures(results, "evaluations").mean() / 150, row["generations"], 0),
    )


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=("final", "study"))
    options = vars(parser.parse_args())
    only = options.pop("only")
    if only != "study":
        print_final(list(final_runs(options)))
    if only != "final":
        print_study(finished(pipebench.run(experiment=HERE / "thesis-study.toml", **options)))


if __name__ == "__main__":
    main()
