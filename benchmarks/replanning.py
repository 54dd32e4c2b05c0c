"""Plays the days in turn: plan a week, carry out its first day, roll the horizon, and plan again.

Flows are known to the instance's end, and nothing unforeseen happens; `month` has the surprises.
The search looks that far, and the horizon shrinks in the last week. Directions are fixed, as in the
best known schedules.
"""

import argparse
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from benchmarks.month import first_week

INSTANCES = ("P14-1", "P14-2", "T08x180-loose", "T08x180-snug", "T08x180-tight")
WATCHED_DAYS = 2


@dataclass
class Diary:
    """What was carried out, and what changed from each plan to the next."""

    interfaces: int = 0
    feasible: list[bool] = field(default_factory=list)
    near_shares: list[float] = field(default_factory=list)


def play(whole, seed, options):
    diary, day = Diary(), int(24 / whole.period_hours)
    instance, plan = first_week(whole, whole.days), None
    for today in range(whole.days):
        left = whole.periods - today * day
        answer = pipebench.solve(
            instance,
            seconds=options.seconds,
            seed=seed,
            fixed_directions=True,
            jobs=options.jobs,
            look_ahead_days=Fraction(left - instance.periods, day),
            **({"plan": plan, "change_price": options.price} if plan else {}),
        )
        schedule = answer.best.schedule
        if plan:
            differs = schedule.to_array()[:, : len(plan.lots[0])] != plan.to_array()
            diary.near_shares.append(float(differs[:, : WATCHED_DAYS * day].mean()))
        done = pipebench.orders_of(instance, schedule).before(Fraction(24))
        diary.interfaces += pipebench.score(instance, done).interfaces
        diary.feasible.append(answer.best.score.feasible)
        if left > day:
            if options.orders_only:
                schedule = pipebench.Schedule(schedule.lots, schedule.reversed_pipes)
            rolls = left - day >= instance.periods
            instance, plan = pipebench.advance(instance, schedule, day, keep_horizon=rolls)
    return diary


def row(name, seed, options):
    instance = pipebench.load_instance(name)
    diary, known = play(instance, seed, options), pipebench.known_results(instance)
    best = next(each.best.score.interfaces for each in known if each.kind == "fixed-directions")
    interfaces = diary.interfaces, best, f"{diary.interfaces / best:.2f}"
    shares = (f"{100 * of(diary.near_shares):.1f} %" for of in (np.mean, max))
    return name, seed, f"{sum(diary.feasible)} of {len(diary.feasible)}", *interfaces, *shares


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=INSTANCES)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--seconds", type=float, default=2, help="for each day")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--price", type=float, help="of a change, in place of the default")
    parser.add_argument(
        "--orders-only", action="store_true", help="forget each outlook, as a CSV file does"
    )
    options = parser.parse_args()
    header = ["instance", "seed", "feasible days", "interfaces", "best known", "ratio"]
    header += ["next two days changed, mean", "worst day"]
    rows = (row(name, seed, options) for name in options.instances for seed in options.seeds)
    print_table(f"No surprise, {options.seconds:g} s a day", header, rows)


if __name__ == "__main__":
    main()
