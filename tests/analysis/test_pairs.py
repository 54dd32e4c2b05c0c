"""Which runs are pairs, and what the sign test makes of them."""

import pytest

from pipebench import Budget
from tests.support.runs import compared, infeasible, named, point, runs_of

PLAIN = [100 * n for n in range(1, 31)]


def improved(count, runs=30):
    """By too little for a rank test to see."""
    return [fitness - (at < count) for at, fitness in enumerate(PLAIN[:runs])]


def only_pair(*groups, **options):
    (pair,) = compared(*groups, **options).pairs
    return pair


def test_a_pass_that_helps_a_little_in_nine_runs_and_never_harms_wins():
    assert compared(runs_of("a", PLAIN), runs_of("a+pass", improved(9))).verdict == (
        "a+pass beats a on small: paired by seed, it does better in 9 of 30 runs and worse in none "
        "(one-sided sign test, p = 0.002)."
    )


@pytest.mark.parametrize(
    ("better", "runs", "sentence"),
    [
        (
            5,
            5,
            "a+pass beats a on small: median fitness 299 against 300, a gain of 0.3 %; "
            "paired by seed, it "
            "does better in 5 of 5",
        ),
        (
            4,
            5,
            "No winner on small: paired by seed, a+pass does better in 4 of 5 runs and "
            "worse in none, which chance",
        ),
        (
            4,
            4,
            "There are too few runs to tell a+pass and a apart on small: it takes at "
            "least 5 of each.",
        ),
    ],
)
def test_five_runs_can_tell(better, runs, sentence):
    assert compared(
        runs_of("a+pass", improved(better, runs)), runs_of("a", PLAIN[:runs])
    ).verdict.startswith(sentence)


@pytest.mark.parametrize(
    ("first", "second", "test"),
    [
        ("a", "a+p+q", "one-sided sign"),
        ("a+p", "a+p+q", "one-sided sign"),
        ("a:x=1e+16", "a:x=1e+16+p", "one-sided sign"),
        ("a+q", "a+p+q", "sign"),
        ("a+p", "a+q", "sign"),
        ("a+p", "a+p:n=2", "sign"),
        ("a", "b+p", "rank sum"),
        ("a:x=1", "a:x=2+p", "rank sum"),
        ("a:x=1e+16", "a:x=1e+17", "rank sum"),
    ],
)
def test_specs_are_paired_only_if_nothing_but_their_passes_differs(first, second, test):
    pair = only_pair(runs_of(first, PLAIN), runs_of(second, improved(6)))
    assert pair.test == test
    assert pair.p == pytest.approx(
        {"one-sided sign": 1 / 64, "sign": 2 / 64}.get(test, 0.97), rel=0.01
    )


def test_it_is_the_full_form_that_counts_and_a_plus_in_a_default_starts_no_pass():
    plain = runs_of("a", PLAIN, resolved="a:of=x+y,rate=1")
    assert only_pair(
        plain, runs_of("a:rate=1 + p", improved(6), resolved="a:of=x+y,rate=1+p:n=1")
    ).paired == (6, 24, 0)
    assert (
        only_pair(plain, runs_of("a:rate=2", improved(6), resolved="a:of=x+y,rate=2")).paired
        is None
    )


@pytest.mark.parametrize(
    "change", [{"master_seed": 1}, {"budget": Budget(2000)}, {"simulator": "reference"}]
)
def test_other_seeds_or_conditions_make_no_pairs(change):
    assert (
        only_pair(runs_of("a", PLAIN), runs_of("a+pass", improved(9), **change)).test == "rank sum"
    )


def test_runs_without_a_partner_are_left_out_unless_they_are_most_of_both_sides():
    treated = runs_of("a+pass", improved(6, 8))
    pair = only_pair(runs_of("a", PLAIN), treated)
    assert (pair.paired, pair.unpaired, pair.winner) == ((6, 2, 0), 22, "a+pass")
    assert (
        only_pair(runs_of("a", PLAIN), treated, runs_of("a+pass", PLAIN[:8], master_seed=1)).test
        == "rank sum"
    )


@pytest.mark.parametrize("harm", [9999, infeasible(1), "crashed"])
def test_one_loss_shows_that_the_pass_can_harm_so_both_sides_count(harm):
    pair = only_pair(runs_of("a", PLAIN), runs_of("a+pass", [*improved(9, 29), harm]))
    assert (pair.test, pair.paired, pair.p) == ("sign", (9, 20, 1), pytest.approx(2 * 11 / 1024))


def test_a_pass_that_loses_is_said_to():
    pair = only_pair(runs_of("a+pass", PLAIN), runs_of("a", improved(6)))
    assert (pair.winner, pair.test, pair.paired) == ("a", "sign", (6, 24, 0))


def test_a_pass_that_is_paid_from_the_budget_may_harm():
    budget = Budget(1000, charge_all=True)
    assert (
        only_pair(
            runs_of("a", PLAIN, budget=budget), runs_of("a+pass", improved(9), budget=budget)
        ).test
        == "sign"
    )


def test_by_stops_a_pass_may_harm():
    plain, treated = ([point(1, 5, stops=10 * n + more) for n in range(6)] for more in (1, 0))
    pair = only_pair(runs_of("a", plain), runs_of("a+pass", treated), by="stops")
    assert (pair.winner, pair.p) == ("a+pass", pytest.approx(2 / 64))


def test_pairs_add_up_over_instances_but_not_where_nothing_is_feasible():
    outcomes = [(PLAIN[:3], improved(3, 3))] * 2 + [([infeasible(9)] * 3, [infeasible(1)] * 3)]
    groups = (
        runs_of(spec, each, named(f"I{n}", n))
        for n, both in enumerate(outcomes)
        for spec, each in zip(("a", "a+pass"), both, strict=True)
    )
    pair = only_pair(*groups)
    assert (pair.paired, pair.p) == ((6, 0, 0), pytest.approx(1 / 64))


def test_sign_and_rank_tests_are_corrected_as_one_family():
    pair = runs_of("a", PLAIN[:5]), runs_of("a+pass", improved(5, 5))
    like, worse = (compared(*pair, runs_of("b", each)) for each in (PLAIN[:5], PLAIN[5:10]))
    assert like.pairs[0].adjusted_p == pytest.approx(3 / 32)
    assert like.verdict.startswith("No winner")
    assert worse.verdict == (
        "a+pass beats a and b on small: against a, median fitness 299 against 300, a gain of "
        "0.3 %; paired by seed, it does better in 5 of 5 runs and worse in none (p ≤ 0.031, "
        "paired where only passes differ)."
    )
