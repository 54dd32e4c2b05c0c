"""Sorting runs into those that may be pooled, and saying where they differ."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from pipebench.experiment.run import Run

K = TypeVar("K", bound=Hashable)

_DIGEST = 8
_DIFFERENCES: dict[str, Callable[[Run], str]] = {
    "budgets": lambda run: str(run.budget),
    "code": lambda run: f"code {run.code[:_DIGEST]}",
    "simulators": lambda run: run.simulator,
}


def group(runs: Iterable[Run], key: Callable[[Run], K]) -> dict[K, list[Run]]:
    """In order of first appearance."""
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def variant(run: Run) -> Hashable:
    """Runs on one instance are pooled only if they agree in this, however their SPEC was spelt."""
    return run.resolved, run.budget, run.code, run.simulator


def distinct(runs: Iterable[Run]) -> list[Run]:
    """A run that is stored twice counts once: as finished, if it failed only once."""
    copies = group(runs, lambda run: (run.instance.digest, variant(run), run.seed))
    return [min(each, key=lambda run: run.result is None) for each in copies.values()]


def label_instances(runs: Sequence[Run]) -> tuple[dict[str, str], list[str]]:
    """A label for each instance's digest, and warnings."""
    labels, warnings = {}, []
    firsts = [each[0] for each in group(runs, lambda run: run.instance.digest).values()]
    for name, namesakes in group(firsts, lambda run: run.instance.name).items():
        for run in namesakes:
            digest = run.instance.digest
            labels[digest] = f"{name} [{digest[:_DIGEST]}]" if len(namesakes) > 1 else name
        if len(namesakes) > 1:
            warnings.append(f"{len(namesakes)} different instances are named {name}; they are kept apart.")
    for digest, alike in group(runs, lambda run: run.instance.digest).items():
        if len(names := group(alike, lambda run: run.instance.name)) > 1:
            warnings.append(f"{listed(list(names))} are the same instance, shown as {labels[digest]}.")
    return labels, warnings


def label_algorithms(runs: Sequence[Run]) -> tuple[dict[Hashable, str], list[str]]:
    """A label for each `variant`, in order of first appearance, and warnings."""
    firsts = [each[0] for each in group(runs, variant).values()]
    spelling = {resolved: each[0].algorithm for resolved, each in group(firsts, lambda run: run.resolved).items()}
    labels = {variant(run): spelling[run.resolved] for run in firsts}
    warnings = []
    for spec, namesakes in group(firsts, lambda run: spelling[run.resolved]).items():
        if len(namesakes) > 1:
            differing = {what: show for what, show in _DIFFERENCES.items() if len(set(map(show, namesakes))) > 1}
            marks = [", ".join(show(run) for show in differing.values()) for run in namesakes]
            for number, (run, mark) in enumerate(zip(namesakes, marks, strict=True), 1):
                labels[variant(run)] += f" [{mark if marks.count(mark) == 1 else f'{mark} #{number}'.strip()}]"
            causes = listed(list(differing) or ["defaults"])
            newest = _newest([run for run in runs if spelling[run.resolved] == spec])
            latest = f", and the latest is {labels[variant(newest)]}" if newest and "code" in differing else ""
            warnings.append(f"{spec} ran with different {causes}; they are kept apart{latest}.")
    for key, alike in group(runs, variant).items():
        if len(spellings := group(alike, lambda run: run.algorithm)) > 1:
            warnings.append(f"{listed(list(spellings))} are the same setting, shown as {labels[key]}.")
        if changed := _changed_libraries(alike):
            warnings.append(f"The runs of {labels[key]} are pooled, though their versions of {listed(changed)} differ.")
    return labels, [*warnings, *_unequal_budgets(runs)]


def listed(names: Sequence[str], most: int = 4, joiner: str = "and") -> str:
    """`a, b and c`; past `most` names, the first few and a count."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} others"] if len(names) > most else names
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else shown[0]


def _newest(runs: Sequence[Run]) -> Run | None:
    dated = {run.finished: run for run in runs if run.finished}
    return dated[max(dated)] if dated else None


def _changed_libraries(runs: Sequence[Run]) -> list[str]:
    versions = Counter(name for name, _ in {version for run in runs for version in run.versions.items()})
    return sorted(name for name, count in versions.items() if count > 1 and name != "system")


def _unequal_budgets(runs: Sequence[Run]) -> Iterator[str]:
    """An algorithm without evaluations cannot share a budget of them, so it is only held to the others' time."""
    unequal: dict[str, None] = {}
    for alike in group(runs, lambda run: run.instance.digest).values():
        timed = {run.budget for run in alike if run.result and run.result.evaluations is None}
        counted = {run.budget for run in alike if run.result and run.result.evaluations is not None}
        if len(counted) > 1 or len({budget.seconds for budget in timed | counted} - {None}) > 1:
            unequal |= dict.fromkeys(str(run.budget) for run in alike)
    if unequal:
        yield f"The budgets differ ({'; '.join(unequal)}), so this is not a comparison at equal effort."
