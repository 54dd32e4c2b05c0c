"""What `pipebench solve` can say about its result, in sentences."""

from collections.abc import Iterator, Sequence

from pipebench.model.known import KnownResult
from pipebench.model.numbers import readable
from pipebench.report.front import front_sentences
from pipebench.search.result import Result


def gap(result: Result) -> float | None:
    """How much of a feasible schedule's fitness is not covered by the lower bound."""
    score = result.best.score
    if result.lower_bound is None or not score.feasible:
        return None
    return (
        float((score.fitness - result.lower_bound) / abs(score.fitness)) if score.fitness else 0.0
    )


def findings(
    result: Result, known: Sequence[KnownResult], obstacles: Sequence[str]
) -> Iterator[str]:
    """The status first. `obstacles` are the reasons for infeasibility that the instance alone shows."""
    assumed = " and ".join(result.bound_assumes)
    assuming = assumed and f", assuming {assumed}"
    fitness, after = readable(result.best.score.fitness), f"after {result.seconds:.1f} s"
    if result.status == "infeasible":
        none = f"Assuming {assumed}, no" if assumed else "No"
        yield f"{none} schedule is feasible: that is proved. The one shown is the least violated that was found."
    elif not result.best.score.feasible:
        yield f"Nothing feasible was found {after}, but it is not proved that nothing is. More --seconds may tell."
    elif result.status == "optimal":
        yield f"Fitness {fitness} is proved optimal{assuming}: lower bound {fitness}, gap 0 %, {after}."
    elif result.lower_bound is None:
        yield f"Fitness {fitness} is the best found {after}. There is no lower bound, so the gap is unknown."
    else:
        bound = f"Lower bound {readable(result.lower_bound)}{assuming}"
        yield f"Fitness {fitness} is the best found {after}. {bound}: gap {100 * (gap(result) or 0):.3g} %."
    yield from front_sentences(result)
    yield from filter(None, [result.note, *obstacles])
    if known and result.best.score.feasible:
        record = min(each.best.score.fitness for each in known)
        if result.best.score.fitness < record:
            yield f"This sets a record: the best known was {readable(record)}."
        elif result.best.score.fitness > record:
            yield f"The best known is {readable(record)}."
