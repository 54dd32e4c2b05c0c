import math
from types import SimpleNamespace

import pytest

from pipebench import Budget, InputError

COUNTING, TIMED = object(), SimpleNamespace(counts_evaluations=False)


@pytest.mark.parametrize(
    ("asked", "algorithm", "given"),
    [
        (Budget(), COUNTING, Budget(375_000)),
        (Budget(seconds=2), COUNTING, Budget(seconds=2)),
        (Budget(10, 2), COUNTING, Budget(10, 2)),
        (Budget(10), TIMED, Budget(seconds=60)),
        (Budget(10, 2), TIMED, Budget(seconds=2)),
    ],
)
def test_defaults_fill_only_what_the_algorithm_needs(asked, algorithm, given):
    assert asked.applied_to(algorithm) == given


@pytest.mark.parametrize(
    "limits", [(0, None), (-1, None), (2**62, None), (None, 0), (None, math.nan), (None, math.inf)]
)
def test_a_budget_that_is_empty_or_endless_is_refused(limits):
    with pytest.raises(InputError, match="must be"):
        Budget(*limits)


def test_a_budget_in_words():
    assert [str(Budget(1000, 0.5)), str(Budget())] == ["1,000 evaluations or 0.5 s", "no limit"]
