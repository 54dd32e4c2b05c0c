import pytest

from pipebench import InputError
from pipebench.model.criterion import Criterion
from tests.support.runs import compared, infeasible, named, point, runs_of

LOW, MIDDLE, HIGH = (
    [1000, 1100, 1200, 1300, 1400],
    [1050, 1150, 1250, 1350, 1450],
    [2000, 2100, 2200, 2300, 2400],
)
HIGHEST = [3000] * 5
MISSES = [infeasible(n) for n in range(1, 6)]


@pytest.mark.parametrize(
    ("outcomes", "sentence"),
    [
        (
            {"a": HIGH, "b": LOW},
            "b beats a on small: median fitness 1,200 against 2,200, a gain of 45.5 % "
            "(p = 0.0079).",
        ),
        (
            {"a": HIGHEST, "b": LOW, "c": HIGH},
            "b beats c and a on small: against c, median fitness 1,200 against 2,200, "
            "a gain of 45.5 % (p ≤ 0.024).",
        ),
        (
            {"a": LOW, "b": MIDDLE, "c": HIGH},
            "a beats c on small: median fitness 1,200 against 2,200, a gain of 45.5 % (p = 0.024), "
            "but it is not shown to beat b.",
        ),
        (
            {"a": LOW, "b": MIDDLE},
            "No winner on small: a and b differ by no more than chance could explain (p = 0.69).",
        ),
        (
            {"a": HIGHEST, "b": HIGHEST},
            "a and b tie on small: every run reached a fitness of 3,000.",
        ),
        (
            {"a": [1], "b": [1]},
            "There are too few runs to tell a and b apart on small: it takes at least 4 of each.",
        ),
        (
            {"a": LOW[:3], "b": HIGH[:3]},
            "There are too few runs to tell a and b apart on small: it takes at least 4 of each.",
        ),
        (
            {"a": MISSES, "b": HIGH},
            "b beats a on small: feasible in 5 of 5 runs against 0 of 5 (p = 0.0079).",
        ),
        (
            {"a": ["crashed"] * 5, "b": HIGH},
            "b beats a on small: feasible in 5 of 5 runs against 0 of 5 (p = 0.0079); 5 "
            "runs of a failed.",
        ),
        ({"a": MISSES, "b": [infeasible(99)] * 5}, "No run found a feasible schedule for small."),
        ({"a": ["crashed"], "b": ["hung"]}, "Every run on small failed."),
        ({"a": [1000]}, "a found a feasible schedule for small, with a fitness of 1,000."),
        (
            {"a": [10, 30, infeasible(1)]},
            "a found a feasible schedule for small in 2 of 3 runs: best fitness 10, median 30.",
        ),
    ],
)
def test_on_one_instance(outcomes, sentence):
    comparison = compared(*(runs_of(name, each) for name, each in outcomes.items()))
    assert comparison.verdict == sentence
    assert comparison.winner == ("b" if sentence.startswith("b beats") else None)


def test_equal_medians_are_not_given_as_the_reason_for_a_win():
    comparison = compared(runs_of("a", [1] * 30), runs_of("b", [1] * 18 + [2] * 12))
    assert comparison.verdict.startswith(
        "a beats b on small: run against run, it does better 70 % of the time"
    )


def test_more_algorithms_take_more_runs():
    """Ten pairs: five runs give 10 × 2/252 at best, and six give 10 × 2/924."""
    comparison = compared(
        *(runs_of(name, [100 * n + run for run in range(5)]) for n, name in enumerate("abcde"))
    )
    assert "too few runs to tell" in comparison.verdict
    assert "at least 6 of each" in comparison.verdict


def over(*instances, **terms):
    return compared(
        *(
            runs_of(name, outcomes, named(f"I{number}", number))
            for number, each in enumerate(instances)
            for name, outcomes in each.items()
        ),
        **terms,
    )


def test_instances_together_can_tell_what_none_can_alone():
    comparison = over(*[{"a": [5, 6], "b": [1, 2]}] * 3)  # 2 × (1/6)³
    assert (
        comparison.verdict
        == "b beats a over 3 instances: its median fitness is better on each, by 72.7 % "
        "(p = 0.0093)."
    )
    assert all("too few runs to tell" in contest.verdict for contest in comparison.contests)
    assert comparison.standings == (("b", 1, 0, 3, 0), ("a", 2, 0, 3, 0))


def test_a_win_each_is_no_winner_however_large_one_instances_figures_are():
    comparison = over({"a": LOW, "b": HIGH}, {"a": [10**9 * value for value in HIGH], "b": LOW})
    assert comparison.verdict.startswith("No winner over 2 instances")
    assert comparison.standings == (("a", 1.5, 1, 0, 1), ("b", 1.5, 1, 0, 1))
    assert comparison.friedman == (0, 1, 2)


@pytest.mark.parametrize(
    ("instances", "sentence"),
    [
        (
            [{"a": MISSES, "b": MISSES}] * 2,
            "No run found a feasible schedule for any of the 2 instances.",
        ),
        ([{"a": ["hung"]}] * 2, "Every run failed."),
        (
            [{"a": LOW}, {"a": MISSES}],
            "a found a feasible schedule in 5 of 10 runs on 2 instances.",
        ),
        (
            [{"a": LOW}, {"b": HIGH}],
            "No two algorithms ran on the same instance, so there is nothing to compare.",
        ),
        (
            [{"a": HIGHEST, "b": HIGHEST}] * 2,
            "No winner over 2 instances: a and b differ by no more than chance",
        ),
        (
            [{"a": [1], "b": [2]}] * 2,
            "There are too few runs to tell a and b apart over 2 instances: it takes at least 3",
        ),
        (
            [{"a": LOW[:3], "b": HIGH[:3]}, {"a": MISSES, "b": MISSES}],
            "There are too few runs to tell",
        ),
        ([{"a": LOW, "b": HIGH}, {"b": LOW}], "a beats b on the instances they share"),
    ],
)
def test_over_several_instances(instances, sentence):
    assert over(*instances).verdict.startswith(sentence)


