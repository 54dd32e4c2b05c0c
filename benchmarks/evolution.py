"""What the genetic algorithms find with their defaults, over 10 seeds of 375,000 evaluations.

Every figure but the best is a median, in which infeasible runs rank last. None depends on the
machine.
"""

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from benchmarks.samples import (
    FIXED_DIRECTIONS,
    figures,
    finished,
    grouped,
    parser_for,
    postprocessed,
    ranked_fitness,
    spelt,
)
from pipebench.analysis.reference import share_on_known_front

CASES = {
    "ag-transf1": ["P07-2"],
    "ag-transf2": ["P07-3"],
    "nsga2": FIXED_DIRECTIONS,
}
HEADER = (
    *("algorithm", "instance", "feasible", "best fitness", "median fitness", "thesis's best"),
    *(
        "share of the front's hypervolume",
        "interfaces",
        "stops",
        "stops after `postprocess`",
        "pipes reversed in every feasible run",
    ),
)


def row(runs):
    first, scores = runs[0], [run.result.best.score for run in runs]
    fitness = ranked_fitness(scores)
    (published,) = (
        known for known in pipebench.known_results(first.instance) if known.kind == "published"
    )
    turned = [
        set(run.result.best.schedule.reversed_pipes)
        for run in runs
        if run.result.best.score.feasible
    ]
    counts = (
        figures(scores, "interfaces"),
        figures(scores, "stops"),
        figures(map(postprocessed, runs), "stops"),
    )
    share = share_on_known_front(first.instance, ())
    return (
        f"`{first.algorithm}`",
        first.instance.name,
        f"{len(turned)} of {len(runs)}",
        *map(spelt, (fitness.min(), np.median(fitness), float(published.best.score.fitness))),
        f"{np.median([share(run.result) for run in runs]):.2f}",
        *(f"{np.median(count):g}" for count in counts),
        ", ".join(map(str, sorted(set.intersection(*turned or [set()])))) or "none",
    )


def main():
    parser = parser_for(__doc__)
    parser.set_defaults(runs=10)
    options = vars(parser.parse_args())
    runs = [
        run
        for spec, instances in CASES.items()
        for run in finished(pipebench.run(spec, instances, **options))
    ]
    print_table(
        "Quality",
        HEADER,
        map(row, grouped(runs, lambda run: (run.algorithm, run.instance.name)).values()),
    )


if __name__ == "__main__":
    main()
