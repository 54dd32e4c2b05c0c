"""Routes: a pipe that draws from tanks, and the pipes that carry its stream on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

_CHANCE_OF_FEEDING = 0.6  # at an area that several pipes reach
_MOST_PRODUCTS = 4


class Ends(NamedTuple):
    """Where a pipe runs."""

    origin: str
    destination: str


@dataclass
class Route:
    """A tree of pipes, which go by their index in the instance.

    Attributes:
        branches: The pipes that each pipe feeds. The head is first, and a feeder before the fed.
        slate: The products that the head pumps, each beside those that it may touch.
    """

    branches: dict[int, list[int]]
    slate: list[str] = field(default_factory=list)

    @property
    def head(self) -> int:
        """The pipe that draws from tanks."""
        return next(iter(self.branches))

    @property
    def cycle(self) -> list[str]:
        """The sequence of batches, which goes up the slate and down again."""
        return self.slate + self.slate[-2:0:-1]

    def stations(self) -> dict[int, int]:
        """How many stations each pipe serves, the one at its outlet included."""
        served: dict[int, int] = {}
        for pipe, fed in reversed(self.branches.items()):
            served[pipe] = 1 + sum(served[each] for each in fed)
        return served


def routes_of(
    rng: Random, pipes: Sequence[Ends], can_feed: Callable[[int, int], bool] = lambda *_: True
) -> list[Route]:
    """Join pipes into routes. Only an earlier pipe may be a feeder, so there is no circle."""
    routes: list[Route] = []
    route_of: dict[int, Route] = {}
    for index, pipe in enumerate(pipes):
        arriving = [at for at, other in enumerate(pipes) if other.destination == pipe.origin]
        feeders = [
            at
            for at in arriving
            if at < index and pipes[at].origin != pipe.destination and can_feed(at, index)
        ]
        if len(arriving) > 1:
            unused = [at for at in feeders if not route_of[at].branches[at]]
            feeders = unused if rng.random() < _CHANCE_OF_FEEDING else []
        if feeders:
            feeder = rng.choice(feeders)
            route_of[index] = route_of[feeder]
            route_of[index].branches[feeder].append(index)
        else:
            route_of[index] = Route({})
            routes.append(route_of[index])
        route_of[index].branches[index] = []
    return routes


def draw_slates(rng: Random, routes: Sequence[Route], products: Sequence[str]) -> None:
    """Give each route some neighbouring products. A lone route carries them all."""
    for route in routes:
        wanted = rng.randint(1, 2) + min(len(route.branches), _MOST_PRODUCTS - 2)
        count = len(products) if len(routes) == 1 else min(len(products), wanted)
        first = rng.randint(0, len(products) - count)
        route.slate = list(products[first : first + count])
