"""How a comparison's figures are written, and the remarks that go with its tables."""

from collections.abc import Iterator

import numpy as np

from pipebench.analysis.anytime import Floats, Target
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import group, listed
from pipebench.analysis.sample import Sample
from pipebench.model.known import KnownResult
from pipebench.model.numbers import readable

_BARS = " ▁▂▃▄▅▆▇█"
_CHART_WIDTH = 12
_MOST_REMARKS = 3


def percent_text(share: float) -> str:
    """Rounded down, so that a coverage is never overstated."""
    return f"{int(round(1000 * share, 6)) / 10:g} %"


def gap_text(gap: float | None) -> str:
    """Only a gap of nothing is written as 0."""
    if not gap:
        return "" if gap is None else "0 %"
    if abs(gap) >= 1e-3:
        return f"{100 * gap:,.1f} %"
    return f"{np.format_float_positional(100 * gap, 1, fractional=False)} %"


def seconds_text(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:,.{3 if seconds < 0.1 else 2 if seconds < 10 else 1}f} s"


def count_text(count: float | None) -> str:
    return "" if count is None else f"{count:,.0f}"


def target_text(target: Target) -> str:
    if target.gap is None:
        return "feasible"
    return f"within {percent_text(target.gap)}" if target.gap else "the best"


def sparkline(shares: Floats) -> str:
    """Only a share of 0 is blank, and only one of 1 is a full bar."""
    shown = shares[np.linspace(0, len(shares) - 1, _CHART_WIDTH).round().astype(int)]
    return "".join(
        _BARS[-1] if share == 1 else _BARS[int(np.ceil(share * (len(_BARS) - 2)))]
        for share in shown
    )


def reference_results(contest: Contest) -> dict[str, KnownResult]:
    """The thesis's best and the best known, under their names."""
    return {
        known_label(contest, known): known
        for known in (contest.published, contest.best_known)
        if known
    }


def known_label(contest: Contest, known: KnownResult) -> str:
    if known.kind == "published":
        return "thesis's best"
    bettered = any(other.best.score.fitness < known.best.score.fitness for other in contest.known)
    return "best known (fixed directions)" if bettered else "best known"


def label_remarks(comparison: Comparison) -> Iterator[str]:
    return (f"{label} = {spec}" for label, spec in comparison.specs.items())


def record_remarks(comparison: Comparison) -> Iterator[str]:
    for contest in comparison.contests:
        for algorithm, run, fitness, previous, fixed_directions in contest.records:
            bettered = any(known.best.score.fitness <= fitness for known in contest.known)
            scope = " with fixed directions" if fixed_directions and bettered else ""
            before = (
                "none was known" if previous is None else f"the best known is {readable(previous)}"
            )
            yield (
                f"{algorithm} sets a record on {contest.label}{scope}: {readable(fitness)} "
                f"in run {run.number}, where {before}."
            )


def algorithm_remarks(comparison: Comparison) -> Iterator[str]:
    """Who is compared by time, and what algorithms proved or had to say."""
    uncounted = (each for each in comparison.samples if each.results and each.evaluations is None)
    timed = list(dict.fromkeys(each.label for each in uncounted))
    if timed:
        counts, it_is = ("counts", "it is") if len(timed) == 1 else ("count", "they are")
        yield f"{listed(timed)} {counts} no evaluations, so {it_is} compared by time."
    for contest in comparison.contests:
        for sample in contest.samples:
            for claim in _claims(sample):
                yield f"{sample.label} on {contest.label}: {claim}"


def failure_remarks(comparison: Comparison) -> Iterator[str]:
    """One for each reason, up to a few for each algorithm on each instance."""
    for contest in comparison.contests:
        for sample in contest.samples:
            reasons = list(group(sample.failed, lambda run: run.error).items())
            failed = f"{sample.label} failed on {contest.label}"
            for reason, runs in reasons[:_MOST_REMARKS]:
                numbers = listed([str(run.number) for run in runs], most=6)
                yield f"{failed} in {'runs' if len(runs) > 1 else 'run'} {numbers}: {reason}"
            if more := sum(len(runs) for _, runs in reasons[_MOST_REMARKS:]):
                yield f"{failed} in {more:,} more; export --runs lists each reason."


def _claims(sample: Sample) -> Iterator[str]:
    bounds = [
        (result.lower_bound, result) for result in sample.results if result.lower_bound is not None
    ]
    impossible = next((result for result in sample.results if result.status == "infeasible"), None)
    if impossible:
        yield f"no feasible schedule exists{_assuming(impossible.bound_assumes)}."
    elif bounds:
        bound, result = max(bounds, key=lambda each: each[0])
        proved = result.best.score.feasible and result.best.score.fitness == bound
        claim = (
            f"{readable(bound)} is optimal" if proved else f"no fitness is below {readable(bound)}"
        )
        yield f"{claim}{_assuming(result.bound_assumes)}."
    notes = dict.fromkeys(result.note for result in sample.results if result.note)
    yield from list(notes)[:_MOST_REMARKS]


def _assuming(assumptions: tuple[str, ...]) -> str:
    return f", assuming {listed(assumptions, most=len(assumptions))}" if assumptions else ""
