"""What rules cost the kernel: the time to score a population of 150, against that without any.

The cases take turns, and each keeps its best of several timings.
"""

import timeit
from dataclasses import replace
from itertools import combinations

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from pipebench import rules


def with_full_tables(instance):
    """Every pair, pipe, area and tank has a row of each kind that could name it."""
    rows = [
        *(
            rules.InterfaceCost(*pair, 50_000 + n)
            for n, pair in enumerate(combinations(instance.products, 2))
        ),
        *(rules.PumpingCost(2 + n, product=product) for n, product in enumerate(instance.products)),
        *(rules.ClosingStock(tank.area, tank.product, tank.opening) for tank in instance.tanks),
        *(rules.AreaLimit(area, 1, 1) for area in instance.areas),
        *(rules.Maintenance(24, 48, pipe=pipe.name) for pipe in instance.pipes),
        rules.StorageCost(1),
    ]
    return replace(instance, rules=(*instance.rules, *rows))


def main():
    ruled = pipebench.load_instance("P07-2-all-rules")
    cases = {
        "no rule": replace(ruled, rules=()),
        "every rule: P07-2-all-rules": ruled,
        "every rule, full tables": with_full_tables(ruled),
    }
    lots = np.random.default_rng(0).integers(
        0, len(ruled.products) + 1, (150, *ruled.shape), np.int8
    )
    scorers = [pipebench.CompiledSimulator(instance).score for instance in cases.values()]
    timings = np.array(
        [[timeit.timeit(lambda s=s: s(lots), number=500) for s in scorers] for _ in range(8)]
    ).min(axis=0)
    rows = [
        (name, len(case.rules), f"{t / timings[0]:.2f}")
        for (name, case), t in zip(cases.items(), timings, strict=True)
    ]
    print_table("Scoring with rules", ("instance", "rows of rules", "time, relative"), rows)


if __name__ == "__main__":
    main()
