"""The verdict as one plain sentence. It names a winner only on the strength of one corrected family of tests."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from pipebench.analysis.fairness import effort_clauses
from pipebench.analysis.grouping import listed
from pipebench.analysis.order import Spread, figure_text
from pipebench.analysis.pairs import Pair
from pipebench.analysis.sample import Sample
from pipebench.analysis.statistics import Signs
from pipebench.model.criterion import Criterion


def verdict_on_one(
    instance: str,
    spreads: Mapping[Sample, Spread],
    pairs: Sequence[Pair],
    by: Criterion,
    *,
    tied: bool,
) -> str:
    """`spreads` are in order, best first. With `tied`, no run is better than any other."""
    samples = list(spreads)
    if not any(sample.results for sample in samples):
        return f"Every run on {instance} failed."
    names, place = [sample.label for sample in samples], f"on {instance}{_by(by)}"
    if not any(sample.feasible for sample in samples):
        sentence = f"No run found a feasible schedule for {instance}"
    elif len(samples) == 1:
        sentence = _alone(instance, samples[0], spreads[samples[0]], by)
    elif tied and not _runs_needed(pairs):
        figure = "a fitness of " * (by is Criterion.FITNESS) + figure_text(
            spreads[samples[0]].figures[0], by
        )
        sentence = f"{listed(names)} tie {place}: every run reached {figure}"
    else:
        sentence = _judged(place, names, pairs, lambda pair: _margin(pair, spreads, by))
    return _qualified(sentence, samples)


def verdict_on_many(
    instances: int,
    samples: Sequence[Sample],
    order: Sequence[str],
    pairs: Sequence[Pair],
    by: Criterion,
) -> str:
    """`order` holds the algorithms, best first."""
    if not any(sample.results for sample in samples):
        return "Every run failed."
    feasible, runs = (
        sum(len(sample.feasible) for sample in samples),
        sum(len(sample.runs) for sample in samples),
    )
    if not feasible:
        sentence = f"No run found a feasible schedule for any of the {instances} instances"
    elif len(order) == 1:
        sentence = f"{order[0]} found a feasible schedule in {feasible:,} of {runs:,} runs on {instances} instances"
    elif not pairs:
        sentence = "No two algorithms ran on the same instance, so there is nothing to compare"
    else:
        everywhere = len(samples) == len(order) * instances
        place = f"over {instances} instances" if everywhere else "on the instances they share"
        sentence = _judged(place + _by(by), order, pairs, _odds)
    return _qualified(sentence, samples)


def winner_of(pairs: Sequence[Pair], algorithms: int) -> str | None:
    """The algorithm that beats every other."""
    wins = Counter(pair.winner for pair in pairs if pair.winner)
    return next((name for name, count in wins.items() if count == algorithms - 1), None)


def p_text(p: float) -> str:
    """Two figures, or more where two would round it to the level."""
    return "< 0.0001" if p < 1e-4 else f"{p:.2g}" if f"{p:.2g}" != "0.05" else f"{p:.4f}"


def p_clause(p: float, *, several: bool = False, relation: str = "≤") -> str:
    text = p_text(p)
    return (
        f"p {text}"
        if text.startswith("<")
        else f"p {relation if several and p < 1 else '='} {text}"
    )


def _by(by: Criterion) -> str:
    return "" if by is Criterion.FITNESS else f" by {by}"


def _qualified(sentence: str, samples: Sequence[Sample]) -> str:
    """More effort must not pass for a victory, nor a crash for a defeat."""
    clauses = [sentence, *effort_clauses(samples)]
    if failed := sum(len(sample.failed) for sample in samples):
        whose = listed(list(dict.fromkeys(sample.label for sample in samples if sample.failed)))
        clauses.append(f"{failed:,} run{'s' * (failed > 1)} of {whose} failed")
    return "; ".join(clauses) + "."


def _judged(
    place: str, order: Sequence[str], pairs: Sequence[Pair], margin: Callable[[Pair], str]
) -> str:
    wins = Counter(pair.winner for pair in pairs)
    leader = max(order, key=lambda name: wins[name])
    won = {pair.second: pair for pair in pairs if pair.winner == leader}
    beaten = [name for name in order if name in won]
    if len(beaten) == len(order) - 1:
        detail = f": {margin(won[beaten[0]])}" if len(beaten) == 1 else ""
        return f"{leader} beats {listed(beaten)} {place}{detail} ({_evidence(list(won.values()), max, '≤')})"
    if beaten:
        rest = listed([name for name in order if name != leader and name not in won], joiner="or")
        paired = [name for name in beaten if won[name].paired]
        how = f" (paired by seed{f' with {listed(paired)}' * (paired != beaten)})" if paired else ""
        return f"{leader} beats {listed(beaten)} {place}{how}, but is not shown to beat {rest}"
    if needed := _runs_needed(pairs):
        return f"There are too few runs to tell {listed(order)} apart {place}: it takes at least {needed} of each"
    evidence = _evidence(pairs, min, "≥")
    if len(order) == 2 and (signs := pairs[0].paired):
        return f"No winner {place}: {_by_seed(pairs[0].first, signs)}, which chance could explain ({evidence})"
    return f"No winner {place}: {listed(order)} differ by no more than chance could explain ({evidence})"


def _evidence(pairs: Sequence[Pair], pick: Callable[[list[float]], float], relation: str) -> str:
    clause = p_clause(
        pick([pair.adjusted_p for pair in pairs]), several=len(pairs) > 1, relation=relation
    )
    if not any(pair.paired for pair in pairs):
        return clause
    return (
        f"{pairs[0].test} test, {clause}"
        if len(pairs) == 1
        else f"{clause}, paired where only passes differ"
    )


def _runs_needed(pairs: Sequence[Pair]) -> int:
    return max(pair.runs_needed or 0 for pair in pairs)


def _alone(instance: str, sample: Sample, spread: Spread, by: Criterion) -> str:
    found, best = (
        f"{sample.label} found a feasible schedule for {instance}",
        figure_text(spread.figures[0], by),
    )
    counted = by in (Criterion.STOPS, Criterion.INTERFACES)
    if len(sample.runs) == 1:
        return f"{found}, with {f'{best} {by}' if counted else f'a {by} of {best}'}"
    median = "" if spread.median is None else f", median {figure_text(spread.median, by)}"
    return (
        f"{found} in {_share(sample)} runs: {'fewest' if counted else 'best'} {by} {best}{median}"
    )


def _margin(pair: Pair, spreads: Mapping[Sample, Spread], by: Criterion) -> str:
    """The plainest figure in which the winner leads. A sign test rests on its count, so that is always given."""
    winner, loser = (
        next(each for each in spreads if each.label == name) for name in (pair.first, pair.second)
    )
    ahead, behind, lead = spreads[winner].median, spreads[loser].median, ""
    if (
        ahead is not None
        and behind is not None
        and (ahead > behind if by is Criterion.HYPERVOLUME else ahead < behind)
    ):
        lead = f"median {'fitness ' * (by is Criterion.FITNESS)}{figure_text(ahead, by)} against {figure_text(behind, by)}"
    elif len(winner.feasible) * len(loser.runs) > len(loser.feasible) * len(winner.runs):
        lead = f"feasible in {_share(winner)} runs against {_share(loser)}"
    elif by is Criterion.HYPERVOLUME and ahead == behind == 0:
        lead = "both medians are 0, but its runs lie nearer to the best front"
    return f"{lead}; {_odds(pair)}" if lead and pair.paired else lead or _odds(pair)


def _share(sample: Sample) -> str:
    return f"{len(sample.feasible):,} of {len(sample.runs):,}"


def _odds(pair: Pair) -> str:
    if pair.paired:
        return _by_seed("it", pair.paired)
    often = (
        "every time" if pair.effect == 1 else f"{min(99, round(100 * pair.effect))} % of the time"
    )
    return f"run against run, it does better {often}"


def _by_seed(who: str, signs: Signs) -> str:
    better, worse = (f"{count:,}" if count else "none" for count in (signs.better, signs.worse))
    return (
        f"paired by seed, {who} does better in {better} of {sum(signs):,} runs and worse in {worse}"
    )
