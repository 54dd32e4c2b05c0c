"""How fast a station may take from a passing stream, and for how long it should."""

import math

from pipebench.simulation.by_volume.layout import TRACE, Network, Row
from pipebench.simulation.by_volume.pipes import step

_SPARE = 1e-3  # m³ left between a level and its limit, so that rounding cannot decide


@step
def nearest_rate(limits: Row, way: int, tank: Row, flow: float, later: float, wish: float) -> float:
    """The rate nearest to `wish` at which a pipe may pump on a stream; 0 is to stand.

    The tank takes or gives the difference. If a fork has a `later` branch, with this least rate,
    the rest may be left to that instead.
    """
    least, most = limits.whole_least[way], limits.whole_most[way]
    passes = limits.least[way] <= flow <= limits.most[way]
    best = flow if passes else min(max(flow, least), most)
    distance = abs(flow - wish) if passes else math.inf
    if distance == 0:
        return best
    has_tank = tank.maximum > tank.minimum
    fewest_in, most_in = (tank.least[0], tank.most[0]) if has_tank else (math.inf, 0.0)
    if later:
        fewest_in, most_in = min(fewest_in, later), math.inf
    if fewest_in <= flow <= most_in and abs(wish) < distance:
        best, distance = 0.0, abs(wish)
    for side in range(2):
        low, high = flow - most_in, flow - fewest_in
        if side:
            low, high = flow + tank.least[1], flow + tank.most[1]
        low, high = max(low, least), min(high, most)
        if low <= high and (not side or (has_tank and tank.most[1] > 0)):
            whole_low, whole_high = math.ceil(low - TRACE), math.floor(high + TRACE)
            rate = min(max(wish, low), high)
            if whole_low <= whole_high:
                rate = min(max(math.floor(wish + 0.5), whole_low), whole_high)
            if abs(rate - wish) < distance:
                best, distance = rate, abs(rate - wish)
    return best


@step
def end_of_take(
    network: Network,
    tank: int,
    taken: float,
    rate: float,
    fills: bool,
    times: tuple[float, float, float, float, float],
) -> float:
    """When an off-take that goes on from now should end; now, if it should not go on.

    `times` are now, the earliest end that leaves no short order, the end of the passing batch, the
    next change of the stream's rate, and the minutes of the shortest order.
    """
    now, earliest, batch_ends, steady, shortest = times
    if rate <= 0:
        return now
    wanted = math.inf if fills else 60 * (network.tanks[tank].need + _SPARE - taken) / rate
    if wanted <= 60 * _SPARE / rate and (earliest <= now or earliest == now + shortest):
        return now
    latest, this = now, network.tanks[tank]
    spare = _SPARE + (0.0 if fills else this.maximum - this.band_high)
    for _ in range(3):  # demand makes more room meanwhile
        latest = min(batch_ends, now + 60 * (_room(network, tank, latest) - spare - taken) / rate)
        if latest == batch_ends or latest <= now:
            break
    latest = latest if latest == batch_ends else math.floor(latest)
    if latest < min(earliest, steady):
        return now
    end = latest if now + wanted >= latest else min(latest, math.ceil(max(now + wanted, earliest)))
    if end < batch_ends and steady - end < shortest and steady < network.horizon:
        if latest >= steady:
            return steady
        return max(now, math.floor(steady - shortest)) if steady - shortest >= earliest else now
    return end


@step
def _room(network: Network, tank: int, time: float) -> float:
    """The most that the tank can have been brought by this time."""
    edges = network.edges
    length = edges[-1] - edges[-2]
    edge = max(0, len(edges) - 2 - int((network.horizon - time) / length))
    stock = network.stocks[tank, edge]
    now = network.tanks[tank].maximum - stock.idle - stock.slope * (time - edges[edge])
    return float(min(now, network.stocks[tank, edge + 1].room))
