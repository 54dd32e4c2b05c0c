"""Planning again by volume. A Depot takes diesel from the stream that goes on to a Port."""

import threading
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given

import pipebench
from pipebench import Batch, Dimensions, Flow, Instance, Order, Orders, Pipe, Tank
from pipebench.model.intervals import Interval
from pipebench.report.solving import answer_sentences
from pipebench.rules import Maintenance, TankRate
from pipebench.solving.least_bad import delayed
from pipebench.solving.session import Session
from pipebench.solving.splicing import everywhere, spliced, with_marks
from tests.support.networks import generators, random_instance, random_lots

solve = partial(pipebench.solve, seconds=1, jobs=1)


def line(*rules, contents=(("diesel", 2000),), demand=1200, **fields):
    def pipe(name, origin, destination, held):
        built = Dimensions(sum(v for _, v in held), 500, [Batch(*each) for each in held], 100)
        ends = {"origin": origin, "destination": destination}
        return Pipe.from_dimensions(built, Fraction(4), name=name, reversible=False, **ends)

    tanks = [Tank("Refinery", "diesel", 20_000, 15_000), Tank("Port", "diesel", 20_000)]
    tanks += Tank("Depot", "diesel", 3000, 600, flow=-demand), Tank("Port", "jet", 5000)
    pipes = [pipe("upper", "Refinery", "Depot", contents)]
    pipes.append(pipe("lower", "Depot", "Port", [("diesel", 500)]))
    areas, rules = ("Refinery", "Depot", "Port"), (TankRate("Depot", "out", 0), *rules)
    return Instance(
        "line", areas, ("diesel", "jet"), pipes, tanks, 6, 4, rules=rules, model="volumes", **fields
    )


UPPER = Order("upper", 0, 6, 400, "diesel", batch="D1")
PLAN = Orders([UPPER, Order("lower", 0, 6, 300, fed_by="upper")])


def test_a_plan_that_still_works_keeps_its_orders_names_and_marks():
    plan = Orders([replace(order, fixed=order.pipe == "lower") for order in PLAN])
    answer = solve(line(), plan=plan, keep_hours=2)
    assert (answer.best.schedule, answer.changes.orders, answer.changes.price) == (plan, (), 0)


def test_frozen_hours_stay_though_changes_are_free_and_the_first_period_is_short():
    answer = solve(line(hours_into_period=1.5), plan=PLAN, keep_hours=3.5, change_price=0)
    assert answer.best.schedule.before(Fraction(7, 2)) == PLAN.before(Fraction(7, 2))
    assert answer.best.score.feasible
    assert answer.best.score.volume < 6 * 700


def test_a_frozen_off_take_that_would_now_get_jet_is_released():
    """The jet reaches the Depot, which has no tank for it, after 1,000 m³: at 02:30."""
    instance = line(contents=[("diesel", 600), ("jet", 400), ("diesel", 1000)])
    answer = solve(instance, plan=PLAN, keep_hours=12)
    assert answer.best.score.feasible
    assert answer.best.schedule.before(Fraction(5, 2)) == PLAN.before(Fraction(5, 2))
    assert min(each.start for each in answer.changes.releases) == Fraction(5, 2)
    said = " ".join(answer_sentences(instance, answer, ()))
    assert "from day 1 02:30, could not be kept" in said
    assert "there is no room for jet at Depot" in said


def test_without_a_search_a_line_waits_for_room_and_then_goes_on():
    """The Depot gains 350 m³/h and is full after 6 h 51 min. Each hour of waiting frees 50 m³."""
    session = Session(None, None, 60, 0, 1, print, threading.Event())
    found = delayed(session, line(), Orders([Order("upper", 0, 7, 400, "diesel")]))
    assert [(60 * o.start, 60 * o.end) for o in found] == [(0, 411), (411 + 240, 420 + 240)]


def test_an_outage_releases_the_line_and_an_outlook_is_kept_for_tomorrow():
    rush = Flow("Depot", "diesel", 24, -4000)
    instance = line(Maintenance(2, 5, pipe="lower"), flows=[rush])
    answer = solve(instance, plan=PLAN, keep_hours=6, look_ahead_days=1)
    assert answer.outlook.score.feasible
    assert "lower" in {each.pipe for each in answer.changes.releases}
    plan = answer.best.schedule
    assert min(order.start for order in plan.outlook) >= 24
    tomorrow, rest = pipebench.advance(instance, plan, hours=20, keep_horizon=True)
    assert pipebench.score(tomorrow, Orders([*rest, *rest.outlook]).before(Fraction(24))).feasible


def test_remedies_are_replayed_and_shorten_an_outage():
    answer = solve(line(Maintenance(0, 18, pipe="upper")), seconds=3)
    assert answer.best.score.violation == 200 + 300  # at 16:00, and within the next period at 18:00
    assert answer.remedies[0].changes == ("300 m³ more diesel at Depot at the start",)
    assert all(pipebench.score(each.instance, each.schedule).feasible for each in answer.remedies)


def test_the_json_of_solve_is_a_plan_to_start_from(cli):
    pipebench.write_instance(line(), "line.toml")
    pipebench.write_schedule(PLAN, line(), "plan.csv")
    flags = "--instance", "line.toml", "--seconds", 0.5, "--look-ahead", 1, "--jobs", 1
    done = cli("solve", *flags, "--from", "plan.csv", "--to", "new.json", "--json")
    Path("printed.json").write_text(done.out, encoding="utf-8")
    printed = pipebench.read_plan("printed.json", line())
    assert printed == pipebench.read_plan("new.json", line())
    assert float(pipebench.score(line(), printed).fitness) == pytest.approx(done.json["fitness"])


def test_an_order_that_grows_or_slows_keeps_its_name_but_only_its_own_hours_stay_fixed():
    plan = Orders(
        [replace(UPPER, start=2, fixed=True), Order("upper", 6, 9, 400, "diesel", batch="D2")]
    )
    found = Orders([Order("upper", 0, 8, 400, "diesel"), Order("upper", 8, 9, 400, "jet")])
    marked = [(o.start, o.end, o.batch, o.fixed) for o in with_marks(found, plan)]
    assert marked == [
        (0, 2, "D1", False),
        (2, 6, "D1", True),
        (6, 8, "D2", False),
        (8, 9, None, False),
    ]


@given(generators)
def test_splicing_orders_is_splicing_lots(rng):
    instance = random_instance(rng)
    one, other = map(pipebench.Schedule.from_array, random_lots(rng, instance, 2))
    windows = {
        pipe: [
            Interval(
                *(
                    instance.boundaries[at]
                    for at in sorted(rng.choice(instance.periods + 1, 2, replace=False))
                )
            )
        ]
        for pipe in everywhere(instance, Fraction(0), instance.hours)
    }
    as_orders = (pipebench.orders_of(instance, each) for each in (one, other))
    expected = pipebench.orders_of(instance, spliced(instance, one, other, windows))
    assert spliced(instance, *as_orders, windows) == expected
