"""The axes of charts, with a few round ticks: for fitness or effort, and along the horizon."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from pipebench.formats.schedules.days import day_name
from pipebench.model.instance import Instance
from pipebench.report.figures.chart import add_boxes, add_grid, add_line, add_ticks, inches_of
from pipebench.report.palette import MUTED

# The multiples of each power of ten that get a tick, up to so many decades spanned.
_MULTIPLES = ((1.1, (1, 2, 3, 5)), (2, (1, 2, 5)), (3, (1, 3)), (math.inf, (1,)))
_LEAST_APART = 0.04  # of the axis, about the size of a marker
_SUFFIXES = {0: "", 1: "k", 2: "M", 3: "G", 4: "T"}
# For a horizon past so many hours: the unit of the marks in hours, and the round steps in it.
_ROUND_TIMES: tuple[tuple[int, float, list[float]], ...] = (
    (48, 24, [1, 2, 3, 5, 10]),
    (6, 1, [1, 1.2, 2, 2.4, 3, 6, 10]),
    (0, 1 / 60, [1, 1.2, 1.5, 3, 6, 10]),
)


@dataclass(frozen=True)
class Scale:
    """Places values along an axis: by their logarithm where they span a factor of five or more."""

    low: float
    high: float
    linear: bool = False

    @classmethod
    def spanning(cls, values: Iterable[float]) -> "Scale":
        finite = [float(value) for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        # A narrower span would need ticks of many digits.
        slack = 0 if high - low > abs(high) / 10**4 else abs(high) / 10**4 or 1
        return cls(low - slack, high + slack)

    @property
    def logarithmic(self) -> bool:
        return not self.linear and self.low > 0 and self.high >= 5 * self.low

    def __call__(self, values: ArrayLike) -> NDArray[np.float64]:
        numbers = np.asarray(values, float)
        return np.log10(numbers) if self.logarithmic else numbers

    def limits(self) -> tuple[float, float]:
        low, high = self([self.low, self.high])
        return low - (high - low) / 20, high + (high - low) / 20

    def draw(self, axes: Axes, side: Literal["x", "y"], label: str, whole: bool = False) -> None:
        low, high = self.limits()
        ticks = [float(tick) for tick in self._ticks(whole) if low <= self(tick) <= high]
        places, (width, height) = self(ticks).tolist(), inches_of(axes)
        add_grid(axes, side, places)
        add_ticks(
            axes,
            "below" if side == "x" else "left",
            dict(zip(places, map(compact, ticks), strict=True)),
        )
        label += " (log scale)" if self.logarithmic else ""
        style: dict[str, Any] = {"transform": axes.transAxes, "color": MUTED, "clip_on": False}
        if side == "x":
            axes.set_xlim(low, high)
            add_line(axes, [0, 1], [0, 0], linewidth=0.6, **style)
            axes.text(0.5, -0.36 / height, label, ha="center", **style)
        else:
            axes.set_ylim(low, high)
            axes.text(
                -0.72 / width, 0.5, label, ha="center", rotation=90, rotation_mode="anchor", **style
            )

    def _ticks(self, whole: bool) -> Iterable[float]:
        if not self.logarithmic:
            locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole)
            return locator.tick_values(*self.limits())
        decades = math.log10(self.high / self.low)
        multiples = next(multiples for most, multiples in _MULTIPLES if decades < most)
        exponents = range(
            math.floor(math.log10(self.low)),
            math.ceil(math.log10(self.high)) + 1,
            math.ceil(decades / 6),
        )
        return [multiple * 10.0**exponent for exponent in exponents for multiple in multiples]


@dataclass(frozen=True)
class StretchedScale(Scale):
    """Linear within a `gap` of the `best` value, and logarithmic in the distance further off."""

    best: float = 0
    gap: float = 1

    @classmethod
    def parting(cls, scale: Scale, results: Iterable[float]) -> Scale:
        """The scale itself, unless it would draw two of the three best results as one line."""
        leaders = sorted({float(each) for each in results if math.isfinite(each)})[:3]
        if (np.diff(scale(leaders)) >= np.ptp(scale.limits()) * _LEAST_APART).all():
            return scale
        gap = max(float(np.diff(leaders).min()), abs(leaders[0]) / 10**5)
        return cls(scale.low, scale.high, True, leaders[0], gap)

    def __call__(self, values: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.arcsinh((np.asarray(values, float) - self.best) / self.gap))

    def _ticks(self, whole: bool) -> Iterable[float]:
        low, high = self([self.low, self.high]).tolist()
        distances = self.gap * np.sinh(np.linspace(low, high, 6))
        digits = -np.floor(np.log10(np.maximum(abs(distances), self.gap) / 2)).astype(int)
        return {
            round(self.best + float(far), int(n)) for far, n in zip(distances, digits, strict=True)
        }


def compact(number: float) -> str:
    """Such as `0.05`, `860k` or `1.25M`."""
    thousands = int(math.log10(abs(number)) // 3) if abs(number) >= 1 else 0
    return (
        f"{number / 1000**thousands:.7g}{_SUFFIXES[thousands]}"
        if thousands in _SUFFIXES
        else f"{number:.4g}"
    )


def draw_time_axis(axes: Axes, instance: Instance, *, above_too: bool = False) -> None:
    """Each day is marked where it begins."""
    clock = instance.local_time
    first = clock.time_of_day
    last, most = first + clock.shown(instance.hours), max(2, int(inches_of(axes)[0] / 0.55))
    unit, steps = next((unit, steps) for past, unit, steps in _ROUND_TIMES if instance.hours > past)
    ticks = {}
    for tick in MaxNLocator(most, steps=steps, integer=True).tick_values(
        float(first / unit), float(last / unit)
    ):
        if first <= (hour := Fraction(round(tick * unit * 60), 60)) < last:
            label = (
                instance.clock(clock.passed(hour - first))[-5:]
                if hour % 24
                else day_name(instance, hour // 24)
            )
            ticks[float(clock.passed(hour - first))] = label
    axes.set_xlim(0, float(instance.hours))
    add_grid(axes, "x", list(ticks))
    add_ticks(axes, "below", ticks, ha="left")
    add_ticks(axes, "above", ticks if above_too else {}, ha="left")
    add_boxes(axes, [(0, 1, 0, 1)], transform=axes.transAxes, fill=False, gid="data-horizon")
