"""What runs can be judged by."""

from enum import StrEnum

from pipebench.errors import InputError, unknown


class Criterion(StrEnum):
    """A figure of each run's best schedule, or the hypervolume of its front."""

    FITNESS = "fitness"
    STOPS = "stops"
    INTERFACES = "interfaces"
    VOLUME = "volume"
    HYPERVOLUME = "hypervolume"

    @classmethod
    def named(cls, name: object) -> "Criterion":
        if name not in list(cls):
            raise InputError(f"by: {unknown('criterion', str(name), list(map(str, cls)))}")
        return cls(str(name))
