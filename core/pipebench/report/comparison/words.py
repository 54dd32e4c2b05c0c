"""How a comparison's figures are written, and the remarks that go with its tables."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pipebench.analysis.anytime import Floats, Target
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.grouping import group, listed
from pipebench.analysis.order import percent_figure
from pipebench.analysis.pairs import Outcome, Pair
from pipebench.analysis.sample import Sample
from pipebench.experiment.run import Source
from pipebench.model.known import KnownResult
from pipebench.model.numbers import readable
from pipebench.report.comparison.section import Section
from pipebench.report.terminal import counted, visible

_BARS = " ▁▂▃▄▅▆▇█"
_CHART_WIDTH = 12
_MOST_REMARKS = 3
_LONGEST_NAME = 14
_TIME_NOTES: dict[Source, str] = {
    "shipped": "Runs of {} came with pipebench, and so have no times.",
    "declared": "The effort of {}, in brackets, is as declared.",
}
MARKS: dict[Outcome, str] = {
    "better": "+",
    "not significant": "≈",
    "worse": "−",
    "too few runs": "?",
}


def percent_text(share: float) -> str:
    """Rounded down, so that a coverage is never overstated."""
    return f"{int(round(1000 * share, 6)) / 10:g} %"


def gap_text(gap: float | None) -> str:
    return "" if gap is None else f"{percent_figure(gap)} %"


def seconds_text(seconds: float | None, sample: Sample | None = None, unit: str = " s") -> str:
    """A time, in brackets if the sample's effort is only declared."""
    if seconds is None:
        return ""
    text = f"{seconds:,.{3 if seconds < 0.1 else 2 if seconds < 10 else 1}f}{unit}"
    return f"({text})" if sample and "declared" in sample.sources else text


def budget_text(comparison: Comparison) -> str:
    """The end of a table's title: the budget, if all algorithms had the same."""
    budget, *others = {sample.runs[0].budget for sample in comparison.samples}
    return "" if others else f", at {budget} a run"


def marks_note(comparison: Comparison, tests: Sequence[Pair]) -> Iterator[str]:
    """What the marks of these tests against the baseline mean."""
    if not tests:
        return
    lead = f" by over {comparison.negligible:g} %" if comparison.negligible else ""
    names = listed(list(dict.fromkeys(pair.test for pair in tests)))
    yield (
        f"Against {comparison.baseline}: + better{lead}, − worse, ≈ not significant ({names} test "
        f"at {percent_text(comparison.level)}, with Holm's correction within each row)."
    )
    if needed := max(pair.runs_needed or 0 for pair in tests):
        yield f"? is too few runs to tell: it takes at least {needed} of each."


def countable(outcomes: Iterable[Counter[Outcome]]) -> bool:
    """Whether wins, ties and losses say anything: not if too few runs left every test undecided."""
    total = sum(outcomes, Counter[Outcome]())
    return bool(total["better"] or total["worse"] or not total["too few runs"])


def too_few_note(comparison: Comparison) -> Iterator[str]:
    """Says so if tests on single instances could not be significant, whatever the results."""
    contests = [c for c in comparison.complete if any(pair.too_few for pair in c.pairs)]
    if contests:
        needed = max(pair.runs_needed or 0 for contest in contests for pair in contest.pairs)
        runs = min(len(sample.runs) for contest in contests for sample in contest.samples)
        yield (
            f"With {counted(runs, 'run')} each, there are too few runs to count wins, ties and "
            f"losses on single instances: {len(comparison.algorithms)} algorithms need {needed}."
        )


def time_notes(comparison: Comparison) -> Iterator[str]:
    """Whose times are missing or declared."""
    for source, note in _TIME_NOTES.items():
        if names := dict.fromkeys(s.label for s in comparison.samples if source in s.sources):
            yield note.format(listed(list(names)))


def processor_notes(comparison: Comparison) -> Iterator[str]:
    """What the times were measured on, for a caption."""
    measured = (run for run in comparison.runs if run.source == "measured")
    if processors := sorted({run.versions.get("processor", "") for run in measured} - {""}):
        yield f"Times are on {listed(processors)}."


def short_names(comparison: Comparison) -> dict[str, str]:
    """Stand-ins for long SPECs, such as `nsga2 #2`."""
    return {
        label: f"{re.split(r'[:+ ]', label)[0][:_LONGEST_NAME]} #{number}"
        for number, label in enumerate(comparison.algorithms, 1)
        if len(label) > _LONGEST_NAME
    }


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
    """The thesis's best, and the best known of each kind of algorithm, under their names."""
    known = (contest.published, *map(contest.reference, contest.samples), contest.best_known)
    return {known_label(contest, each): each for each in known if each}


def known_label(contest: Contest, known: KnownResult) -> str:
    if known.kind == "published":
        return "thesis's best"
    bettered = any(other.best.score.fitness < known.best.score.fitness for other in contest.known)
    return "best known (fixed directions)" if bettered else "best known"


def label_remarks(comparison: Comparison) -> Iterator[str]:
    return (f"{label} = {spec}" for label, spec in comparison.specs.items())


def sentences(comparison: Comparison) -> list[str]:
    """The verdict and every remark, for the head of a document."""
    return [
        comparison.verdict,
        *comparison.warnings,
        *label_remarks(comparison),
        *record_remarks(comparison),
        *algorithm_remarks(comparison),
        *failure_remarks(comparison),
        *processor_notes(comparison),
    ]


def caption_notes(comparison: Comparison, section: Section) -> list[str]:
    """All that a reader needs who sees this table alone."""
    runs = sorted({len(sample.runs) for sample in comparison.samples})
    count = counted(runs[0], "run") if len(runs) == 1 else f"{runs[0]:,} to {runs[-1]:,} runs"
    notes = [f"Each algorithm has {count} on an instance.", *section.notes]
    if "time" in section.headings:
        notes += processor_notes(comparison)
    if failed := sum(len(sample.failed) for sample in comparison.samples):
        notes.append(f"{counted(failed, 'run')} failed.")
    return [*notes, *comparison.warnings]


def one_line(text: str) -> str:
    return visible(" ".join(text.split()))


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
    measured = (each for each in comparison.samples if "declared" not in each.sources)
    uncounted = (each for each in measured if each.results and each.evaluations is None)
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
