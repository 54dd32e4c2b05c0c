import pytest

from pipebench.experiment.tuning.differences import Differences
from pipebench.report.comparison.ablation import ablation_verdict
from tests.support.runs import compared, infeasible, runs_of


def around(centre):
    return [centre + offset for offset in (-2, -1, 0, 1, 2)]


def path(*centres):
    specs = ["x:a=0,b=0,c=0", "x:a=0,b=1,c=0", "x:a=1,b=1,c=0", "x:a=1,b=1,c=1"]
    outcomes = (around(each) if each else [infeasible(9)] * 5 for each in centres)
    stray = runs_of("x:a=0,b=0,c=2", around(1))
    return compared(stray, *map(runs_of, specs, outcomes), baseline=specs[0])


def test_each_change_has_its_share_of_the_gain_in_the_median_and_a_corrected_test():
    comparison = path(1000, 250, 251, 200)
    changes, _, shares, tests = zip(*comparison.ablation, strict=True)
    assert changes == ("b: 0 → 1", "a: 0 → 1", "c: 0 → 1")
    assert shares == pytest.approx([750 / 800, -1 / 800, 51 / 800])
    assert tests[0].adjusted_p == pytest.approx(3 * 2 / 252)
    assert ablation_verdict(comparison).endswith(
        "Of that gain, 94 % is due to b=1 (p = 0.024) and 6 % to c=1 (p = 0.024); "
        "no other change is shown to help."
    )


def test_without_a_significant_gain_there_are_no_shares():
    assert [each.share for each in path(1000, 250, 251, 999).ablation] == [None] * 3


def test_from_an_infeasible_baseline_shares_are_of_the_mean_rank():
    """The mean ranks are 23, 18, 13 and 8, after the five runs of the stray algorithm."""
    shares = [each.share for each in path(None, 300, 200, 100).ablation]
    assert shares == pytest.approx([1 / 3] * 3)


def test_an_operator_a_pass_and_an_algorithm_each_change_with_their_own_parameters():
    old = "ga:elitism=false,mutation=swap,mutation.rate=0.3,size=9+polish:steps=1+tidy"
    new = "nsga:mutation=repair,mutation.edits=4,niches=2,size=9+warm+polish:steps=2"
    differences = Differences(old, new)
    keys = {words: key for key, words in differences.changes.items()}

    def mixed(*changes):
        return [(term.name, term.values) for term in differences.mixed([keys[c] for c in changes])]

    assert set(keys) == {
        *("algorithm: ga → nsga", "mutation: swap → repair"),
        *("adding warm", "polish.steps: 1 → 2", "dropping tidy"),
    }
    assert mixed("algorithm: ga → nsga", "dropping tidy", "adding warm") == [
        ("nsga", {"mutation": "swap", "mutation.rate": "0.3", "niches": "2", "size": "9"}),
        ("warm", {}),
        ("polish", {"steps": "1"}),
    ]
    assert not Differences("+".join(map(str, differences.mixed(keys.values()))), new).changes
