"""What a run keeps beside its result: the tally, the archive, and what operators see."""

import pytest

from pipebench import Budget, InputError, PluginError, Tank
from pipebench.single_run.search import search
from tests.support.networks import one_pipe
from tests.support.plugins import registry_of, source

# Each lot costs 100, and B needs one of fuel at once.
INSTANCE = one_pipe(
    periods=3,
    tanks=[
        Tank("A", "fuel", 500, 500),
        Tank("A", "LCO", 500, 500),
        Tank("B", "fuel", 500, flow=-90),
    ],
)
NAMES = """
from concurrent.futures import ThreadPoolExecutor
from pipebench import Budget, CompiledSimulator, Outcome, Problem, ReferenceSimulator, Schedule
IDLE, ONE, TWO, ALL = (Schedule([[1] * lots + [0] * (3 - lots)]) for lots in range(4))
SEVEN = np.array([TWO.to_array()] * 7)
"""
FOREVER = "while True: problem.evaluate(SEVEN)"
# A genetic algorithm that knows nothing of contexts. Its individuals pump 0, 1 and 2 lots.
PLAIN_GA = """
chromosome, genes = pipebench.Chromosome(problem.instance), np.tri(3, k=-1, dtype=np.int8)
while True:
    picked = self.selection(problem.evaluate(chromosome.decode(genes)).fitness, 3, rng)
    genes = self.mutation(genes[picked], chromosome, rng)
"""
OPERATORS = """
selection: object = pipebench.plugin("selection", "pick")
mutation: object = pipebench.plugin("mutation", "change")
"""


@pytest.fixture
def run(tmp_path):
    def run(
        algorithm=PLAIN_GA,
        *,
        budget=None,
        fields="",
        improve=None,
        asks="None",
        simulator="compiled",
        **operators,
    ):
        registry = registry_of(
            tmp_path,
            source("algorithm", algorithm, fields=OPERATORS if operators else fields, before=NAMES),
            source(
                "pass",
                improve or "...",
                name="polish",
                fields=f"evaluations: int | None = {asks}",
                before=NAMES,
            ),
            source(
                "selection",
                operators.get("pick", "return np.arange(3)"),
                name="pick",
                more=", context",
            ),
            source(
                "mutation",
                operators.get("change", "return genes"),
                name="change",
                more=", *, context",
            ),
        )
        recipe = registry.recipe("mine+polish" if improve else "mine")
        return search(
            INSTANCE, recipe, registry.setting("simulator", simulator), budget or Budget(20), 0
        )

    return run


@pytest.mark.parametrize(
    ("scoring", "extra"),
    [
        ("pipebench.known_results(pipebench.load_instance('P07-1'))", 0),
        ("problem.part(Budget(7)).evaluate(SEVEN)", 0),
        ("CompiledSimulator(instance).score(SEVEN)", 7),
        ("CompiledSimulator(instance).faults(SEVEN)", 7),
        ("ReferenceSimulator(instance).score(SEVEN)", 7),
        (
            "pipebench.score(instance, ONE), pipebench.replay(replace(instance, name='copy'), ONE)",
            2,
        ),
        ("Problem(instance, CompiledSimulator(instance), Budget()).evaluate(SEVEN)", 7),
        (
            "Problem(instance, ReferenceSimulator(instance), Budget())"
            ".part(Budget()).evaluate(SEVEN)",
            7,
        ),
        ("Problem(instance, ReferenceSimulator(instance), Budget()).report(50, ONE)", 50),
        (
            "list(ThreadPoolExecutor(3).map(lambda _: pipebench.score(instance, ONE), range(30)))",
            30,
        ),
        ("[problem.report(0, each) for each in (ONE, TWO)]", 2),
        ("return Outcome(front=[IDLE, ONE, TWO, ALL])", 3),
    ],
)
@pytest.mark.parametrize("simulator", ["compiled", "reference"])
def test_whatever_is_scored_beside_the_problem_is_tallied_once(run, scoring, extra, simulator):
    assert (
        run(
            f"instance = problem.instance\n{scoring}\n{FOREVER}", simulator=simulator
        ).extra_evaluations
        == extra
    )


def test_scoring_before_the_clock_starts_is_tallied_or_charged(run):
    warm_up = "def warm_up(self, instance): CompiledSimulator(instance).score(SEVEN)"
    counting = "problem.evaluate(ONE); return Outcome(note=str(problem.evaluations_left))"
    results = [
        run(counting, fields=warm_up, budget=Budget(20, charge_all=all_)) for all_ in (False, True)
    ]
    assert [(result.extra_evaluations, result.note) for result in results] == [(7, "19"), (0, "12")]


def test_a_budget_for_everything_ends_a_search_that_scores_on_its_own_and_keeps_its_best(run):
    result = run(
        "while True: CompiledSimulator(problem.instance).score(SEVEN)",
        budget=Budget(20, charge_all=True),
    )
    assert (result.evaluations, result.extra_evaluations, result.best.score.fitness) == (20, 0, 200)


