"""What makes a comparison unfair: unequal budgets, spending beside them, or a wider problem."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from pipebench.analysis.grouping import group, listed
from pipebench.analysis.sample import Sample
from pipebench.experiment.run import Run

TOLERATED = 0.1  # of a budget; the thesis's post-processor adds 0.1 % to the default one
_NOTICEABLE_SECONDS = 1.0  # a shorter time says more about the machine's load than about a pass


class Excess(NamedTuple):
    """What a run spent beside its budget: as a share of it, and in words."""

    share: float
    spent: str
    allowed: str


class Overspender(NamedTuple):
    algorithm: str
    runs: int
    of: int
    worst: Excess

    def __str__(self) -> str:
        spent = f"up to {self.worst.spent}" if self.of > 1 else self.worst.spent
        return f"{self.algorithm} spent {spent} beside {self.worst.allowed}"


def overspenders(samples: Sequence[Sample]) -> list[Overspender]:
    """The algorithms with a run that added more than is tolerated to its budget, worst first."""
    found = []
    for label in dict.fromkeys(sample.label for sample in samples):
        runs = [run for sample in samples if sample.label == label for run in sample.runs]
        worsts = (max(_excesses(run), default=None) for run in runs)
        if over := [each for each in worsts if each and each.share > TOLERATED]:
            found.append(Overspender(label, len(over), len(runs), max(over)))
    return sorted(found, key=lambda each: -each.worst.share)


def unequal_budgets(samples: Sequence[Sample]) -> list[str]:
    """The budgets, if they differ. An algorithm without evaluations is held to time alone."""
    unequal: dict[str, None] = {}
    firsts = (sample.runs[0] for sample in samples)
    for alike in group(firsts, lambda run: run.instance.digest).values():
        timed = {run.budget for run in alike if run.result and run.result.evaluations is None}
        counted = {run.budget for run in alike if run.result and run.result.evaluations is not None}
        if len(counted) > 1 or len({budget.seconds for budget in timed | counted} - {None}) > 1:
            unequal |= dict.fromkeys(str(run.budget) for run in alike)
    return list(unequal)


def effort_clauses(samples: Sequence[Sample]) -> Iterator[str]:
    """The clauses that the verdict gains where effort is unequal."""
    if unequal_budgets(samples):
        yield "the budgets differ"
    if declared := _declared(samples):
        yield f"the effort of {declared} is only declared"
    if found := overspenders(samples):
        worst, *rest = found
        others = f", and {listed([each.algorithm for each in rest])} overspent too" if rest else ""
        alone = len({sample.label for sample in samples}) == 1
        yield f"{worst}{others}" if alone else f"the effort differs: {worst}{others}"


def effort_warnings(samples: Sequence[Sample]) -> Iterator[str]:
    if budgets := "; ".join(unequal_budgets(samples)):
        yield f"The budgets differ ({budgets}), so this is not a comparison at equal effort."
    if declared := _declared(samples):
        yield (
            f"The runs of {declared} come from elsewhere: their schedules were scored here, but "
            "their effort is as declared."
        )
    timed = (run for sample in samples for run in sample.runs if run.budget.seconds)
    if len(processors := {run.versions.get("processor") for run in timed} - {None}) > 1:
        names = listed(sorted(map(str, processors)))
        yield f"Runs under a time limit were made on different processors: {names}."
    for each in overspenders(samples):
        yield (
            f"{each}, which is over {100 * TOLERATED:g} % more, in {each.runs:,} of {each.of:,} "
            "runs. With --charge-all, the one budget pays for passes and for a plugin's own "
            "scoring."
        )


def wider_problem(samples: Sequence[Sample], reversing: Collection[str]) -> str | None:
    """Where only some algorithms turn pipes round, a clause that names them."""
    labels = dict.fromkeys(sample.label for sample in samples if sample.results)
    free = [label for label in labels if label in reversing]
    if len(free) in (0, len(labels)):
        return None
    return f"only {listed(free)} {'reverses' if len(free) == 1 else 'reverse'} pipes"


def _declared(samples: Sequence[Sample]) -> str:
    labels = dict.fromkeys(sample.label for sample in samples if "declared" in sample.sources)
    return listed(list(labels)) if labels else ""


def _excesses(run: Run) -> Iterator[Excess]:
    """What a run spent beside each limit. Under a time limit, own scoring is paid for in time."""
    result, budget = run.result, run.budget
    if result is None:
        return
    evaluations, seconds = result.pass_evaluations + result.extra_evaluations, result.pass_seconds
    if budget.charge_all:  # what the algorithm left over is the passes' to spend
        evaluations -= (budget.evaluations or 0) - (result.evaluations or 0)
        seconds -= max(0.0, (budget.seconds or 0) - result.seconds)
    if budget.evaluations and evaluations > 0:
        allowed = f"its budget of {budget.evaluations:,}"
        yield Excess(evaluations / budget.evaluations, f"{evaluations:,} evaluations", allowed)
    spent = f"{seconds:.3g} s in passes"
    if budget.seconds:
        yield Excess(seconds / budget.seconds, spent, f"its budget of {budget.seconds:g} s")
    elif seconds > max(result.seconds, _NOTICEABLE_SECONDS) and not result.pass_evaluations:
        yield Excess(1.0, f"{spent} that count no evaluations", f"its budget of {budget}")
