"""Lives through a month: each morning it reads meters and gauges, and plans the week again.

Each tank's flow of the day comes out up to 10 % off. On one day the busiest line trips for five
hours and then goes on where it stopped; with lots, it loses the periods that this touches. On one
morning the busiest pipe is announced to be down for a day, from the end of the frozen hours.
Flows by day go on week after week. Any others end with the instance, and so does the last horizon.
"""

import argparse
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

import pipebench
from benchmarks.markdown import print_table
from pipebench import Flow, Movement, Orders
from pipebench.model.conversion import in_model
from pipebench.model.intervals import Interval
from pipebench.rules import Maintenance, SafetyStock
from pipebench.rules.base import window
from pipebench.simulation.shortfalls import real_level
from pipebench.solving.splicing import line_of, paused

DAY, WEEK = Fraction(24), 7
FROZEN_HOURS, WATCHED_HOURS, TRIP_HOURS, MOST_OFF = 12, 48, 5, 0.1


@dataclass
class Diary:
    """What was carried out, and how the next two days' orders changed on ordinary mornings."""

    days_within_limits: int = 0
    feasible_plans: int = 0
    interfaces: int = 0
    orders: int = 0
    changed: int = 0
    longest_seconds: float = 0


def play(name, seed, options, *, safety):
    rng, diary, plan = np.random.default_rng(seed), Diary(), None
    whole = pipebench.load_instance(name)
    known_days = options.days + WEEK + options.ahead if has_weeks(whole) else whole.days
    instance = first_week(whole, known_days)
    if safety:
        band = SafetyStock(days=options.cover, cost=options.cost)
        instance = replace(instance, rules=(*instance.rules, band))
    trip_day, outage_day = rng.choice(range(1, max(3, options.days - 1)), 2, replace=False)
    for day in range(options.days):
        if day == outage_day:
            pipe = busiest(instance, plan, Interval(FROZEN_HOURS, FROZEN_HOURS + DAY))
            outage = Maintenance(FROZEN_HOURS, FROZEN_HOURS + DAY, pipe=pipe)
            instance = replace(instance, rules=(*instance.rules, outage))
        near = {"plan": plan, "keep_hours": FROZEN_HOURS, "change_price": options.price}
        answer = pipebench.solve(
            instance,
            seconds=options.seconds if plan else options.first_seconds or options.seconds,
            seed=seed,
            fixed_directions=True,
            jobs=options.jobs,
            look_ahead_days=min(options.ahead, known_days - day - instance.hours / DAY),
            **(near if plan else {}),
        )
        changed, orders = changed_orders(instance, answer.changes) if plan else (0, 0)
        is_ordinary = day not in (trip_day + 1, outage_day)
        if is_ordinary:
            diary.changed, diary.orders = diary.changed + changed, diary.orders + orders
        diary.feasible_plans += answer.best.score.feasible
        diary.longest_seconds = max(diary.longest_seconds, answer.seconds)
        plan = answer.best.schedule
        metered = pipebench.orders_of(instance, plan)
        metered = (tripped(instance, metered) if day == trip_day else metered).before(DAY)
        real = pipebench.replay(with_errors(instance, rng), metered)
        outside = [v.tank.label for v in real.violations if v.periods[0] < instance.period_at(DAY)]
        diary.days_within_limits += not outside
        diary.interfaces += real.score.interfaces
        if options.verbose:
            news = {trip_day: "trip", outage_day: "outage"}.get(day, "")
            print(
                f"day {day + 1} {news}: {changed} of {orders} orders changed,",
                f"{len(answer.changes.releases) if answer.changes else 0} released,",
                f"violation {float(answer.best.score.violation):.0f}",
                f"({float(answer.outlook.score.violation) if answer.outlook else 0:.0f} ahead),",
                f"{answer.best.score.interfaces} interfaces,",
                f"surcharge {float(answer.best.score.surcharge):.0f}, outside {outside}",
                flush=True,
            )
        if day + 1 == options.days:
            break
        gauges = {(t.area, t.product): round(real_level(real, t, DAY)[0]) for t in instance.tanks}
        instance, plan = pipebench.advance(
            instance,
            plan,
            hours=DAY,
            keep_horizon=day + WEEK < known_days,
            stocks=gauges,
            metered=in_model(instance, metered),
        )
    return diary