@pytest.mark.parametrize(
    ("asks", "spent"), [("5", (95, 5)), ("None", (90, 10)), ("10**6", (50, 50))]
)
def test_a_budget_for_everything_is_shared_with_the_passes(run, asks, spent):
    result = run(FOREVER, improve=FOREVER, asks=asks, budget=Budget(100, charge_all=True))
    assert (result.evaluations, result.pass_evaluations) == spent


def figures(points):
    return [(point.score.volume, point.score.stops) for point in points]


def test_the_archive_has_what_was_evaluated_or_returned_and_the_front_only_what_was_returned(run):
    cut_short = run(
        "problem.evaluate([ALL, TWO, ONE]); return Outcome(front=[ONE])", budget=Budget(2)
    )
    assert (figures(cut_short.archive), cut_short.front) == ([(200, 1)], None)
    assert figures(run("problem.evaluate(TWO); return ONE").archive) == [(100, 1)]
    assert run("return IDLE").archive == ()


def test_points_are_kept_by_the_declared_objectives(run):
    result = run(
        "problem.evaluate([ONE, ALL]); return Outcome(front=[ONE, ALL])",
        fields="objectives = 'stops/volume'",
    )
    assert figures(result.archive) == figures(result.front) == [(100, 1), (300, 0)]
    assert (result.objectives, result.warnings, result.extra_evaluations) == (
        ("volume", "stops"),
        (),
        0,
    )


def test_a_front_in_undeclared_objectives_is_warned_of_but_an_unpruned_population_is_not(run):
    (warning,) = run("return Outcome(front=[ONE, ALL])").warnings
    assert "`objectives = ('interfaces', 'volume', 'stops')`" in warning
    assert run("return Outcome(front=[ONE, TWO, ALL])").warnings == ()


def test_misspelt_objectives_are_warned_of_but_an_attribute_that_means_something_else_is_not(run):
    assert (
        "'volume/stop', are not among"
        in run("return ONE", fields="objectives = 'volume/stop'").warnings[0]
    )
    assert run("return ONE", fields="objectives: int = 2").warnings == ()


def recorded(result, name="seen"):
    return [value for _, value in result.series[name]]


def test_an_operator_pays_only_for_the_scores_that_are_not_known(run):
    change = """
        genes[:] = 0  # it is asked about the individuals as they were given
        for volume, known in zip(context.scores().volume, context.known):
            context.record("seen", volume + known)
        return genes
    """
    result = run(change=change, budget=Budget(3))
    assert result.series == {"seen": ((3, 1.0), (3, 101.0), (3, 201.0))}


def test_what_an_operator_scores_or_looks_up_comes_out_of_the_budget(run):
    change = """
        context.evaluate(genes[0])
        context.record("seen", context.faults(genes).worst[0].min())
        context.record("progress", context.progress)
        return genes
    """
    result = run(change=change)
    assert (result.evaluations, result.extra_evaluations) == (20, 0)
    assert (result.series["seen"], recorded(result, "progress")) == (
        ((7, -90), (14, -90)),
        [0.35, 0.7],
    )


def test_a_selection_sees_the_scores_behind_the_fitness(run):
    result = run(
        pick="context.record('seen', context.scores().violation[0]); return np.arange(3)",
        budget=Budget(6),
    )
    assert recorded(result) == [30 + 60 + 90] * 2


def test_each_operator_has_its_own_state_for_one_run(run):
    count = "context.state['n'] = context.state.get('n', 0) + 1; "
    count += "context.record({!r}, context.state['n']); return {}"
    for _ in range(2):
        result = run(
            pick=count.format("a", "np.arange(3)"),
            change=count.format("b", "genes"),
            budget=Budget(9),
        )
        assert recorded(result, "a") == recorded(result, "b") == [1, 2, 3]


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (
            "crossover",
            r"takes \(genes, chromosome, rng, fitness\), but .* rng\), and may add `context`",
        ),
        ("algorithm", r"takes \(problem, rng, fitness\), but it must take \(problem, rng\)$"),
    ],
)
def test_a_wrong_signature_is_named_with_the_right_one(tmp_path, kind, message):
    registry = registry_of(tmp_path, source(kind, "...", more=", fitness"))
    with pytest.raises(InputError, match=rf"{kind} 'mine' \(plugin0.py, line \d+\) {message}"):
        registry.setting(kind, "mine").build()


def test_bounds_on_volume_are_checked_and_withdrawn_when_a_pass_beats_them(run):
    assert run("return Outcome(TWO, volume_bounds=[200])").volume_bounds == (200,)
    assert run("return Outcome(TWO, volume_bounds=[200])", improve="return ONE").volume_bounds == ()
    with pytest.raises(PluginError, match="0 interfaces and 200 m³ refutes"):
        run("return Outcome(TWO, volume_bounds=[None, 100])")
