"""Runs as tables, headings first. The columns `instance`, `algorithm` and `seed` join them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple
from functools import partial

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.analysis.fronts import archive_of, front_of
from pipebench.experiment.run import Run
from pipebench.instances.features import Features
from pipebench.model.known import Solution
from pipebench.report.documents import SCORE_KEYS, score_to_json
from pipebench.search.problem import Improvement
from pipebench.search.result import Result

Rows = Iterator[Sequence[object]]

_IDENTITY = ("instance", "algorithm", "run", "seed")
_OF_RESULT = ("evaluations", "seconds", "pass_evaluations", "pass_seconds", "lower_bound", "status")
_OF_RUN = ("error", "master_seed", "resolved", "simulator", "code")
_OF_BUDGET = ("budget_evaluations", "budget_seconds", "charge_all")
_RUN_COLUMNS = (
    *(*SCORE_KEYS, *_OF_RESULT, "bound_assumes", *_OF_RUN, *_OF_BUDGET),
    *("spec", "extra_evaluations", "hypervolume_share", "warnings"),
    *("cpu_seconds", "processor", "source", *Features._fields),
)


def _run_rows(comparison: Comparison) -> Rows:
    yield *_IDENTITY, *_RUN_COLUMNS
    for identity, contest, run in _listed(comparison):
        cells = {key: getattr(run, key) for key in _OF_RUN}
        cells |= zip(_OF_BUDGET, astuple(run.budget), strict=True)
        cells |= {"spec": run.algorithm, "hypervolume_share": contest.share(run)}
        cells |= {"source": run.source, "processor": run.versions.get("processor")}
        cells |= contest.features._asdict()
        if result := run.result:
            cells |= score_to_json(result.best.score)
            own = (*_OF_RESULT, "extra_evaluations", "cpu_seconds")
            cells |= {key: getattr(result, key) for key in own}
            cells |= {
                "bound_assumes": "; ".join(result.bound_assumes),
                "warnings": " ".join(result.warnings),
            }
        if not run.timed:
            cells |= dict.fromkeys(("seconds", "pass_seconds"))
        yield *identity, *map(cells.get, _RUN_COLUMNS)


def _trace_rows(comparison: Comparison) -> Rows:
    yield *_IDENTITY, *Improvement._fields
    for identity, _, run in _listed(comparison):
        if result := run.result:
            for evaluations, seconds, *rest in result.improvements:
                counted = None if result.evaluations is None else evaluations
                yield *identity, counted, seconds if run.timed else None, *rest


def _point_rows(
    points_in: Callable[[Result | None], Iterable[Solution]], comparison: Comparison
) -> Rows:
    yield *_IDENTITY, *SCORE_KEYS
    for identity, _, run in _listed(comparison):
        yield from (
            (*identity, *score_to_json(point.score).values()) for point in points_in(run.result)
        )


def _series_rows(comparison: Comparison) -> Rows:
    yield *_IDENTITY, "series", "evaluations", "value"
    for identity, _, run in _listed(comparison):
        for name, records in run.result.series.items() if run.result else ():
            yield from ((*identity, name, *record) for record in records)


def _listed(comparison: Comparison) -> Iterator[tuple[tuple[object, ...], Contest, Run]]:
    """Each run, after its values in the columns of `_IDENTITY` and its instance's contest."""
    for contest in comparison.contests:
        for sample in contest.samples:
            for run in sorted(sample.runs, key=lambda run: (run.master_seed, run.number)):
                yield (contest.label, sample.label, run.number, run.seed), contest, run


TABLES: dict[str, Callable[[Comparison], Rows]] = {
    "runs": _run_rows,
    "traces": _trace_rows,
    "fronts": partial(_point_rows, front_of),
    "archives": partial(_point_rows, archive_of),
    "series": _series_rows,
}
