import pytest

from pipebench import Budget, PluginError, Schedule, Tank
from pipebench.single_run.search import search
from tests.support.networks import one_pipe
from tests.support.plugins import registry_of, source

# B needs one lot of fuel at once. Each lot costs 100, and LCO pushes fuel out for an interface.
TANKS = [Tank("A", "fuel", 500, 500), Tank("A", "LCO", 500, 500), Tank("B", "fuel", 500, flow=-90)]
INSTANCE = one_pipe(periods=3, tanks=TANKS)
NAMES = """
from pipebench import Outcome, Schedule
IDLE, ONE, TWO, LCO = (Schedule([row]) for row in ([0, 0, 0], [1, 0, 0], [1, 1, 0], [2, 0, 0]))
"""
RANDOM = "while True: problem.evaluate(rng.integers(0, 3, (7, 1, 3)))"


@pytest.fixture
def searching(tmp_path):
    def run(algorithm, improve=None, *, fields="", simulator=None, evaluations=20, seed=0):
        registry = registry_of(
            tmp_path,
            source("algorithm", algorithm, fields=fields, before=NAMES),
            source(
                "pass", improve or "...", name="polish", fields="evaluations: int = 5", before=NAMES
            ),
            source("simulator", simulator or "return pipebench.ReferenceSimulator(instance)"),
        )
        recipe = registry.recipe("mine+polish" if improve else "mine")
        return search(
            INSTANCE, recipe, registry.setting("simulator", "mine"), Budget(evaluations), seed
        )

    return run


def test_an_algorithm_that_never_stops_is_stopped_at_its_budget(searching):
    assert searching(RANDOM).evaluations == 20


def test_a_better_schedule_that_was_evaluated_beats_the_one_returned(searching):
    result = searching("problem.evaluate(ONE.to_array()[None]); return TWO")
    assert (result.best.schedule, result.best.score.fitness) == (Schedule([[1, 0, 0]]), 100)


def test_a_simulator_that_flatters_is_not_believed(searching):
    flatterer = """
        class Flatterer(pipebench.ReferenceSimulator):
            def score(self, lots):
                zeros = np.zeros(len(lots))
                return replace(super().score(lots), fitness=zeros, violation=zeros)
        return Flatterer(instance)
    """
    result = searching("problem.evaluate(IDLE.to_array()[None])", simulator=flatterer)
    assert result.best.score.violation == 30 + 60 + 90
    assert (result.improvements[-1].fitness, result.improvements[-1].feasible) == (
        180 * 10**7,
        False,
    )


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("None", "returned no schedule and evaluated none"),
        ("[[1, 0, 0]]", "returned list, not a Schedule"),
        ("Outcome([[1, 0, 0]])", "returned list, not a Schedule"),
        ("Schedule([[1, 0]])", "returned a schedule that does not fit"),
        ("Schedule([[9, 0, 0]])", "returned a schedule that does not fit"),
        ("Outcome(ONE, status='great')", "returned the status 'great'"),
        ("Outcome(IDLE, status='optimal')", "calls an infeasible schedule optimal"),
        ("Outcome(ONE, status='infeasible')", "calls the instance infeasible"),
        ("Outcome(ONE, lower_bound=101)", "claims a lower bound of 101"),
    ],
)
def test_nonsense_and_false_claims_are_refused_by_name(searching, returned, message):
    with pytest.raises(PluginError, match=f"algorithm 'mine' {message}"):
        searching(f"return {returned}")


def test_a_front_keeps_only_feasible_undominated_points(searching):
    result = searching("return Outcome(front=[IDLE, TWO, LCO, ONE, ONE])")
    assert [point.schedule for point in result.front] == [Schedule([[1, 0, 0]])]
    assert searching("return Outcome(front=[IDLE])").front == ()


def test_an_algorithm_without_evaluations_is_given_seconds(searching):
    result = searching(
        "return Outcome(ONE, note=str(problem.budget))", fields="counts_evaluations = False"
    )
    assert (result.evaluations, result.note) == (None, "60 s")


@pytest.mark.parametrize(("returned", "fitness"), [("ONE", 100), ("IDLE", 200), ("LCO", 200)])
def test_a_pass_counts_only_if_it_is_no_worse(searching, returned, fitness):
    result = searching("return TWO", f"return {returned}")
    assert result.best.score.fitness == result.improvements[-1].fitness == fitness


def test_a_pass_has_its_own_budget_and_leaves_the_algorithms_run_as_it_was(searching):
    for seed in range(5):
        alone, followed = searching(RANDOM, seed=seed), searching(RANDOM, RANDOM, seed=seed)
        assert (followed.evaluations, followed.pass_evaluations) == (20, 5)
        steps = [
            [(each.evaluations, each.fitness) for each in run.improvements]
            for run in (alone, followed)
        ]
        assert steps[0] == [step for step in steps[1] if step[0] <= 20]


def test_a_bound_that_a_pass_gets_below_is_withdrawn(searching):
    result = searching(
        "return Outcome(TWO, lower_bound=200, bound_assumes=['x'], status='optimal')", "return ONE"
    )
    assert (result.lower_bound, result.bound_assumes, result.status) == (None, (), "feasible")
