"""What happened, lot by lot and level by level, when a schedule was played."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.stocks import stocks_of


class Transfer(NamedTuple):
    """One lot of `product`, pumped in against `ahead` at `source`, which pushed `delivered` out at `target`."""

    period: int
    backward: bool
    product: str
    ahead: str
    delivered: str
    source: str
    target: str


@dataclass(frozen=True, eq=False)
class History:
    """`transfers` holds each pipe's lots in order. Periods count from 0; time 0 is the start and time `t + 1` the
    end of period `t`.
    """

    instance: Instance
    transfers: tuple[tuple[Transfer, ...], ...]
    _levels: NDArray[Any]

    def levels_at(self, times: Sequence[int]) -> list[list[Fraction]]:
        """Every tank's levels at these times, in the order of `Instance.all_tanks`."""
        unit, rows = (
            stocks_of(self.instance).unit,
            self._levels[:, [time - 1 for time in times]].tolist(),
        )
        return [
            [level * unit if time else tank.opening for time, level in zip(times, row, strict=True)]
            for tank, row in zip(self.instance.all_tanks, rows, strict=True)
        ]

    def levels(self, area: str, product: str) -> list[Fraction]:
        """A tank's level at every time, the opening stock first."""
        tank, unit = self.instance.tank_index(area, product), stocks_of(self.instance).unit
        return [
            self.instance.all_tanks[tank].opening,
            *(level * unit for level in self._levels[tank].tolist()),
        ]

    def linefill(self, pipe: int, time: int) -> tuple[str, ...]:
        """The product in each segment of the pipe with this index, from its origin end."""
        line = list(self.instance.pipes[pipe].linefill)
        for transfer in self.transfers[pipe]:
            if transfer.period < time:
                line = (
                    [*line[1:], transfer.product]
                    if transfer.backward
                    else [transfer.product, *line[:-1]]
                )
        return tuple(line)
