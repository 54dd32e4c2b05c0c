from dataclasses import dataclass

import pipebench

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Generated networks of four pipes."""

    def names(self) -> list[str]:
        return [f"example-{seed}" for seed in (1, 2, 3)]

    def groups(self) -> dict[str, list[str]]:
        return {"example": self.names()}

    def load(self, name: str) -> pipebench.Instance:
        instance, _ = pipebench.generate_instance(int(name.rpartition("-")[2]), pipes=4, name=name)
        return instance


@pipebench.hookimpl
def pipebench_instance_sources() -> dict[str, type[pipebench.InstanceSource]]:
    return {"example": Example}