def test_coming_closer_to_feasible_wins_nothing():
    comparison = over({"a": MISSES, "b": [infeasible(99)] * 5}, {"a": HIGHEST, "b": HIGHEST})
    assert comparison.winner is None
    assert [standing.wins for standing in comparison.standings] == [0, 0]


@pytest.mark.parametrize(
    ("by", "sentence"),
    [
        ("fitness", "a beats b on small: median fitness 100,902 against 200,102, a gain of 49.6 %"),
        ("interfaces", "a beats b on small by interfaces: median 1 against 2, a gain of 50.0 %"),
        ("volume", "b beats a on small by volume: median 102 against 902, a gain of 88.7 %"),
        ("stops", "a and b tie on small by stops: every run reached 1."),
    ],
)
def test_each_criterion_has_its_own_verdict(by, sentence):
    a, b = (
        [point(interfaces, volume + n) for n in range(5)]
        for interfaces, volume in ((1, 900), (2, 100))
    )
    assert compared(runs_of("a", a), runs_of("b", b), by=by).verdict.startswith(sentence)


@pytest.mark.parametrize("by", list(Criterion))
def test_pumping_nothing_wins_by_no_criterion(by):
    idle, working = [infeasible(0, stops=0)] * 5, [point(9, 900 + n, stops=30) for n in range(5)]
    assert compared(runs_of("idle", idle), runs_of("working", working), by=by).winner == "working"


def test_only_the_fitness_orders_infeasible_runs():
    near, far = (
        [1, *(infeasible(base + n, stops=base + n) for n in range(20))] for base in (10, 100)
    )
    assert [
        compared(runs_of("a", near), runs_of("b", far), by=by).winner for by in ("fitness", "stops")
    ] == ["a", None]


def test_one_algorithm_is_described_by_the_criterion():
    runs = runs_of("a", [point(1, 5, stops=stops) for stops in (7, 3, 9)])
    assert compared(runs, by="stops").verdict.endswith("in 3 of 3 runs: fewest stops 3, median 7.")
    assert (
        compared(runs[:1], by="stops").verdict
        == "a found a feasible schedule for small, with 7 stops."
    )


SAME, AHEAD, BEHIND = {"a": HIGHEST, "b": HIGHEST}, {"a": LOW, "b": HIGH}, {"a": HIGH, "b": LOW}


@pytest.mark.parametrize(
    ("instances", "sentence"),
    [
        (
            [AHEAD, *[SAME] * 6],
            "a is better than b on 1 of 7 instances, by 45.5 % in median fitness, and equal on 6 (",
        ),
        (
            [AHEAD, AHEAD, AHEAD, {"a": LOW, "b": HIGHEST}, SAME, BEHIND],
            "a beats b over 6 instances: its median fitness is better on 4, by 45.5 to 60.0 %, "
            "equal on 1, and worse on 1 (",
        ),
        (
            [AHEAD, {"a": LOW, "b": MISSES}, {"a": MISSES, "b": MISSES}],
            "a beats b over 3 instances: its median fitness is better on 2, by 45.5 % or more, "
            "and infeasible for both on 1 (",
        ),
        (
            [each | {"c": [9000] * 5} for each in (AHEAD, SAME, SAME)],
            "a leads b and c over 3 instances, though against b, its median fitness is better on "
            "only 1, by 45.5 %, and equal on 2 (",
        ),
        (
            [{"a": [1] * 30, "b": [1] * 18 + [2] * 12}] * 2,
            "a leads b over 2 instances, though its median fitness is equal on 2; run against run",
        ),
    ],
)
def test_a_win_over_instances_says_on_how_many_it_is_ahead_and_by_how_much(instances, sentence):
    assert over(*instances).verdict.startswith(sentence)


def test_a_tiny_lead_is_given_as_such_and_can_be_declared_negligible():
    a, b = runs_of("a", [857_960] * 10), runs_of("b", [858_560] * 10)
    assert "a gain of 0.07 % (" in compared(a, b).verdict
    assert compared(a, b, negligible=0.06).verdict.endswith(" for a lead of over 0.06 %).")
    assert compared(a, b, negligible=0.07).verdict == (
        "No winner on small: a and b are not shown to differ by more than 0.07 % (p = 1)."
    )


@pytest.mark.parametrize("names", [("a", "b"), ("a+pass", "a")])
def test_a_lead_of_exactly_the_threshold_counts_as_none(names):
    ahead, behind = runs_of(names[0], [90] * 8), runs_of(names[1], [100] * 8)
    winners = [compared(ahead, behind, negligible=each).winner for each in (9.99, 10, 50)]
    assert winners == [names[0], None, None]


@pytest.mark.parametrize("negligible", [-1, 100, float("nan"), "1"])
def test_a_threshold_out_of_range_is_refused(negligible):
    with pytest.raises(InputError, match="percentage from 0"):
        compared(runs_of("a", LOW), negligible=negligible)
