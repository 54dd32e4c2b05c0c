"""The verdict as one sentence. It names a winner only on one corrected family of tests."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from pipebench.analysis.fairness import effort_clauses, wider_problem
from pipebench.analysis.grouping import listed
from pipebench.analysis.order import (
    Figure,
    Leads,
    Spread,
    figure_text,
    lead_of,
    leads_of,
    percent_figure,
)
from pipebench.analysis.pairs import Pair
from pipebench.analysis.sample import Sample
from pipebench.analysis.statistics import Signs
from pipebench.model.criterion import Criterion


class Terms(NamedTuple):
    """The criterion, the share of a lead that counts as none, and who turns pipes round."""

    by: Criterion
    negligible: float
    reversing: frozenset[str]


def verdict_on_one(
    instance: str,
    spreads: Mapping[Sample, Spread],
    pairs: Sequence[Pair],
    terms: Terms,
    *,
    tied: bool,
) -> str:
    """The verdict on one instance. `spreads` are best first; `tied` is that all runs are equal."""
    samples, by = list(spreads), terms.by
    if not any(sample.results for sample in samples):
        return f"Every run on {instance} failed."
    named = {sample.label: sample for sample in samples}
    place = f"on {instance}{_by(by)}"

    def win(leader: str, won: Sequence[Pair]) -> str:
        closest = won[0]
        margin = _margin(closest, named[leader], named[closest.second], spreads, by)
        against = f"against {closest.second}, " if len(won) > 1 else ""
        return f"{leader} beats {listed([pair.second for pair in won])} {place}: {against}{margin}"

    if not any(sample.feasible for sample in samples):
        sentence = f"No run found a feasible schedule for {instance}"
    elif len(samples) == 1:
        sentence = _alone(instance, samples[0], spreads[samples[0]], by)
    elif tied and not _runs_needed(pairs):
        figure = figure_text(spreads[samples[0]].figures[0], by)
        reached = f"a fitness of {figure}" if by is Criterion.FITNESS else figure
        sentence = f"{listed(list(named))} tie {place}: every run reached {reached}"
    else:
        sentence = _judged(place, list(named), pairs, win, terms.negligible)
    return _qualified(sentence, samples, terms)


def verdict_on_many(
    medians: Sequence[Mapping[str, Figure | None]],
    samples: Sequence[Sample],
    order: Sequence[str],
    pairs: Sequence[Pair],
    terms: Terms,
) -> str:
    """The verdict on the instances that have these `medians`. `order` has the best first."""
    if not any(sample.results for sample in samples):
        return "Every run failed."
    instances, by = len(medians), terms.by
    everywhere = len(samples) == len(order) * instances
    place = f"over {instances} instances" if everywhere else "on the instances they share"
    place += _by(by)

    def leads_in(pair: Pair) -> Leads:
        shared = (each for each in medians if pair.first in each and pair.second in each)
        return leads_of(((m[pair.first], m[pair.second]) for m in shared), by, terms.negligible)

    def win(leader: str, won: Sequence[Pair]) -> str:
        """The rival that the leader is least often ahead of decides how much may be said."""
        closest = min(won, key=lambda pair: len(leads_in(pair).better) / leads_in(pair).instances)
        beaten, leads = [pair.second for pair in won], leads_in(closest)
        sentence = _win_over_many(leader, beaten, place, closest, leads, by)
        return f"{sentence}; {_odds(closest)}" if closest.paired or not leads.better else sentence

    feasible = sum(len(sample.feasible) for sample in samples)
    if not feasible:
        sentence = f"No run found a feasible schedule for any of the {instances} instances"
    elif len(order) == 1:
        runs = f"{feasible:,} of {sum(len(sample.runs) for sample in samples):,} runs"
        sentence = f"{order[0]} found a feasible schedule in {runs} on {instances} instances"
    elif not pairs:
        sentence = "No two algorithms ran on the same instance, so there is nothing to compare"
    else:
        sentence = _judged(place, order, pairs, win, terms.negligible)
    return _qualified(sentence, samples, terms)


def winner_of(pairs: Sequence[Pair], algorithms: int) -> str | None:
    """The algorithm that beats every other."""
    wins = Counter(pair.winner for pair in pairs if pair.winner)
    return next((name for name, count in wins.items() if count == algorithms - 1), None)


def p_text(p: float) -> str:
    """A p-value to two figures, or more where two would round it to the level."""
    return "< 0.0001" if p < 1e-4 else f"{p:.2g}" if f"{p:.2g}" != "0.05" else f"{p:.4f}"


def p_clause(p: float, *, several: bool = False, relation: str = "≤") -> str:
    text = p_text(p)
    if text.startswith("<"):
        return f"p {text}"
    return f"p {relation if several and p < 1 else '='} {text}"


def _by(by: Criterion) -> str:
    return "" if by is Criterion.FITNESS else f" by {by}"


def _qualified(sentence: str, samples: Sequence[Sample], terms: Terms) -> str:
    """The sentence with a clause on any wider problem, unequal effort or failed runs."""
    wider = wider_problem(samples, terms.reversing)
    clauses = [sentence, wider and f"they solve different problems, as {wider}"]
    clauses += effort_clauses(samples)
    if failed := sum(len(sample.failed) for sample in samples):
        whose = listed(list(dict.fromkeys(sample.label for sample in samples if sample.failed)))
        clauses.append(f"{failed:,} {'runs' if failed > 1 else 'run'} of {whose} failed")
    return "; ".join(filter(None, clauses)) + "."


def _judged(
    place: str,
    order: Sequence[str],
    pairs: Sequence[Pair],
    win: Callable[[str, Sequence[Pair]], str],
    negligible: float,
) -> str:
    """What the tests show. `win` words the tests that the leader won, the best rival's first."""
    wins = Counter(pair.winner for pair in pairs)
    leader = max(order, key=lambda name: wins[name])
    won = [pair for pair in pairs if pair.winner == leader]
    won.sort(key=lambda pair: order.index(pair.second))
    threshold = f"{100 * negligible:g} %"
    if won:
        beyond = f" for a lead of over {threshold}" if negligible else ""
        sentence = f"{win(leader, won)} ({_evidence(won, max, '≤')}{beyond})"
        settled = {leader, *(pair.second for pair in won)}
        if rest := [name for name in order if name not in settled]:
            sentence += f", but it is not shown to beat {listed(rest, joiner='or')}"
        return sentence
    if needed := _runs_needed(pairs):
        enough = f"it takes at least {needed} of each"
        return f"There are too few runs to tell {listed(order)} apart {place}: {enough}"
    if negligible:
        reason = f"{listed(order)} are not shown to differ by more than {threshold}"
    elif len(order) == 2 and pairs[0].paired:
        reason = f"{_by_seed(pairs[0].first, pairs[0].paired)}, which chance could explain"
    else:
        reason = f"{listed(order)} differ by no more than chance could explain"
    return f"No winner {place}: {reason} ({_evidence(pairs, min, '≥')})"


