"""Which known result a run is measured against, and whether it beats it."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from pipebench.analysis.fronts import KnownFrontScale, points_of, trade_off_of
from pipebench.analysis.sample import Sample, keeps_directions
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.instances.catalog import known_results
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.plugin_system.registry import PluginSources
from pipebench.search.result import Result


class NewRecord(NamedTuple):
    """A run that beats the best known: of any schedule, or of those with `fixed_directions`."""

    algorithm: str
    run: Run
    fitness: Fraction
    previous: Fraction | None
    fixed_directions: bool


def best_known(
    instance: Instance, known: Sequence[KnownResult], *, fixed_directions: bool
) -> KnownResult | None:
    """The best of the known results; of two that are equal, the one with a bound."""
    eligible = (
        each
        for each in known
        if not fixed_directions or keeps_directions(instance, each.best.schedule)
    )
    return min(
        eligible, key=lambda each: (each.best.score.fitness, each.lower_bound is None), default=None
    )


def known_front(instance: Instance, known: Sequence[KnownResult]) -> KnownResult | None:
    """The known result whose front fixes the scale: the one with fixed directions, if any.

    A front that pumps nothing is passed over: it encloses no hypervolume to take a share of.
    """
    fronts = [each for each in known if any(point.score.volume for point in each.front)]
    return best_known(instance, fronts, fixed_directions=True) or best_known(
        instance, fronts, fixed_directions=False
    )


def new_records(
    instance: Instance, known: Sequence[KnownResult], samples: Sequence[Sample]
) -> Iterator[NewRecord]:
    """The best run that kept the directions, and the best that did not, if they set records."""
    to_beat = None
    for fixed in (True, False) if known else ():
        standing = best_known(instance, known, fixed_directions=fixed)
        previous = standing.best.score.fitness if standing else None
        to_beat = min((each for each in (previous, to_beat) if each is not None), default=None)
        record = None
        for sample in samples:
            for run, best in zip(sample.runs, sample.feasible, strict=False):
                if to_beat is not None and best.score.fitness >= to_beat:
                    break
                if keeps_directions(instance, best.schedule) == fixed:
                    to_beat = best.score.fitness
                    record = NewRecord(sample.label, run, to_beat, previous, fixed)
        if record:
            yield record


def share_on_known_front(instance: Instance, plugins: PluginSources) -> Callable[[Result], float]:
    """Gives a result's share of the hypervolume of the instance's known front."""
    if (known := known_front(instance, known_results(instance, plugins))) is None:
        raise InputError(
            f"tuning by hypervolume needs a known front for its scale, and {instance.name} has none"
        )
    frame = KnownFrontScale(points_of(known.front))
    return lambda result: frame.measure(points_of(trade_off_of(result))).hypervolume
