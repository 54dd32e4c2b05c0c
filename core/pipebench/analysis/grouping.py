"""Sorting runs into those that may be pooled, and saying where they differ."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from pipebench.experiment.run import Run
from pipebench.plugin_system.spec import with_label

K = TypeVar("K", bound=Hashable)

_DIGEST = 8
_DIFFERENCES: dict[str, Callable[[Run], str]] = {
    "SPECs": lambda run: run.algorithm,
    "budgets": lambda run: str(run.budget),
    "code": lambda run: f"code {run.code[:_DIGEST]}",
    "simulators": lambda run: run.simulator,
}


def group(runs: Iterable[Run], key: Callable[[Run], K]) -> dict[K, list[Run]]:
    """The runs under each key, in order of first appearance."""
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(groups)


def variant(run: Run) -> Hashable:
    """What runs on one instance must share to be pooled, however their SPEC was spelt."""
    return run.resolved, run.budget, run.code, run.simulator


def distinct(runs: Iterable[Run]) -> tuple[list[Run], list[str]]:
    """Each run once, as its first finished copy; and warnings where copies disagree."""
    copies = group(runs, lambda run: (run.instance.digest, variant(run), run.seed)).values()
    kept = [min(each, key=lambda run: run.result is None) for each in copies]
    disputed = [each[0] for each in copies if len(each) > 1 and _disagree(each)]
    return kept, [_two_results(alike) for alike in group(disputed, variant).values()]


def label_instances(runs: Sequence[Run]) -> tuple[dict[str, str], list[str]]:
    """A label for each instance's digest, and warnings."""
    labels, warnings = {}, []
    firsts = [each[0] for each in group(runs, lambda run: run.instance.digest).values()]
    for name, namesakes in group(firsts, lambda run: run.instance.name).items():
        for run in namesakes:
            digest = run.instance.digest
            labels[digest] = f"{name} [{digest[:_DIGEST]}]" if len(namesakes) > 1 else name
        if len(namesakes) > 1:
            warnings.append(
                f"{len(namesakes)} different instances are named {name}; they are kept apart."
            )
    for digest, alike in group(runs, lambda run: run.instance.digest).items():
        if len(names := group(alike, lambda run: run.instance.name)) > 1:
            warnings.append(
                f"{listed(list(names))} are the same instance, shown as {labels[digest]}."
            )
    return labels, warnings


def label_algorithms(runs: Sequence[Run]) -> tuple[dict[Hashable, str], list[str]]:
    """A label for each `variant`, in order of first appearance, and warnings."""
    variants = group(runs, variant)
    spelling = {
        resolved: next((run.label for run in alike if run.label), alike[0].algorithm)
        for resolved, alike in group(runs, lambda run: run.resolved).items()
    }
    labels = {key: spelling[alike[0].resolved] for key, alike in variants.items()}
    firsts = [alike[0] for alike in variants.values()]
    warnings = []
    for spec, namesakes in group(firsts, lambda run: spelling[run.resolved]).items():
        if len(namesakes) == 1:
            continue
        causes = [what for what, show in _DIFFERENCES.items() if len(group(namesakes, show)) > 1]
        if len({run.resolved for run in namesakes}) == 1:  # spelt in two ways, but one setting
            causes = [what for what in causes if what != "SPECs"]
        marks = [", ".join(_DIFFERENCES[what](run) for what in causes) for run in namesakes]
        for number, (run, mark) in enumerate(zip(namesakes, marks, strict=True), 1):
            unique = mark if marks.count(mark) == 1 else f"{mark} #{number}".strip()
            labels[variant(run)] += f" [{unique}]"
        warning = f"{spec} ran with different {listed(causes or ['defaults'])}; they are kept apart"
        newest = _newest([run for first in namesakes for run in variants[variant(first)]])
        if newest and "code" in causes:
            warning += f", and the latest is {labels[variant(newest)]}"
        warnings.append(f"{warning}.")
    for key, alike in variants.items():
        label = labels[key]
        spellings = list(group(alike, lambda run: with_label(run.label, run.algorithm)))
        if len(spellings) > 1:
            warnings.append(f"{listed(spellings)} are the same setting, shown as {label}.")
        if changed := _changed_libraries(alike):
            differ = f"their versions of {listed(changed)} differ"
            warnings.append(f"The runs of {label} are pooled, though {differ}.")
    return labels, warnings


def listed(names: Sequence[str], most: int = 4, joiner: str = "and") -> str:
    """`a, b and c`; past `most` names, the first few and a count."""
    shown = [*names[: most - 1], f"{len(names) - most + 1} others"] if len(names) > most else names
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}" if len(shown) > 1 else shown[0]


def _newest(runs: Sequence[Run]) -> Run | None:
    dated = {run.finished: run for run in runs if run.finished}
    return dated[max(dated)] if dated else None


def _changed_libraries(runs: Sequence[Run]) -> list[str]:
    versions = Counter(name for name, _ in {each for run in runs for each in run.versions.items()})
    changed = {name for name, count in versions.items() if count > 1}
    return sorted(changed - {"system", "processor"})


def _disagree(copies: Sequence[Run]) -> bool:
    results = [run.result for run in copies if run.result]
    outcomes = {(result.best, result.front, result.evaluations) for result in results}
    return len(outcomes) > 1 or len({result.archive for result in results} - {None}) > 1


def _two_results(runs: Sequence[Run]) -> str:
    first = runs[0]
    which = f"Run {first.number} of {first.name} on {first.instance.name} has two different results"
    more = f" ({len(runs):,} of its runs do)" if len(runs) > 1 else ""
    state = (
        "Its plugins may keep state from one run to the next, or draw random numbers of their own."
    )
    cause = "A time limit makes a run depend on the machine." if first.budget.seconds else state
    return f"{which}{more}; only one result of each run counts. {cause}"
