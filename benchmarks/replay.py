"""The exact replay by volume: its time on `fork`, and how that grows with the horizon.

    python -m benchmarks.replay [SCORER.py INSTANCE.toml ORDERS.csv]

`SCORER.py` is another scorer to time side by side, on its own files of `fork`. It has the
functions `read_instance`, `read_orders` and `score(instance, orders)`.
"""

import runpy
import sys
import timeit
from dataclasses import replace
from pathlib import Path

import pipebench
from benchmarks.markdown import print_table
from pipebench.simulation.advance import lengthened

FOLDER = Path(__file__).parents[1] / "instances/volumes"


def repeated(instance, orders, times):
    """The plan over and over. It need not stay feasible for the time that it takes."""
    shifts = [turn * instance.hours for turn in range(times)]
    again = [replace(o, start=o.start + by, end=o.end + by) for by in shifts for o in orders]
    return lengthened(instance, times * instance.periods), pipebench.Orders(again)


def seconds(function):
    return min(timeit.repeat(function, number=1, repeat=5))


def main():
    instance = pipebench.load_instance("fork")
    orders = pipebench.read_schedule(FOLDER / "orders/fork.csv", instance)
    cases = [repeated(instance, orders, times) for times in (1, 4, 18)]
    timings = [seconds(lambda case=case: pipebench.score(*case)) for case in cases]
    rows = [
        (
            longer.days,
            len(plan.orders),
            f"{1000 * time:.0f}",
            f"{1e6 * time / len(plan.orders):.0f}",
        )
        for (longer, plan), time in zip(cases, timings, strict=True)
    ]
    print_table("The replay of fork", ("days", "orders", "ms", "µs an order"), rows)
    if sys.argv[1:]:
        scorer, instance_file, orders_file = sys.argv[1:]
        other = runpy.run_path(scorer)
        case = other["read_instance"](instance_file), other["read_orders"](orders_file)
        ratio = seconds(lambda: other["score"](*case)) / timings[0]
        print(f"\n{Path(scorer).name} takes {ratio:.0f} times as long.")


if __name__ == "__main__":
    main()
