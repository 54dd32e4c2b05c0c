"""Rank tests between every two algorithms, corrected as one family."""

from collections.abc import Mapping, Sequence
from functools import cache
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

    `adjusted_p` is `p` after Holm's correction. Where not even a clean sweep by so few runs could be significant,
    `runs_needed` is the fewest on each side with which one could.
    """

    first: str
    second: str
    effect: float
    p: float
    adjusted_p: float
    runs_needed: int | None

    @property
    def too_few(self) -> bool:
        return self.runs_needed is not None

    @property
    def winner(self) -> str | None:
        return self.first if self.adjusted_p <= LEVEL else None


def judge(meetings: Mapping[tuple[str, str], Sequence[Meeting]]) -> tuple[Pair, ...]:
    """Test each pair over the instances on which it met. Nobody wins where neither found anything feasible."""
    strata = [[meeting.ranks for meeting in met if meeting.feasible] for met in meetings.values()]
    tests = [rank_test(each) if each else (0.5, 1.0) for each in strata]
    adjusted = holm([p for _, p in tests])
    pairs = []
    for names, each, (effect, p), adjusted_p in zip(meetings, strata, tests, adjusted, strict=True):
        first, second = names if effect >= 0.5 else names[::-1]
        hopeless = each and smallest_p([(ranks.first, ranks.second) for ranks in each]) * len(meetings) > LEVEL
        needed = _runs_needed(len(meetings), len(each)) if hopeless and adjusted_p > LEVEL else None
        pairs.append(Pair(first, second, max(effect, 1 - effect), p, adjusted_p, needed))
    return tuple(pairs)


@cache
def _runs_needed(pairs: int, instances: int) -> int:
    return next(runs for runs in count(1) if smallest_p([(runs, runs)] * instances) * pairs <= LEVEL)
