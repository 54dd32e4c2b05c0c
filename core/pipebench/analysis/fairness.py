"""Whatever makes the effort of algorithms unequal: their budgets, and what they spent beside them."""

from collections.abc import Iterator, Sequence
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
        return f"{self.algorithm} spent {'up to ' * (self.of > 1)}{self.worst.spent} beside {self.worst.allowed}"


def overspenders(samples: Sequence[Sample]) -> list[Overspender]:
    """The algorithms with a run that added more than is tolerated to its budget, the worst first."""
    found = []
    for label in dict.fromkeys(sample.label for sample in samples):
        runs = [run for sample in samples if sample.label == label for run in sample.runs]
        worsts = (max(_excesses(run), default=None) for run in runs)
        if over := [each for each in worsts if each and each.share > TOLERATED]:
            found.append(Overspender(label, len(over), len(runs), max(over)))
    return sorted(found, key=lambda each: -each.worst.share)


def unequal_budgets(samples: Sequence[Sample]) -> list[str]:
    """An algorithm without evaluations cannot share a budget of them, so it is only held to the others' time."""
    unequal: dict[str, None] = {}
    firsts = (sample.runs[0] for sample in samples)
    for alike in group(firsts, lambda run: run.instance.digest).values():
        timed = {run.budget for run in alike if run.result and run.result.evaluations is None}
        counted = {run.budget for run in alike if run.result and run.result.evaluations is not None}
        if len(counted) > 1 or len({budget.seconds for budget in timed | counted} - {None}) > 1:
            unequal |= dict.fromkeys(str(run.budget) for run in alike)
    return list(unequal)


def effort_clauses(samples: Sequence[Sample]) -> Iterator[str]:
    """For the verdict's own sentence."""
    if unequal_budgets(samples):
        yield "the budgets differ"
    if found := overspenders(samples):
        worst, *rest = found
        others = f", and {listed([each.algorithm for each in rest])} overspent too" if rest else ""
        yield f"{'the effort differs: ' * (len({sample.label for sample in samples}) > 1)}{worst}{others}"


def effort_warnings(samples: Sequence[Sample]) -> Iterator[str]:
    if budgets := unequal_budgets(samples):
        yield f"The budgets differ ({'; '.join(budgets)}), so this is not a comparison at equal effort."
    for each in overspenders(samples):
        how_often = (
            f"which is over {100 * TOLERATED:g} % more, in {each.runs:,} of {each.of:,} runs"
        )
        yield f"{each}, {how_often}. With --charge-all, the one budget pays for passes and for a plugin's own scoring."


def _excesses(run: Run) -> Iterator[Excess]:
    """Under a time limit alone, a plugin's own scoring is paid for in time."""
    if (result := run.result) is None:
        return
    budget, evaluations, seconds = (
        run.budget,
        result.pass_evaluations + result.extra_evaluations,
        result.pass_seconds,
    )
    if budget.evaluations:
        evaluations -= budget.charge_all * (budget.evaluations - (result.evaluations or 0))
        if evaluations > 0:
            allowed = f"its budget of {budget.evaluations:,}"
            yield Excess(evaluations / budget.evaluations, f"{evaluations:,} evaluations", allowed)
    if budget.seconds:
        seconds -= budget.charge_all * max(0.0, budget.seconds - result.seconds)
        yield Excess(
            seconds / budget.seconds,
            f"{seconds:.3g} s in passes",
            f"its budget of {budget.seconds:g} s",
        )
    elif (
        seconds > max(result.seconds, _NOTICEABLE_SECONDS) and not result.pass_evaluations
    ):  # such as an exact solver
        yield Excess(
            1.0, f"{seconds:.3g} s in passes that count no evaluations", f"its budget of {budget}"
        )
