"""Copies of an infeasible instance on which a search can be feasible, and so can heed costs."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, starmap
from statistics import median_low

from pipebench.errors import InputError
from pipebench.model.flows import Movement
from pipebench.model.instance import Instance, Weights
from pipebench.model.stocks import stocks_of
from pipebench.rules import SafetyStock
from pipebench.simulation.replay import Replay

_MOST_FORGIVEN = 20_000  # periods of tanks outside their limits: a second's work
_VOLUME_WEIGHT = Fraction(1, 100)  # against 1 for a m³ outside a working limit for a period


def forgiven(played: Replay, periods: int) -> Instance | None:
    """The instance with movements that cancel a schedule's violations in the first `periods`.

    A schedule that is feasible on it ends no period more outside a limit than this one. None if
    that would take too many movements, or too many digits.
    """
    instance, movements = played.instance, []
    if sum(len(violation.periods) for violation in played.violations) > _MOST_FORGIVEN:
        return None
    for tank in dict.fromkeys(violation.tank for violation in played.violations):
        levels, lent = played.levels(tank.area, tank.product)[1:], Fraction(0)
        for period, hours in enumerate(pairwise(instance.boundaries)):
            within_limits = min(max(levels[period], tank.minimum), tank.maximum)
            needed = within_limits - levels[period] if period < periods else Fraction(0)
            if needed != lent:
                movements.append((tank.area, tank.product, *hours, needed - lent))
            lent = needed
    try:
        return replace(instance, movements=(*instance.movements, *starmap(Movement, movements)))
    except InputError:
        return None


def with_physical_limits(instance: Instance) -> Instance | None:
    """The instance in which tanks only have to stay between empty and full.

    A tank's own flow may take it past either, since demand can go unserved and production can be
    cut. So each limit is widened to what standing still gives, and levels count from the lower one.
    The working limits become a safety stock, which outweighs all other costs. None if that would
    take too many digits.
    """
    stocks, tanks, bands = stocks_of(instance), [], []
    cost = 24 / instance.period_hours
    try:
        for tank, idle in zip(instance.all_tanks, stocks.idle, strict=True):
            lowest, highest = (int(level) * stocks.unit for level in (idle.min(), idle.max()))
            depth, top = -min(lowest, Fraction(0)), max(highest, tank.maximum)
            raised = replace(tank, opening=tank.opening + depth, maximum=top + depth)
            tanks.append(replace(raised, minimum=Fraction(0)))
            if depth or tank.minimum or top > tank.maximum:
                band = tank.minimum + depth, tank.maximum + depth
                bands.append(SafetyStock(tank.area, tank.product, None, *band, cost))
        interface = median_low(pipe.lot for pipe in instance.pipes) / 2
        weights = Weights(_VOLUME_WEIGHT, interface)
        hard = (rule for rule in instance.rules if getattr(rule, "hard", True))
        return replace(instance, tanks=tuple(tanks), rules=(*hard, *bands), weights=weights)
    except InputError:
        return None
