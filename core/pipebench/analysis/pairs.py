"""A test between every two algorithms, corrected as one family."""

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from pipebench.analysis.statistics import (
    LEVEL,
    RankSum,
    Signs,
    holm,
    rank_test,
    sign_test,
    smallest_p,
)
from pipebench.experiment.run import Run

RANK_SUM, VAN_ELTEREN, SIGN, ONE_SIDED_SIGN = "rank sum", "van Elteren", "sign", "one-sided sign"
Outcome: TypeAlias = Literal["better", "not significant", "worse", "too few runs"]


class Stratum(NamedTuple):
    """The runs of two algorithms on one instance, and whether any of them is feasible.

    Where the two differ only by their passes, `signs` compares the runs of each seed. `favoured`
    is 1 if the first cannot do worse than the second, and -1 if the second cannot. Where small
    leads count as none, `handicapped` has the same runs twice more: with such a lead taken from
    the first, and from the second.
    """

    ranks: RankSum
    feasible: bool
    signs: Signs | None = None
    favoured: int = 0
    handicapped: tuple["Stratum", ...] = ()


class Pair(NamedTuple):
    """The test of two algorithms.

    Attributes:
        first: The one that did better.
        effect: The chance that a run of `first` beats a run of `second`.
        adjusted_p: `p` after Holm's correction.
        runs_needed: Where no result of so few runs could be significant, the fewest on each side
            that could.
        paired: For a sign test, how `first` did against the run of the same seed.
        unpaired: The runs that a sign test leaves out.
    """

    first: str
    second: str
    effect: float
    p: float
    adjusted_p: float
    runs_needed: int | None
    test: str = RANK_SUM
    paired: Signs | None = None
    unpaired: int = 0

    @property
    def too_few(self) -> bool:
        return self.runs_needed is not None

    @property
    def winner(self) -> str | None:
        return self.first if self.adjusted_p <= LEVEL else None

    def outcome(self, algorithm: str) -> Outcome:
        """How the test ended for one of its two algorithms."""
        if self.winner:
            return "better" if self.winner == algorithm else "worse"
        return "too few runs" if self.too_few else "not significant"


class _Tested(NamedTuple):
    """A pair before the correction, and its least possible p: as it is, and with so many runs."""

    pair: Pair
    sweep: float
    sweep_by: Callable[[int], float] | None = None


def differ_by_passes(first: Run, second: Run) -> bool:
    """Whether two runs have one algorithm and other passes, so that a seed pairs them."""
    (algorithm, *passes), (other, *other_passes) = _stages(first), _stages(second)
    same_budget = (first.budget, first.simulator) == (second.budget, second.simulator)
    return algorithm == other and same_budget and passes != other_passes


def continues(first: Run, second: Run) -> bool:
    """Whether the first SPEC is the second with more passes, which take none of its budget."""
    return not first.budget.charge_all and _stages(first)[: len(_stages(second))] == _stages(second)


def pairwise_tests(strata: Mapping[tuple[str, str], Sequence[Stratum]]) -> tuple[Pair, ...]:
    """Test each pair over the instances on which either found something feasible."""
    tests = [
        _test_beyond_handicap(names, [each for each in met if each.feasible])
        for names, met in strata.items()
    ]
    adjusted, at_best = holm([test.pair.p for test in tests]), holm([test.sweep for test in tests])

    @cache
    def swept_by(runs: int) -> list[float]:
        return holm([test.sweep_by(runs) if test.sweep_by else 1.0 for test in tests])

    pairs = []
    for at, test in enumerate(tests):
        hopeless = test.sweep_by and min(at_best[at], adjusted[at]) > LEVEL
        enough = (runs for runs in itertools.count(1) if swept_by(runs)[at] <= LEVEL)
        needed = next(enough) if hopeless else None
        pairs.append(test.pair._replace(adjusted_p=adjusted[at], runs_needed=needed))
    return tuple(pairs)


def tests_against(
    baseline: str | None, strata: Mapping[tuple[str, str], Sequence[Stratum]]
) -> dict[str, Pair]:
    """Each other algorithm's test against the baseline, corrected over those tests alone."""
    pairs = pairwise_tests({names: met for names, met in strata.items() if baseline in names})
    return {pair.first if pair.second == baseline else pair.second: pair for pair in pairs}


def _test_beyond_handicap(names: tuple[str, str], met: Sequence[Stratum]) -> _Tested:
    """Test a pair. Where small leads count as none, the better must win without such a lead."""
    plain = _test(names, met)
    if not met or not met[0].handicapped:
        return plain
    side = names.index(plain.pair.first)
    strict = _test(names, [each.handicapped[side] for each in met])
    p = max(plain.pair.p, strict.pair.p) if strict.pair.first == plain.pair.first else 1.0
    return strict._replace(pair=plain.pair._replace(p=p, test=strict.pair.test))


def _test(names: tuple[str, str], met: Sequence[Stratum]) -> _Tested:
    if not met:  # it is no lack of runs that keeps this pair undecided
        return _Tested(Pair(*names, 0.5, 1.0, 1.0, None), 1.0)
    count = len(met)
    sizes = [(each.ranks.first, each.ranks.second) for each in met]
    effect, p = rank_test([each.ranks for each in met])
    pair = Pair(*names, effect, p, p, None, VAN_ELTEREN if len(met) > 1 else RANK_SUM)
    signs = Signs(*map(sum, zip(*(each.signs or (0, 0, 0) for each in met), strict=True)))
    if 2 * sum(signs) <= sum(map(min, sizes)):  # too few share a seed to be worth pairing
        return _Tested(
            _better_first(pair), smallest_p(sizes), lambda runs: smallest_p([(runs, runs)] * count)
        )

    # Time limits and crashes can make a pass lose. Only a clean sweep has its p halved, so the
    # level holds even then.
    favoured = met[0].favoured
    one_sided = bool(favoured) and not (signs.worse if favoured > 0 else signs.better)
    sides, test = (1, ONE_SIDED_SIGN) if one_sided else (2, SIGN)
    unpaired = sum(map(sum, sizes)) - 2 * sum(signs)
    pair = pair._replace(p=sign_test(signs, sides), test=test, paired=signs, unpaired=unpaired)
    return _Tested(
        _better_first(pair), sides * 0.5 ** sum(signs), lambda runs: sides * 0.5 ** (runs * count)
    )


def _better_first(pair: Pair) -> Pair:
    signs = pair.paired
    if (signs.better - signs.worse if signs else 0, pair.effect) >= (0, 0.5):
        return pair
    swapped = pair._replace(first=pair.second, second=pair.first, effect=1 - pair.effect)
    return swapped._replace(paired=signs and signs.mirrored)


def _stages(run: Run) -> tuple[str, ...]:
    return _split(run.resolved, run.algorithm)


@lru_cache(maxsize=1024)
def _split(resolved: str, typed: str) -> tuple[str, ...]:
    """The algorithm and each pass. A default may hold a +, so only typed passes start one."""
    passes = "|".join(map(re.escape, re.findall(r"\+\s*([^:+\s\d][^:+\s]*)", typed)))
    return tuple(re.split(rf"\+(?=(?:{passes})(?:[:+]|$))", resolved)) if passes else (resolved,)
