from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pipebench
from pipebench import InputError, Instance, Schedule

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """A line of product numbers for each pipe, negative for a lot that goes backward."""

    def write_schedule(self, schedule: Schedule, instance: Instance) -> str:
        return "".join(" ".join(map(str, row)) + "\n" for row in schedule.to_array())

    def read_schedule(self, path: Path, instance: Instance) -> Schedule:
        rows = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
        allowed = {str(lot) for lot in range(-len(instance.products), len(instance.products) + 1)}
        for number, row in enumerate(rows, 1):
            if len(row) != instance.periods or not set(row) <= allowed:
                raise InputError(f"line {number}: expected {instance.periods} product numbers")
        if len(rows) != len(instance.pipes):
            raise InputError(f"expected a line for each of the {len(instance.pipes)} pipes")
        return Schedule.from_array(np.array(rows, np.int8))


@pipebench.hookimpl
def pipebench_formats() -> dict[str, type]:
    return {"example": Example}  # the name is the files' suffix
