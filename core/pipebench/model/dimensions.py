"""A pipe as either model pumps it."""

from pipebench.model.instance import Instance
from pipebench.model.network import Dimensions, Pipe


def dimensions_of(instance: Instance, pipe: Pipe) -> Dimensions:
    """The volume, rates and contents that count; with lots, those of the pipe's segments."""
    if instance.by_volume and pipe.dimensions:
        return pipe.dimensions
    return pipe.segment_dimensions(instance.period_hours)
