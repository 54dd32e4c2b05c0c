"""Every built-in search on the cases by volume, at the default budget.

`nsga2` must be feasible on `trunk` and `dark` in at least 8 of 10 runs; `--target` measures only
that, in about three minutes on two cores. The whole table takes about an hour, and about two
minutes with `--runs 1 --evaluations 75000`.
"""

import argparse
from statistics import median

import pipebench
from benchmarks.markdown import print_table

CASES = ("trunk", "fork", "dark", "shao")
ALGORITHMS = (
    "ag-transf1",
    "ag-transf1+postprocess",
    "ag-transf2",
    "random-search",
    "memetic",
    "nsga2",
    "sms-emoa",
    "spea2",
    "tabu",
    "anneal",
    "ag-transf1:elitism=true,mutation=hill-climb",
    "nsga2:chromosome=batches,mutation=reshape",
)


def row(algorithm, name, runs):
    results = [
        run.result for run in runs if (run.algorithm, run.instance.name) == (algorithm, name)
    ]
    scores = [result.best.score for result in results]
    feasible = [score.fitness for score in scores if score.feasible]
    return {
        "algorithm": f"`{algorithm}`",
        "case": f"`{name}`",
        "feasible": f"{len(feasible)} of {len(scores)}",
        "best feasible fitness": f"{float(min(feasible)):,.0f}" if feasible else "–",
        "median fitness": f"{float(median(score.fitness for score in scores)):,.0f}",
        "CPU s a run": f"{median(result.cpu_seconds for result in results):.1f}",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", action="store_true", help="only nsga2, on trunk and dark")
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--evaluations", type=int)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    algorithms, cases = (["nsga2"], ["trunk", "dark"]) if options.target else (ALGORITHMS, CASES)
    runs = pipebench.run(
        algorithms,
        cases,
        runs=options.runs,
        evaluations=options.evaluations,
        jobs=options.jobs,
        out=None,
    )
    rows = [row(algorithm, name, runs) for name in cases for algorithm in algorithms]
    print_table("Searches by volume", list(rows[0]), [each.values() for each in rows])


if __name__ == "__main__":
    main()
