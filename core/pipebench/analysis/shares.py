"""A run's hypervolume by itself, on a scale that no other run moves."""

from collections.abc import Callable

from pipebench.analysis.fronts import KnownFrontScale, points_of, trade_off_of
from pipebench.analysis.reference import known_front
from pipebench.errors import InputError
from pipebench.instances.catalog import known_results
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources
from pipebench.search.result import Result


def share_on_known_front(instance: Instance, plugins: PluginSources) -> Callable[[Result], float]:
    """Gives a result's share of the hypervolume of the instance's known front."""
    if (known := known_front(instance, known_results(instance, plugins))) is None:
        raise InputError(
            f"tuning by hypervolume needs a known front for its scale, and {instance.name} has none"
        )
    frame = KnownFrontScale(points_of(known.front))
    return lambda result: frame.measure(points_of(trade_off_of(result))).hypervolume
