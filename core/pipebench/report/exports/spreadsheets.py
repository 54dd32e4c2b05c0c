"""Runs, their traces and their fronts as rows for CSV. `instance`, `algorithm` and `seed` join the three."""

from collections.abc import Iterator, Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.fronts import front_of
from pipebench.experiment.run import Run
from pipebench.report.documents import SCORE_KEYS, score_to_json
from pipebench.search.problem import Improvement

_IDENTITY = ("instance", "algorithm", "run", "seed")
_OF_RESULT = ("evaluations", "seconds", "pass_evaluations", "pass_seconds", "lower_bound", "status")
_OF_RUN = ("error", "master_seed", "resolved", "simulator", "code")


def run_rows(comparison: Comparison) -> Iterator[Sequence[object]]:
    yield *_IDENTITY, *SCORE_KEYS, *_OF_RESULT, "bound_assumes", *_OF_RUN, "budget_evaluations", "budget_seconds"
    for identity, run in _identified(comparison):
        figures: list[object] = [None] * (len(SCORE_KEYS) + len(_OF_RESULT) + 1)
        if result := run.result:
            figures = [*score_to_json(result.best.score).values(), *(getattr(result, key) for key in _OF_RESULT)]
            figures.append("; ".join(result.bound_assumes))
        yield *identity, *figures, *(getattr(run, key) for key in _OF_RUN), run.budget.evaluations, run.budget.seconds


def trace_rows(comparison: Comparison) -> Iterator[Sequence[object]]:
    yield *_IDENTITY, *Improvement._fields
    for identity, run in _identified(comparison):
        if result := run.result:
            for evaluations, *rest in result.improvements:
                yield *identity, None if result.evaluations is None else evaluations, *rest


def front_rows(comparison: Comparison) -> Iterator[Sequence[object]]:
    yield *_IDENTITY, *SCORE_KEYS
    for identity, run in _identified(comparison):
        yield from ((*identity, *score_to_json(point.score).values()) for point in front_of(run.result))


def _identified(comparison: Comparison) -> Iterator[tuple[tuple[object, ...], Run]]:
    for contest in comparison.contests:
        for sample in contest.samples:
            for run in sorted(sample.runs, key=lambda run: (run.master_seed, run.number)):
                yield (contest.label, sample.label, run.number, run.seed), run
