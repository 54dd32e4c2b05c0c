"""How near each tank comes to its limits."""

from fractions import Fraction
from typing import Literal, NamedTuple

from pipebench.history.history import History
from pipebench.model.network import Tank
from pipebench.model.stocks import mean_flows


class Margin(NamedTuple):
    """The least m³ between a tank's level and one of its limits; negative if it is outside.

    `at` is the first hour of that. `cover` is the margin in hours of the tank's mean demand, for a
    minimum, or of its mean production, for a maximum; None if it has no such flow.
    """

    tank: Tank
    limit: Literal["minimum", "maximum"]
    volume: Fraction
    at: Fraction
    cover: Fraction | None


def margins(history: History) -> list[Margin]:
    """Each tank's margin, the tightest first.

    A tank that no flow of its own drives towards a limit has no cover, and comes last.
    """
    instance, found = history.instance, []
    for tank in instance.tanks:
        curve = history.level_curve(tank.area, tank.product, corners_only=True)
        (low_at, low), (high_at, high) = (pick(curve, key=lambda at: at[1]) for pick in (min, max))
        demand, production = mean_flows(instance)[instance.tank_index(tank.area, tank.product)]
        stock, room = low - tank.minimum, tank.maximum - high
        sides = (
            Margin(tank, "minimum", stock, low_at, stock / demand if demand else None),
            Margin(tank, "maximum", room, high_at, room / production if production else None),
        )
        found.append(min(sides, key=_tightness))
    return sorted(found, key=_tightness)


def _tightness(margin: Margin) -> tuple[bool, bool, Fraction]:
    is_flowing = margin.cover is not None
    return (
        margin.volume >= 0,
        not is_flowing,
        margin.cover if margin.cover is not None else margin.volume,
    )