def has_weeks(instance):
    return any(tank.daily_flows for tank in instance.tanks)


def first_week(instance, days):
    """The instance over a week, with flows for so many days: those by day repeat each week."""
    periods = instance.period_at(WEEK * DAY)
    flows = [
        Flow(tank.area, tank.product, day * DAY, tank.daily_flows[day % WEEK])
        for tank in instance.tanks
        for day in range(days if tank.daily_flows else 0)
        if not day or tank.daily_flows[day % WEEK] != tank.daily_flows[(day - 1) % WEEK]
    ]
    tanks = [
        replace(tank, flow=tank.flow * periods / instance.periods, daily_flows=())
        for tank in instance.tanks
    ]
    return replace(instance, periods=periods, tanks=tanks, flows=flows)


def with_errors(instance, rng):
    """The instance as the day really goes."""
    still = pipebench.replay(instance, Orders())
    errors = []
    for tank in instance.tanks:
        flow = still.level_at(tank.area, tank.product, DAY) - tank.opening
        error = round(float(flow) * rng.uniform(-MOST_OFF, MOST_OFF))
        errors.append(Movement(tank.area, tank.product, 0, DAY, error))
    return replace(instance, movements=(*instance.movements, *errors))


def busiest(instance, plan, time):
    orders = pipebench.orders_of(instance, plan).before(time.end).after(time.start)
    return max(instance.pipes, key=lambda pipe: sum(o.volume for o in orders.of(pipe.name))).name


def tripped(instance, orders):
    """What is pumped if the busiest line stops an hour after it first runs, for five hours."""
    pipe = busiest(instance, orders, Interval(0, DAY))
    start = min((order.start for order in orders.of(pipe)), default=0) + 1
    start, end = window(instance, start, start + TRIP_HOURS)
    return paused(orders, line_of(orders, pipe, Interval(start, DAY)), start, end - start)


def changed_orders(instance, changes):
    """Of the next two days' orders: those that change in product or by over an hour, and all."""

    def is_changed(change):
        was, now = change.was, change.now
        if not (was and now):
            return True
        return max(abs(was.start - now.start), abs(was.end - min(now.end, changes.end))) > 1

    def is_near(*orders):
        return any(order and order.start < WATCHED_HOURS for order in orders)

    near = [change for change in changes.orders if is_near(change.was, change.now)]
    planned = sum(map(is_near, pipebench.orders_of(instance, changes.plan).merged()))
    return sum(map(is_changed, near)), planned + sum(not is_near(each.was) for each in near)


def row(name, seed, safety, options):
    diary = play(name, seed, options, safety=safety)
    days = (
        f"{each} of {options.days}" for each in (diary.days_within_limits, diary.feasible_plans)
    )
    share = f"{100 * diary.changed / max(1, diary.orders):.1f} %"
    seconds = f"{diary.longest_seconds:.1f}"
    return name, seed, "yes" if safety else "no", *days, diary.interfaces, share, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=["trunk", "T08x180-loose"])
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2, 3])
    parser.add_argument("--safety", nargs="+", choices=["yes", "no"], default=["yes", "no"])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--ahead", type=int, default=7, help="days to look ahead")
    parser.add_argument("--seconds", type=float, default=10, help="for each morning")
    parser.add_argument("--first-seconds", type=float, help="for the first, which has no plan")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--cover", type=float, default=1, help="the safety stock, in days")
    parser.add_argument("--cost", type=float, help="of the safety stock, in place of the default")
    parser.add_argument("--price", type=float, help="of a change, in place of the default")
    parser.add_argument("--verbose", action="store_true", help="print a line for each day")
    options = parser.parse_args()
    header = ["instance", "seed", "safety stock", "days within limits", "feasible plans"]
    header += ["interfaces", "next two days' orders changed", "longest morning s"]
    rows = (
        row(name, seed, safety == "yes", options)
        for name in options.instances
        for safety in options.safety
        for seed in options.seeds
    )
    print_table(f"{options.days} mornings of {options.seconds:g} s", header, rows)


if __name__ == "__main__":
    main()
