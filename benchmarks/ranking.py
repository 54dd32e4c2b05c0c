"""Every algorithm with its defaults on the thesis's instances with fixed directions, on 10 seeds.

They are ranked at the thesis's budget of evaluations, and at equal time on one core. A gap is that
of the median fitness to the best known, averaged over the instances; there is none unless most runs
are feasible on each.
"""

from statistics import fmean

import pipebench
from benchmarks.markdown import print_table
from benchmarks.samples import FIXED_DIRECTIONS, finished, parser_for

COUNTED = (
    "anneal",
    "tabu",
    "nsga2",
    "sms-emoa",
    "spea2",
    "memetic",
    "ag-transf1",
    "ag-transf2",
    "random-search",
)
TIMED_ONLY = ("portfolio", "cpsat")
BASELINE = "ag-transf1"


def cells(comparison):
    """By algorithm, best first."""
    table = {}
    for standing in comparison.standings:
        met = [
            (each, {sample.label: sample for sample in each.samples})
            for each in comparison.contests
        ]
        own = [
            (contest, samples[standing.algorithm], samples[BASELINE]) for contest, samples in met
        ]
        gaps = [
            contest.gap(sample.median) for contest, sample, _ in own if sample.median is not None
        ]
        wins = sum(
            sample.median is not None
            and (baseline.median is None or sample.median < baseline.median)
            for _, sample, baseline in own
        )
        table[standing.algorithm] = (
            f"{standing.mean_rank:.1f}",
            min(len(sample.feasible) for _, sample, _ in own),
            f"{100 * fmean(gaps):.1f}" if len(gaps) == len(own) else "–",
            wins,
        )
    return table


def main():
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.set_defaults(runs=10)
    options = vars(parser.parse_args())
    evaluations, seconds = options.pop("evaluations"), options.pop("seconds")
    counted, timed = (
        cells(
            pipebench.compare(
                finished(pipebench.run(algorithms, FIXED_DIRECTIONS, **budget, **options))
            )
        )
        for algorithms, budget in (
            (COUNTED, {"evaluations": evaluations}),
            (COUNTED + TIMED_ONLY, {"seconds": seconds}),
        )
    )
    columns = "fewest feasible runs", "gap %", f"instances where it beats `{BASELINE}`"
    header = (
        "algorithm",
        "equal evaluations: mean rank",
        *columns,
        f"{seconds:g} s: mean rank",
        *columns,
    )
    rows = ((f"`{name}`", *counted.get(name, "––––"), *timed[name]) for name in counted | timed)
    print_table("Ranking", header, rows)


if __name__ == "__main__":
    main()
