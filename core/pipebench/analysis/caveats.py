"""The warnings of a comparison whose runs have been sorted into samples."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pipebench.analysis.contest import Contest
from pipebench.analysis.fairness import effort_warnings, wider_problem
from pipebench.analysis.grouping import listed
from pipebench.analysis.sample import Sample
from pipebench.model.criterion import Criterion
from pipebench.search.archive import DEFAULT_OBJECTIVES

_MOST_WARNINGS = 3  # that one algorithm's runs bring with them


def caveats(contests: Sequence[Contest]) -> Iterator[str]:
    samples = [sample for contest in contests for sample in contest.samples]
    yield from (*effort_warnings(samples), *_own_warnings(samples))
    if wider := wider_problem(samples, contests[0].reversing):
        yield f"As {wider}, each gap is to the best of the algorithm's own kind."
    if contests[0].by is Criterion.HYPERVOLUME:
        yield from _about_archives(samples)
    algorithms = len({sample.label for sample in samples})
    if partly := [contest.label for contest in contests if len(contest.samples) < algorithms]:
        yield f"Not every algorithm ran on {listed(partly)}, which mean ranks leave out."


def _own_warnings(samples: Sequence[Sample]) -> Iterator[str]:
    said: dict[str, dict[str, None]] = defaultdict(dict)
    for sample in samples:
        said[sample.label] |= {
            warning: None for result in sample.results for warning in result.warnings
        }
    for label, warnings in said.items():
        yield from list(warnings)[:_MOST_WARNINGS]
        if more := list(warnings)[_MOST_WARNINGS:]:
            yield f"{label} has {len(more):,} more warnings; export --runs lists each."


def _about_archives(samples: Sequence[Sample]) -> Iterator[str]:
    """Whose hypervolume may be understated beside the others'."""
    results = [(sample.label, result) for sample in samples for result in sample.results]
    without = list(dict.fromkeys(label for label, result in results if result.archive is None))
    if without and any(result.archive is not None for _, result in results):
        names = listed(without)
        yield f"Runs of {names} were stored without an archive, so only their fronts count."
    for label, objectives in {sample.label: sample.objectives for sample in samples}.items():
        if not set(DEFAULT_OBJECTIVES) <= set(objectives):
            kept = f"{label} keeps points by {listed(objectives)}"
            yield f"Hypervolume is in interfaces and volume, but {kept}."
