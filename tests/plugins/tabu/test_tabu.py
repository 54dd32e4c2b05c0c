import pytest

import pipebench
from pipebench import Tank
from pipebench.rules import Incompatible
from tests.support.evolution import points, roomy, run, trade_off
from tests.support.networks import one_pipe


def test_it_finds_both_sides_of_a_trade_off_with_exactly_its_budget():
    result = run("tabu", trade_off(), 10_001)
    assert (points(result.archive), result.evaluations, result.extra_evaluations) == (
        [(0, 300), (1, 100)],
        10_001,
        0,
    )


def test_it_finds_a_seal():
    tanks = [Tank(*place.split(), 5000, 2000) for place in ("A LCO", "A bunker", "B fuel", "B LCO")]
    instance = one_pipe(
        Incompatible("fuel", "bunker"), tanks=[*tanks, Tank("B", "bunker", 900, 500, flow=-600)]
    )
    assert [lot for lot in run("tabu", instance, 20_000).best.schedule.lots[0] if lot] == [
        2,
        3,
        3,
        3,
    ]


@pytest.mark.parametrize("spec", ["tabu:tenure=1000", "tabu:sample=1,tenure=0"])
def test_it_goes_on_when_every_move_is_tabu_or_none_is(spec):
    assert run(spec, roomy(1, 1, products=1), 200).evaluations == 200


def test_a_short_run_beats_the_schedule_that_a_network_was_built_around():
    instance, planted = pipebench.generate_instance(1, pipes=5)
    assert run("tabu", instance, 50_000).best.score.rank < pipebench.score(instance, planted).rank


@pytest.mark.parametrize(("tenure", "all_allowed"), [(0, True), (30, False)])
def test_it_records_the_share_of_moves_that_are_not_tabu(tenure, all_allowed):
    (done,) = pipebench.run(
        f"tabu:tenure={tenure}", "P07-2", runs=1, evaluations=20_000, jobs=1, out=None
    )
    series = done.result.series
    assert ({share for _, share in series["acceptance"]} == {1}) == all_allowed
    assert min(fitness for _, fitness in series["current fitness"]) >= 857_960  # the optimum
