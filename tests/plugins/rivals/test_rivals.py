import numpy as np
import pytest

import pipebench
from tests.support.evolution import Recorder, points, roomy, run, trade_off


@pytest.mark.parametrize(
    "spec",
    ["random-search", "memetic:population=10", "sms-emoa:population=10", "spea2:population=10"],
)
def test_each_finds_both_sides_of_a_trade_off_with_exactly_its_budget(spec):
    result = run(spec, trade_off(), 1001)
    assert points(result.archive) == [(0, 300), (1, 100)]
    assert result.evaluations == 1001


def test_random_search_draws_every_gene_evenly():
    instance = roomy(2, 5)
    recorder = Recorder(instance)
    problem = pipebench.Problem(instance, recorder, pipebench.Budget(2000))
    with pytest.raises(pipebench.BudgetExhausted):
        pipebench.create("algorithm", "random-search")(problem, np.random.default_rng(0))
    assert np.bincount(np.concatenate(recorder.populations).ravel()) == pytest.approx(
        [5000] * 4, rel=0.05
    )


@pytest.mark.parametrize("name", ["memetic", "sms-emoa", "spea2"])
def test_a_short_run_beats_the_schedule_that_a_network_was_built_around(name):
    instance, planted = pipebench.generate_instance(1, pipes=5)
    best = run(f"{name}:population=30", instance, 10_000).best.score
    assert best.rank < pipebench.score(instance, planted).rank
