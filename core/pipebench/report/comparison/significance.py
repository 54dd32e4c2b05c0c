"""The tables of ranks, tests and features. Each names its tests, to be quoted alone."""

from collections.abc import Iterator, Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.features import Half
from pipebench.analysis.grouping import listed
from pipebench.analysis.pairs import ONE_SIDED_SIGN, RANK_SUM, SIGN, VAN_ELTEREN, Pair
from pipebench.analysis.statistics import LEVEL
from pipebench.analysis.verdict import p_clause, p_text
from pipebench.instances.features import feature_text
from pipebench.report.comparison.section import NOTHING, Row, Section, section
from pipebench.report.comparison.words import countable, percent_text, too_few_note

_MOST_PAIRS = 15
_PAIRED = "on runs paired by seed, as the two differ only by their passes"
_TESTS = {
    RANK_SUM: "Wilcoxon's rank-sum (Mann–Whitney) test, two-sided",
    VAN_ELTEREN: "van Elteren's test, the rank-sum test stratified by instance, two-sided",
    SIGN: f"the exact sign test, two-sided, {_PAIRED}",
    ONE_SIDED_SIGN: f"the exact sign test, {_PAIRED}; a pass cannot worsen the fitness",
}


def standing_section(comparison: Comparison) -> Section:
    if not (friedman := comparison.friedman):
        return section("", [])
    rows, shown = [], countable(comparison.outcomes.values())
    for name, rank, wins, ties, losses in comparison.standings:
        too_few = comparison.outcomes[name]["too few runs"]
        counts = {"wins": wins, "ties": ties - too_few, "losses": losses}
        rows.append(
            {"algorithm": name, "mean rank": f"{rank:.2f}"}
            | {key: f"{count}" if shown else "" for key, count in counts.items()}
            | {"too few runs": f"{too_few}" if too_few and shown else ""}
        )
    if needed := comparison.friedman_needs:
        enough = f"{len(rows)} algorithms need {needed} instances for it to be significant"
        test = f"Friedman's test is left out: {enough}."
    else:
        test = f"Friedman's test: χ² = {friedman.statistic:.2f}, {p_clause(friedman.p)}."
    counted = "Wins, ties and losses count the tests of each pair on each instance."
    notes = [test, *(list(too_few_note(comparison)) or [counted])]
    return section(f"Ranks by {comparison.by} over {friedman.instances} instances", rows, notes)


def pair_section(comparison: Comparison) -> Section:
    order = [standing.algorithm for standing in comparison.standings] or comparison.algorithms
    place = {name: index for index, name in enumerate(order)}
    pairs = sorted(comparison.pairs, key=lambda pair: (place[pair.first], place[pair.second]))
    if not any(sample.feasible for sample in comparison.samples):
        pairs = []
    notes = []
    if len(pairs) > _MOST_PAIRS:
        shown = "These are the leader's pairs and the paired ones"
        notes.append(f"{shown}; the correction counts all {len(pairs):,}.")
        pairs = [pair for pair in pairs if pair.paired or order[0] in (pair.first, pair.second)]
    over = " over all instances" if len(comparison.contests) > 1 else ""
    title = f"Tests by {comparison.by}{over}, at the {percent_text(comparison.level)} level"
    if comparison.negligible:
        notes.append(f"Each p is for a lead of over {comparison.negligible:g} %.")
    return section(title, map(_row, pairs), [*_explained(pairs), *notes])


def features_section(comparison: Comparison) -> Section:
    if not (relations := comparison.relations):
        return section("", [])
    rows = [
        {
            "feature": each.feature,
            "below": _range(each.below),
            "best below": listed(each.below.best),
            "above": _range(each.above),
            "best above": listed(each.above.best),
            "τ": NOTHING if each.tau is None else f"{each.tau:+.2f}",
            "p (Holm)": NOTHING if each.tau is None else p_text(each.p),
        }
        for each in relations
    ]
    first, second = comparison.contenders
    shown = [
        f"{'better' if each.tau > 0 else 'worse'} with more {each.feature}"
        for each in relations
        if each.tau and each.p <= LEVEL
    ]
    finding = listed(shown) if shown else "no better or worse with any feature, as far as is shown"
    notes = [
        f"Against {second}, {first} does {finding}.",
        "Instances are split at each feature's median; the best has the lowest mean rank there.",
        f"τ is Kendall's correlation of the feature with the chance that a run of {first} beats "
        f"one of {second}. Its test takes instances as independent.",
    ]
    return section(
        f"Where each algorithm wins, over {len(relations[0].values)} instances", rows, notes
    )


def _range(half: Half) -> str:
    return "–".join(dict.fromkeys(map(feature_text, (half.least, half.most))))


def _row(pair: Pair) -> Row:
    return {
        "algorithm": pair.first,
        "against": pair.second,
        "test": pair.test,
        "won/tied/lost": "/".join(f"{count:,}" for count in pair.paired or ()),
        "effect A": f"{pair.effect:.2f}",
        "p (Holm)": p_text(pair.adjusted_p),
        "outcome": "too few runs to tell" if pair.too_few else pair.outcome(pair.first),
    }


def _explained(pairs: Sequence[Pair]) -> Iterator[str]:
    for test in dict.fromkeys(pair.test for pair in pairs):
        yield f"{test[0].upper()}{test[1:]}: {_TESTS[test]}."
    yield (
        "Effect size: Vargha and Delaney's A, the chance that a run of the first beats any run of "
        "the second."
    )
    for pair in pairs:
        if pair.unpaired:
            left_out = f"the runs without a partner ({pair.unpaired:,})"
            yield f"{pair.first} against {pair.second} leaves out {left_out}."
