import numpy as np
from hypothesis import given

import pipebench
from pipebench_thesis.kernels import gather
from tests.support.evolution import genes_of, roomy, small_instances
from tests.support.networks import generators, one_pipe, random_lots


def postprocess(instance, lots, evaluations=None):
    problem = pipebench.Problem(
        instance, pipebench.CompiledSimulator(instance), pipebench.Budget(evaluations)
    )
    improve = pipebench.create("pass", "postprocess")
    return improve(
        pipebench.Schedule.from_array(lots), problem, np.random.default_rng(0)
    ).to_array()


def score(instance, lots):
    return pipebench.score(instance, pipebench.Schedule.from_array(lots))


def test_the_thesis_s_example():
    instance, before = roomy(3, 5), genes_of("01013 22100 20330")
    after = postprocess(instance, before)
    assert np.array_equal(after, genes_of("00113 22100 20033"))
    assert (score(instance, before).stops, score(instance, after).stops) == (4, 2)


def test_feasibility_comes_before_fitness():
    """Violation is free and 1, 1, 2 saves an interface, but B needs its LCO as in 2, 1, 1."""
    tanks = [pipebench.Tank("A", product, 1000, 500) for product in ("fuel", "LCO")]
    tanks += [pipebench.Tank("B", "fuel", 1000), pipebench.Tank("B", "LCO", 1000, 80, flow=-120)]
    instance = one_pipe(
        periods=3, linefill=("fuel",), tanks=tanks, weights=pipebench.Weights(violation=0)
    )
    assert score(instance, [[1, 1, 2]]).fitness < score(instance, [[1, 2, 1]]).fitness
    assert postprocess(instance, [[1, 2, 1]]).tolist() == [[2, 1, 1]]


@given(small_instances, generators)
def test_scoring_ahead_gives_what_one_move_at_a_time_does(instance, rng):
    (lots,) = random_lots(rng, instance, 1, turning=bool(rng.integers(2)))
    expected, kept = lots, score(instance, lots)
    for pipe, period in np.ndindex(instance.shape):
        moved = expected.copy()
        if (
            gather(moved[pipe], period)
            and (tried := score(instance, moved)).rank <= kept.rank
            and tried.stops <= kept.stops
        ):
            expected, kept = moved, tried
    assert np.array_equal(postprocess(instance, lots), expected)


def test_it_keeps_what_it_has_when_its_budget_ends():
    """One evaluation scores the schedule, and the second the first move."""
    after = postprocess(roomy(3, 5), genes_of("01013 22100 20330"), evaluations=2)
    assert np.array_equal(after, genes_of("00113 22100 20330"))
