import pytest

from pipebench import Budget
from tests.support.runs import compared, named, result, runs_of

RIVAL = [20, 21, 22, 23, 24]


def against_a_rival(budget, **spending):
    ours = [result(1, **spending), 2, 3, 4, 5]
    return compared(runs_of("a", ours, budget=budget), runs_of("b", RIVAL, budget=budget))


def test_a_win_on_more_evaluations_says_so_in_its_own_sentence():
    comparison = against_a_rival(Budget(1000), extra_evaluations=20_000)
    spent = "a spent up to 20,000 evaluations beside its budget of 1,000"
    assert comparison.verdict.endswith(f"(p = 0.0079); the effort differs: {spent}.")
    assert comparison.warnings[0].startswith(f"{spent}, which is over 10 % more, in 1 of 5 runs.")


@pytest.mark.parametrize(
    ("budget", "spending", "alarm"),
    [
        (Budget(1000), {"pass_evaluations": 100}, False),
        (Budget(1000), {"pass_evaluations": 101}, True),
        (Budget(1000), {"pass_evaluations": 60, "extra_evaluations": 60}, True),
        (Budget(1000), {"pass_evaluations": 5, "pass_seconds": 9.0}, False),
        (Budget(1000), {"pass_seconds": 9.0}, True),
        (
            Budget(seconds=1),
            {"extra_evaluations": 10**6, "pass_evaluations": 10**6, "pass_seconds": 0.1},
            False,
        ),
        (Budget(seconds=1), {"pass_seconds": 0.11}, True),
        (Budget(1000, charge_all=True), {"evaluations": 500, "pass_evaluations": 500}, False),
        (Budget(1000, charge_all=True), {"evaluations": 500, "pass_evaluations": 700}, True),
        (Budget(seconds=2, charge_all=True), {"seconds": 1.0, "pass_seconds": 1.0}, False),
    ],
)
def test_the_alarm_is_for_over_a_tenth_of_whatever_the_budget_limits(budget, spending, alarm):
    comparison = against_a_rival(budget, **spending)
    assert ("the effort differs" in comparison.verdict, len(comparison.warnings)) == (alarm, alarm)


def test_over_several_instances_the_worst_is_quoted_and_the_others_are_named():
    spending = {"a": 200, "b": 0, "c": 5000}
    comparison = compared(
        *(
            runs_of(spec, [result(1, pass_evaluations=extra * n)], named(f"I{n}", n))
            for spec, extra in spending.items()
            for n in range(2)
        )
    )
    assert comparison.verdict.endswith(
        "c spent up to 5,000 evaluations beside its budget of 1,000, and a overspent too."
    )
    assert len(comparison.warnings) == 2
