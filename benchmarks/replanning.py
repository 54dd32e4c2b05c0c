"""Plays the days in turn: plan a week, carry out its first day, roll the horizon, and plan again.

Flows are known to the instance's end. The search looks that far, and the horizon shrinks in the last week.
With surprises, each tank's flow of the day comes out up to 10 % off, which the morning's gauges show, and on one
morning a busy pipe is announced to be down for a day, from the end of the frozen hours.
Directions are fixed, as in the best known schedules.
"""

import argparse
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from pipebench.model.numbers import readable
from pipebench.rules import Maintenance

CALM = ("P14-1", "P14-2", "T08x180-loose", "T08x180-snug", "T08x180-tight")
SURPRISED = ("P14-2", "T08x180-loose")
HORIZON_DAYS, WATCHED_DAYS, FROZEN_HOURS, MOST_OFF = 7, 2, 12, 0.1


@dataclass
class Diary:
    """What was carried out, and what changed from each plan to the next."""

    interfaces: int = 0
    shortfall: Fraction = Fraction(0)
    breaches: int = 0
    frozen_changes: int = 0
    changes: int = 0
    feasible: list[bool] = field(default_factory=list)
    near_shares: list[float] = field(default_factory=list)


def play(name, seed, options, *, surprises, from_plan=True):
    whole, diary, rng = pipebench.load_instance(name), Diary(), np.random.default_rng(seed)
    day, frozen = int(24 / whole.period_hours), int(FROZEN_HOURS / whole.period_hours) * surprises
    instance, plan, (outage_day, outage) = (
        first(whole, HORIZON_DAYS * day),
        None,
        draw_outage(whole, rng),
    )
    for today in range(whole.days):
        left = whole.periods - today * day
        if surprises and today == outage_day:
            instance = replace(instance, rules=(*instance.rules, outage))
        start = {
            "plan": plan,
            "keep_hours": frozen * whole.period_hours,
            "change_price": options.price,
        }
        answer = pipebench.solve(
            instance,
            seconds=options.seconds,
            seed=seed,
            fixed_directions=True,
            jobs=options.jobs,
            look_ahead_days=Fraction(left - instance.periods, day),
            **(start if plan and from_plan else {}),
        )
        schedule = answer.best.schedule
        if plan:
            differs = schedule.to_array()[:, : len(plan.lots[0])] != plan.to_array()
            diary.changes += int(differs.sum())
            diary.frozen_changes += int(differs[:, :frozen].sum())
            diary.near_shares.append(float(differs[:, : WATCHED_DAYS * day].mean()))
        done = pipebench.score(
            first(instance, day), pipebench.Schedule.from_array(schedule.to_array()[:, :day])
        )
        diary.interfaces += done.interfaces
        diary.shortfall += done.violation
        diary.breaches += answer.best.score.breaches
        diary.feasible.append(answer.best.score.feasible)
        if left > day:
            if options.orders_only:
                schedule = pipebench.Schedule(schedule.lots, schedule.reversed_pipes)
            stocks = gauged(instance, schedule, day, rng) if surprises else None
            rolls = left - day >= instance.periods
            instance, plan = pipebench.advance(
                instance, schedule, day, keep_horizon=rolls, stocks=stocks
            )
    return diary


def first(instance, periods):
    """The instance over its first periods. The benchmark's instances have even flows."""
    tanks = [replace(tank, flow=tank.flow * periods / instance.periods) for tank in instance.tanks]
    return replace(instance, periods=periods, tanks=tanks)


def gauged(instance, schedule, day, rng):
    played = pipebench.replay(instance, schedule)
    return {
        (tank.area, tank.product): played.levels(tank.area, tank.product)[day]
        + round(float(tank.flow * day / instance.periods) * rng.uniform(-MOST_OFF, MOST_OFF))
        for tank in instance.tanks
    }


def best_known(instance):
    return next(
        known.best
        for known in pipebench.known_results(instance)
        if known.kind == "fixed-directions"
    )


def draw_outage(instance, rng):
    """A day, and one of the three pipes that pump most in the best known schedule."""
    busiest = np.argsort(
        -np.count_nonzero(best_known(instance).schedule.to_array(), axis=1), kind="stable"
    )[:3]
    pipe = instance.pipes[rng.choice(busiest)].name
    return rng.integers(1, instance.days - 2), Maintenance(
        FROZEN_HOURS, FROZEN_HOURS + 24, pipe=pipe
    )


def calm_row(name, seed, options):
    diary, best = (
        play(name, seed, options, surprises=False),
        best_known(pipebench.load_instance(name)).score.interfaces,
    )
    interfaces = diary.interfaces, best, f"{diary.interfaces / best:.2f}"
    shares = (
        f"{100 * share:.1f} %" for share in (np.mean(diary.near_shares), max(diary.near_shares))
    )
    return name, seed, f"{sum(diary.feasible)} of {len(diary.feasible)}", *interfaces, *shares


def surprised_row(name, seed, options):
    near, scratch = (
        play(name, seed, options, surprises=True, from_plan=each) for each in (True, False)
    )
    changes = near.changes, scratch.changes, f"{near.changes / max(1, scratch.changes):.2f}"
    shortfalls, interfaces = (
        map(readable, (near.shortfall, scratch.shortfall)),
        (near.interfaces, scratch.interfaces),
    )
    return name, seed, near.breaches, near.frozen_changes, *changes, *shortfalls, *interfaces


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--calm", nargs="*", default=CALM, help="instances to play without surprises"
    )
    parser.add_argument(
        "--surprised", nargs="*", default=SURPRISED, help="instances to play with them"
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--seconds", type=float, default=2, help="for each day")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--price", type=float, help="of a change, in place of the default")
    parser.add_argument(
        "--orders-only", action="store_true", help="forget each outlook, as a CSV file does"
    )
    options = parser.parse_args()
    if options.calm:
        header = ["instance", "seed", "feasible days", "interfaces", "best known", "ratio"]
        header += ["next two days changed, mean", "worst day"]
        rows = (calm_row(name, seed, options) for name in options.calm for seed in options.seeds)
        print_table(f"No surprise, {options.seconds:g} s a day", header, rows)
    if options.surprised:
        header = [
            "instance",
            "seed",
            "breaches",
            "frozen lots changed",
            "changes",
            "from scratch",
            "ratio",
        ]
        header += ["violation m³", "from scratch", "interfaces", "from scratch"]
        rows = (
            surprised_row(name, seed, options)
            for name in options.surprised
            for seed in options.seeds
        )
        print_table(f"With surprises, {options.seconds:g} s a day", header, rows)


if __name__ == "__main__":
    main()
