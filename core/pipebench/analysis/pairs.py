"""Rank tests between every two algorithms, corrected as one family."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from pipebench.analysis.statistics import RankSum, holm, rank_test, smallest_p

LEVEL = 0.05


class Meeting(NamedTuple):
    """The runs of two algorithms on one instance, and whether any of them is feasible."""

    ranks: RankSum
    feasible: bool


class Pair(NamedTuple):
    """`first` is the one that did better, and `effect` the chance that a run of it beats a run of `second`.

    `adjusted_p` is `p` after Holm's correction. `too_few` means that not even a clean sweep by so few runs could be
    significant.
    """

    first: str
    second: str
    effect: float
    p: float
    adjusted_p: float
    too_few: bool

    @property
    def winner(self) -> str | None:
        return self.first if self.adjusted_p <= LEVEL else None


def judge(meetings: Mapping[tuple[str, str], Sequence[Meeting]]) -> tuple[Pair, ...]:
    """Test each pair over the instances on which it met. Nobody wins where neither found anything feasible."""
    strata = [[meeting.ranks for meeting in met if meeting.feasible] for met in meetings.values()]
    tests = [rank_test(each) if each else (0.5, 1.0) for each in strata]
    pairs = []
    for (names, met), (effect, p), adjusted in zip(meetings.items(), tests, holm([p for _, p in tests]), strict=True):
        first, second = names if effect >= 0.5 else names[::-1]
        floor = smallest_p([(meeting.ranks.first, meeting.ranks.second) for meeting in met])
        too_few = adjusted > LEVEL and floor * len(meetings) > LEVEL
        pairs.append(Pair(first, second, max(effect, 1 - effect), p, adjusted, too_few))
    return tuple(pairs)


def runs_needed(pairs: int, instances: int) -> int:
    """The fewest runs of each algorithm on each instance with which one of so many pairs can have a winner."""
    return next(runs for runs in count(1) if smallest_p([(runs, runs)] * instances) * pairs <= LEVEL)