def _evidence(pairs: Sequence[Pair], pick: Callable[[list[float]], float], relation: str) -> str:
    p = pick([pair.adjusted_p for pair in pairs])
    clause = p_clause(p, several=len(pairs) > 1, relation=relation)
    if not any(pair.paired for pair in pairs):
        return clause
    if len(pairs) == 1:
        return f"{pairs[0].test} test, {clause}"
    return f"{clause}, paired where only passes differ"


def _runs_needed(pairs: Sequence[Pair]) -> int:
    return max(pair.runs_needed or 0 for pair in pairs)


def _alone(instance: str, sample: Sample, spread: Spread, by: Criterion) -> str:
    found = f"{sample.label} found a feasible schedule for {instance}"
    best = figure_text(spread.figures[0], by)
    counted = by in (Criterion.STOPS, Criterion.INTERFACES)
    if len(sample.runs) == 1:
        return f"{found}, with {f'{best} {by}' if counted else f'a {by} of {best}'}"
    median = "" if spread.median is None else f", median {figure_text(spread.median, by)}"
    return (
        f"{found} in {_share(sample)} runs: {'fewest' if counted else 'best'} {by} {best}{median}"
    )


def _margin(
    pair: Pair, winner: Sample, loser: Sample, spreads: Mapping[Sample, Spread], by: Criterion
) -> str:
    """The plainest figure in which the winner leads; and a sign test's count, on which it rests."""
    ahead, behind, lead = spreads[winner].median, spreads[loser].median, ""
    size = lead_of(ahead, behind, by)
    if ahead is not None and behind is not None and size:
        lead = f"{_median(by)} {figure_text(ahead, by)} against {figure_text(behind, by)}"
        if size < math.inf:
            lead += f", a gain of {percent_figure(size)} %"
    elif len(winner.feasible) * len(loser.runs) > len(loser.feasible) * len(winner.runs):
        lead = f"feasible in {_share(winner)} runs against {_share(loser)}"
    elif by is Criterion.HYPERVOLUME and ahead == behind == 0:
        lead = "both medians are 0, but its runs lie nearer to the best front"
    elif ahead is not None and ahead == behind and not pair.paired:
        lead = f"{_odds(pair)}, though their medians are equal"
    return f"{lead}; {_odds(pair)}" if lead and pair.paired else lead or _odds(pair)


