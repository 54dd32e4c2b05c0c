"""The cooling schedule. Temperatures follow from the instance's own prices."""

from typing import NamedTuple

GROWTH = 1.15  # each round is longer than the last, so any budget ends with rounds that suit it
POLISH_SHARE, TIDY_SHARE = 0.08, 0.04  # of a round's moves: few moves are accepted at its cold end
EXPLORE_SHARE = 1 - POLISH_SHARE - TIDY_SHARE
FIRST_TIDY_SHARE = 0.5  # of the budget at most, for a given schedule: the search needs the rest
FRESH_HEAT = 0.7, 1.5  # times `hot`, drawn for each round, since no one value suits every instance
REHEAT = 0.1, 0.7  # the same from the best schedule, of which something should survive

_SHORT_BATCH = 6  # the lots that a move adds or drops: their price counts if interfaces are free
_HOT = 0.3  # times the dearest price, which is then paid about once in thirty tries
_COLD = 60  # the cheapest price over the last temperature, so that a single lot still counts
_WIDEST_RANGE = 10_000  # between prices, or a negligible one would take most of the cooling
_POLISH_COOLING = 20  # from `cold` down to where no lot is added by chance
_TIDY_COOLING = 50, 200  # below `cold` at the start and the end: the fitness cannot get worse

# A stop's price, in temperatures. Stops are not in the fitness, so the price fades as the walk
# cools.
_EXPLORING_STOP = 0.5  # keeps batches in one piece, and bars no move
_POLISHING_STOP = 3.0  # a new stop is accepted once in twenty tries
_TIDYING_STOP = 5.0  # and here once in 150


class Phase(NamedTuple):
    """A geometric cooling from `hot` to `cold`.

    `stop_price` is in temperatures, and `relaxes` says whether limits that are kept get lighter.
    """

    hot: float
    cold: float
    stop_price: float
    relaxes: bool = True

    def temperature(self, share: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** share)


class Scale(NamedTuple):
    """The range of temperatures: at `hot` interfaces come and go, and at `cold` one lot counts."""

    hot: float
    cold: float

    @classmethod
    def of(cls, lot_price: float, *other_prices: float) -> "Scale":
        felt = [price for price in (_SHORT_BATCH * lot_price, *other_prices) if price > 0] or [1.0]
        return cls(_HOT * max(felt), max(min(felt), max(felt) / _WIDEST_RANGE) / _COLD)

    def exploring(self, heat: float) -> Phase:
        return Phase(self.hot * heat, self.cold, _EXPLORING_STOP)

    def polishing(self) -> Phase:
        return Phase(self.cold, self.cold / _POLISH_COOLING, _POLISHING_STOP)

    def tidying(self) -> Phase:
        first, last = _TIDY_COOLING
        return Phase(self.cold / first, self.cold / last, _TIDYING_STOP, relaxes=False)
