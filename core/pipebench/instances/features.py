"""A few numbers that describe an instance of either model, to relate results to."""

from typing import NamedTuple

import numpy as np

from pipebench.model.instance import Instance
from pipebench.model.stocks import stocks_of


class Features(NamedTuple):
    """What makes an instance easy or hard.

    Attributes:
        size: Pipes times periods.
        products: The number of products.
        tightness: The share of the horizon that is still to come when a tank, left to its own
            flow, leaves its limits; the mean over the tanks that have a flow.
        load: The volume that pipes must bring to tanks or take from them, whichever is more, as
            a share of what all the pipes can pump in the horizon.
    """

    size: int
    products: int
    tightness: float
    load: float


def features_of(instance: Instance) -> Features:
    stocks = stocks_of(instance)
    short, over = stocks.minimum[:, None] - stocks.idle, stocks.idle - stocks.maximum[:, None]
    outside = np.logical_or.accumulate((short > 0) | (over > 0), axis=1)
    opening = np.array([[int(tank.opening / stocks.unit)] for tank in instance.all_tanks], object)
    flowing = (stocks.idle != opening).any(axis=1)
    tightness = outside[flowing].mean() if flowing.any() else 0.0

    needs = (sum(max(0, int(most)) for most in each.max(axis=1)) for each in (short, over))
    moved = max(needs) * stocks.unit
    rates = (
        pipe.dimensions.flow_rate if pipe.dimensions else pipe.lot / instance.period_hours
        for pipe in instance.pipes
    )
    load = moved / (sum(rates) * instance.hours)
    size = len(instance.pipes) * instance.periods
    return Features(size, len(instance.products), float(tightness), float(load))


def feature_text(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:.2f}"
