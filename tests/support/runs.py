"""Made-up runs, whose figures a test chooses."""

from dataclasses import replace
from fractions import Fraction

from pipebench import Budget, KnownResult, Result, Run, Schedule, Score, Solution
from pipebench.analysis.comparison import compare_against
from pipebench.experiment.storing.store import Store
from pipebench.model.criterion import Criterion
from pipebench.search.problem import Improvement
from tests.support.networks import one_pipe

FORWARD = Schedule(((1, 1, 0, 0, 0, 0),))
REVERSED = Schedule(((1, 1, 0, 0, 0, 0),), (1,))


def named(name, variant=0):
    """Instances of different variants are different problems."""
    return replace(one_pipe(period_hours=4 + variant), name=name)


SMALL = named("small")


def solution(fitness, *, feasible=True, interfaces=0, volume=None, stops=1, schedule=FORWARD):
    volume = Fraction(fitness if volume is None else volume)
    return Solution(
        schedule, Score(Fraction(fitness), volume, interfaces, Fraction(not feasible), stops)
    )


def point(interfaces, volume, **options):
    return solution(10**5 * interfaces + volume, interfaces=interfaces, volume=volume, **options)


def infeasible(fitness, **options):
    return solution(fitness, feasible=False, **options)


def result(best, *, trace=None, front=None, **fields):
    """`trace` has (evaluations, seconds, fitness, feasible); by default the best is half-way."""
    best = best if isinstance(best, Solution) else solution(best)
    trace = trace or [(500, 0.5, float(best.score.fitness), best.score.feasible)]
    fields = {"evaluations": 1000, "seconds": 1.0, **fields}
    return Result(best, front, improvements=tuple(Improvement(*step) for step in trace), **fields)


def front(*points):
    solutions = tuple(point(*each) for each in points)
    return result(min(solutions, key=lambda each: each.score.fitness), front=solutions)


def archived(*points, **fields):
    """A run that came upon these points, and returned no front."""
    solutions = tuple(point(*each) for each in points)
    return result(min(solutions, key=lambda each: each.score.fitness), archive=solutions, **fields)


def runs_of(algorithm, outcomes, instance=SMALL, *, master_seed=0, **fields):
    """A run for each outcome: a fitness, a `Solution`, a `Result`, or the text of an error."""
    fields = {
        "resolved": algorithm,
        "simulator": "compiled",
        "code": "c0de",
        "budget": Budget(1000),
        **fields,
    }
    return [
        Run(
            instance=instance,
            algorithm=algorithm,
            master_seed=master_seed,
            number=number,
            seed=1000 * master_seed + number,
            **{"versions": {"numpy": "2.0"}, **fields},
            **_outcome(outcome),
        )
        for number, outcome in enumerate(outcomes, 1)
    ]


def known(kind, fitness, **options):
    return KnownResult(kind, solution(fitness, **options))


def known_front(*points, kind="fixed-directions", **options):
    solutions = tuple(point(*each, **options) for each in points)
    return KnownResult(kind, solutions[0], solutions)


def compared(*groups, known=(), by="fitness", **terms):
    runs = [run for group in groups for run in group]
    return compare_against(runs, lambda _: known, Criterion(by), **terms)


def stored(folder, *groups):
    with Store(folder) as store:
        store.add([run for group in groups for run in group])
    return folder


def _outcome(outcome):
    if isinstance(outcome, str):
        return {"error": outcome}
    return {"result": outcome if isinstance(outcome, Result) else result(outcome)}
