"""The verdict as one plain sentence. It names a winner only on the strength of one corrected family of tests."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from pipebench.analysis.grouping import listed
from pipebench.analysis.pairs import Pair
from pipebench.analysis.sample import Sample, standing_of
from pipebench.model.numbers import readable


def verdict_on_one(instance: str, samples: Sequence[Sample], pairs: Sequence[Pair]) -> str:
    """`samples` are in order, best first."""
    if not any(sample.results for sample in samples):
        return f"Every run on {instance} failed."
    return _with_failures(_on_one(instance, samples, pairs), samples)


def verdict_on_many(instances: int, samples: Sequence[Sample], order: Sequence[str], pairs: Sequence[Pair]) -> str:
    """`order` holds the algorithms, best first."""
    if not any(sample.results for sample in samples):
        return "Every run failed."
    return _with_failures(_on_many(instances, samples, order, pairs), samples)


def winner_of(pairs: Sequence[Pair], algorithms: int) -> str | None:
    """The algorithm that beats every other."""
    wins = Counter(pair.winner for pair in pairs if pair.winner)
    return next((name for name, count in wins.items() if count == algorithms - 1), None)


def p_text(p: float) -> str:
    """Two figures, or more where two would round it to the level."""
    return "< 0.0001" if p < 1e-4 else f"{p:.2g}" if f"{p:.2g}" != "0.05" else f"{p:.4f}"


def p_clause(p: float, *, several: bool = False, relation: str = "≤") -> str:
    text = p_text(p)
    return f"p {text}" if text.startswith("<") else f"p {relation if several and p < 1 else '='} {text}"


def _on_one(instance: str, samples: Sequence[Sample], pairs: Sequence[Pair]) -> str:
    by_label = {sample.label: sample for sample in samples}
    if not any(sample.feasible for sample in samples):
        return f"No run found a feasible schedule for {instance}."
    if len(samples) == 1:
        return _alone(instance, samples[0])
    if len({standing_of(run) for sample in samples for run in sample.runs}) == 1 and not _runs_needed(pairs):
        fitness = readable(samples[0].feasible[0].score.fitness)
        return f"{listed(list(by_label))} tie on {instance}: every run reached a fitness of {fitness}."
    return _judged(f"on {instance}", list(by_label), pairs, lambda pair: _margin(pair, by_label))


def _on_many(instances: int, samples: Sequence[Sample], order: Sequence[str], pairs: Sequence[Pair]) -> str:
    feasible, runs = sum(len(sample.feasible) for sample in samples), sum(len(sample.runs) for sample in samples)
    if not feasible:
        return f"No run found a feasible schedule for any of the {instances} instances."
    if len(order) == 1:
        return f"{order[0]} found a feasible schedule in {feasible:,} of {runs:,} runs on {instances} instances."
    if not pairs:
        return "No two algorithms ran on the same instance, so there is nothing to compare."
    place = f"over {instances} instances" if len(samples) == len(order) * instances else "on the instances they share"
    return _judged(place, order, pairs, _odds)


def _with_failures(sentence: str, samples: Sequence[Sample]) -> str:
    """A crash must not pass for a defeat."""
    if not (failed := sum(len(sample.failed) for sample in samples)):
        return sentence
    whose = listed(list(dict.fromkeys(sample.label for sample in samples if sample.failed)))
    return f"{sentence.removesuffix('.')}; {failed:,} run{'s' * (failed > 1)} of {whose} failed."


def _judged(place: str, order: Sequence[str], pairs: Sequence[Pair], margin: Callable[[Pair], str]) -> str:
    wins = Counter(pair.winner for pair in pairs)
    leader = max(order, key=lambda name: wins[name])
    won = {pair.second: pair for pair in pairs if pair.winner == leader}
    beaten = [name for name in order if name in won]
    if len(beaten) == len(order) - 1:
        evidence = p_clause(max(pair.adjusted_p for pair in won.values()), several=len(won) > 1)
        detail = f": {margin(won[beaten[0]])}" if len(beaten) == 1 else ""
        return f"{leader} beats {listed(beaten)} {place}{detail} ({evidence})."
    if beaten:
        rest = [name for name in order if name != leader and name not in won]
        return f"{leader} beats {listed(beaten)} {place}, but is not shown to beat {listed(rest, joiner='or')}."
    if needed := _runs_needed(pairs):
        return f"There are too few runs to tell {listed(order)} apart {place}: it takes at least {needed} of each."
    evidence = p_clause(min(pair.adjusted_p for pair in pairs), several=len(pairs) > 1, relation="≥")
    return f"No winner {place}: {listed(order)} differ by no more than chance could explain ({evidence})."


def _runs_needed(pairs: Sequence[Pair]) -> int:
    return max(pair.runs_needed or 0 for pair in pairs)


def _alone(instance: str, sample: Sample) -> str:
    best = readable(sample.feasible[0].score.fitness)
    if len(sample.runs) == 1:
        return f"{sample.label} found a feasible schedule for {instance}, with a fitness of {best}."
    found = f"{sample.label} found a feasible schedule for {instance} in {_share(sample)} runs"
    return f"{found}: best fitness {best}" + ("." if sample.median is None else f", median {readable(sample.median)}.")


def _margin(pair: Pair, samples: Mapping[str, Sample]) -> str:
    """The plainest figure in which the winner leads."""
    winner, loser = samples[pair.first], samples[pair.second]
    if winner.median is not None and loser.median is not None and winner.median < loser.median:
        return f"median fitness {readable(winner.median)} against {readable(loser.median)}"
    if len(winner.feasible) * len(loser.runs) > len(loser.feasible) * len(winner.runs):
        return f"feasible in {_share(winner)} runs against {_share(loser)}"
    return _odds(pair)


def _share(sample: Sample) -> str:
    return f"{len(sample.feasible):,} of {len(sample.runs):,}"


def _odds(pair: Pair) -> str:
    often = "every time" if pair.effect == 1 else f"{min(99, round(100 * pair.effect))} % of the time"
    return f"run against run, it does better {often}"