def _win_over_many(
    leader: str, beaten: Sequence[str], place: str, closest: Pair, leads: Leads, by: Criterion
) -> str:
    """Only an algorithm that is ahead on most instances is said to beat another over them all."""
    better, size = len(leads.better), _sizes(leads.better)
    rest = {
        "equal": leads.equal,
        "worse": len(leads.worse),
        "infeasible for both": leads.infeasible,
    }
    others = [f"{word} on {count}" for word, count in rest.items() if count]
    and_others = ", ".join(["", *others[:-1], f"and {others[-1]}"]) if others else ""
    its = f"against {closest.second}, its" if len(beaten) > 1 else "its"
    if 2 * better > leads.instances:
        where = f"{better}" if others else "each"
        medians = f"{its} {_median(by)} is better on {where}{size}{and_others}"
        return f"{leader} beats {listed(beaten)} {place}: {medians}"
    if better and len(beaten) == 1:
        where = f"{better} of {leads.instances} instances"
        size = size and f"{size} in median {by}"
        return f"{leader} is better than {beaten[0]} on {where}{size}{and_others}"
    counts = f"better on only {better}{size}{and_others}" if better else listed(others)
    return f"{leader} leads {listed(beaten)} {place}, though {its} {_median(by)} is {counts}"


def _sizes(leads: Sequence[float]) -> str:
    """Such as `, by 2.0 to 30.1 %`. A lead over an infeasible median has no size."""
    finite = sorted(lead for lead in leads if lead < math.inf)
    if not finite:
        return ""
    least, most = percent_figure(finite[0]), percent_figure(finite[-1])
    if len(finite) < len(leads):
        return f", by {least} % or more"
    return f", by {least} %" if least == most else f", by {least} to {most} %"


def _median(by: Criterion) -> str:
    return "median fitness" if by is Criterion.FITNESS else "median"


def _share(sample: Sample) -> str:
    return f"{len(sample.feasible):,} of {len(sample.runs):,}"


def _odds(pair: Pair) -> str:
    if pair.paired:
        return _by_seed("it", pair.paired)
    percent = min(99, round(100 * pair.effect))
    often = "every time" if pair.effect == 1 else f"{percent} % of the time"
    return f"run against run, it does better {often}"


def _by_seed(who: str, signs: Signs) -> str:
    better, worse = (f"{count:,}" if count else "none" for count in (signs.better, signs.worse))
    runs = f"{better} of {sum(signs):,} runs"
    return f"paired by seed, {who} does better in {runs} and worse in {worse}"
