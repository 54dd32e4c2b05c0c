from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pipebench
from pipebench import Instance, Replay
from pipebench.rules import Check, PluginRule

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example(PluginRule):
    """A pipe may pump only so many lots without a pause. Each further one is a breach."""

    key = "example"

    lots: int = 12
    pipe: str | None = None

    def findings(self, replay: Replay) -> Iterator[Any]:
        for pipe, transfers in zip(replay.instance.pipes, replay.transfers, strict=True):
            busy = {lot.period for lot in transfers}
            for period in sorted(busy) if self.pipe in (None, pipe.name) else ():
                if busy.issuperset(range(period - self.lots, period)):
                    yield self.breach(
                        period, f"it has pumped {self.lots} lots without a pause", pipe=pipe.name
                    )

    # These two methods are optional. They say the same in compiled code, which is far faster.

    def checks(self, instance: Instance) -> Iterator[Check]:
        for index, pipe in enumerate(instance.pipes):
            if self.pipe in (None, pipe.name):
                yield Check([index, self.lots], pipes=[index])

    @staticmethod
    def count(numbers: Any, trace: Any) -> float:
        in_a_row = breaches = 0
        for lot in trace.pumped[int(numbers[0])]:
            in_a_row = in_a_row + 1 if lot else 0
            breaches += in_a_row > numbers[1]
        return breaches


@pipebench.hookimpl
def pipebench_rules() -> dict[str, type[PluginRule]]:
    return {"example": Example}
