"""A least bad plan can be carried out. A line takes lots of 100 m³ from a Plant to a Depot."""

import threading
from datetime import datetime

import pytest
from hypothesis import given, settings

import pipebench
from pipebench import Instance, Pipe, Plan, Schedule, Tank
from pipebench.report.solving import answer_sentences
from pipebench.rules import Heating, Incompatible, Maintenance
from pipebench.simulation.shortfalls import shortfalls
from tests.support.networks import generators, random_instance, random_lots
from tests.support.plans import depot

MODELS = pytest.mark.parametrize("model", ["lots", "volumes"])


def line(tanks, linefill, *rules, model="lots"):
    pipes = [Pipe("P", "Plant", "Depot", 100, linefill, reversible=False)]
    products = "oil", "gas", "seal"
    return Instance(
        "line", ("Plant", "Depot"), products, pipes, tanks, 6, 4, rules=rules, model=model
    )


def solved(instance, **options):
    answer = pipebench.solve(instance, **{"seconds": 1.5, "jobs": 1} | options)
    played = pipebench.replay(instance, answer.best.schedule)
    assert not {each.kind for each in shortfalls(played)} & {"overdrawn", "overfilled"}
    return answer, played


@MODELS
@pytest.mark.parametrize("seal", [[], [Tank("Plant", "seal", 500, 0, flow=-60)]])
def test_it_draws_no_seal_that_is_not_there(model, seal):
    tanks = [Tank("Plant", "oil", 900, 900), Tank("Depot", "oil", 900, 100, flow=-600), *seal]
    tanks += Tank("Depot", "gas", 900), Tank("Depot", "seal", 900)
    _, played = solved(line(tanks, ["gas"], Incompatible("oil", "gas"), model=model))
    assert (played.score.volume, played.score.breaches) == (0, 0)


@MODELS
def test_a_tank_dips_under_its_minimum_sooner_than_another_is_overfilled(model):
    tanks = [Tank("Plant", "oil", 900, 900), Tank("Depot", "gas", 500, 450)]
    tanks += [Tank("Depot", "oil", 2000, 1000, minimum=1000, flow=-600)]
    _, played = solved(line(tanks, ["gas"], model=model))
    assert played.levels("Depot", "oil")[-1] == 400


@MODELS
def test_it_pumps_as_far_as_it_can_and_not_only_the_start_of_an_impossible_plan(model):
    """Oil at the Plant covers two lots, and the four that the fitness likes would overdraw it."""
    tanks = [Tank("Plant", "oil", 900, 200), Tank("Depot", "oil", 900, 300, 300, flow=-600)]
    _, played = solved(line(tanks, ["oil"], model=model))
    assert (played.score.volume, played.score.violation) == (200, 100 + 200 + 300 + 400)


def test_it_breaches_a_rule_sooner_than_draw_what_is_not_there():
    _, played = solved(line([Tank("Depot", "oil", 900)], ["oil"], Heating(8)))
    assert (played.score.volume, played.score.breaches > 0) == (0, True)


@pytest.mark.parametrize(
    "held",
    [{"keep_hours": 12}, {"plan": Plan([[1, 1, 1, 0, 0, 0]], fixed={(0, 0), (0, 1), (0, 2)})}],
)
def test_a_held_lot_that_has_no_room_is_released(held):
    instance = depot(opening=700, demand=0)
    answer, played = solved(instance, **{"plan": Schedule([[1, 1, 1, 0, 0, 0]])} | held)
    assert (played.schedule.lots, played.score.feasible) == (((1, 1, 0, 0, 0, 0),), True)
    assert answer.changes.released == ((0, 2),)
    said = "1 frozen or fixed lot of P, from day 1 08:00, could not be kept: "
    assert any(each.startswith(said) for each in answer_sentences(instance, answer, ()))


def stopped_at_once(instance, **options):
    stop = threading.Event()

    def watch(problem):
        stop.set()
        problem.stop()

    return solved(instance, watch=watch, stop=stop, **options)[0]


def test_a_search_that_is_cut_short_does_not_call_standing_still_the_least_bad():
    instance = depot(opening=0, demand=1200)
    answer = stopped_at_once(instance)
    assert (answer.best.score.volume, answer.cut_short) == (0, True)
    assert "was cut short before it had a plan" in answer_sentences(instance, answer, ())[0]
    assert not stopped_at_once(instance, plan=Schedule([[1] * 6])).cut_short


@settings(max_examples=8)
@given(generators)
def test_whatever_the_plan_the_answer_can_be_carried_out(rng):
    instance = random_instance(rng)
    plan = Schedule.from_array(random_lots(rng, instance, 1)[0])
    stopped_at_once(instance, plan=plan, keep_hours=instance.period_hours * int(rng.integers(3)))


def test_an_outage_that_repeats_is_shortened_each_time():
    """The depot needs a lot in three of every six periods, and the outage leaves it two."""
    weekly = Maintenance(0, 48, pipe="P", weekdays=("Mon", "Tue"), from_time=8, to_time=24)
    instance = depot(weekly, opening=150, periods=12, start=datetime(2027, 3, 1))
    answer, _ = solved(instance, seconds=5)
    words = "the outage of P on Mon, Tue 4 h shorter, to end by 20:00"
    remedy = next(each for each in answer.remedies if each.changes == (words,))
    assert pipebench.score(remedy.instance, remedy.schedule).feasible
