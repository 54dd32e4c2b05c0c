"""Running one search in this process, and watching what it asks for."""

from dataclasses import replace

import numpy as np

import pipebench
from pipebench import Tank
from pipebench.plugin_system.registry import load_plugins
from pipebench.single_run.search import search
from tests.support.networks import instances, one_pipe

CHROMOSOMES = ("fixed", "pipe-directions", "period-directions")

small_instances = instances(with_rules=True, scales=(1,))


def genes_of(text):
    """`"112 330"` as an array of two pipes."""
    return np.array([[int(digit) for digit in pipe] for pipe in text.split()], np.int8)


def roomy(pipes, periods, products=3):
    """Pipes in series, full of product 1, between tanks that cannot be violated."""
    areas, names = (
        [f"area {n}" for n in range(pipes + 1)],
        [f"product {n + 1}" for n in range(products)],
    )
    lines = [
        pipebench.Pipe(f"pipe {n}", areas[n], areas[n + 1], 1, names[:1]) for n in range(pipes)
    ]
    tanks = [
        pipebench.Tank(area, name, 4 * periods, 2 * periods) for area in areas for name in names
    ]
    return pipebench.Instance("roomy", areas, names, lines, tanks, periods, 4)


def trade_off(*rows):
    """A must lose 100 m³ of LCO: a small lot against fuel, or a large one through a pipe of LCO."""
    pipes = [
        pipebench.Pipe("small", "A", "B", 100, ["fuel"]),
        pipebench.Pipe("large", "A", "B", 300, ["LCO"]),
    ]
    tanks = [Tank("A", "LCO", 400, 400, flow=100), Tank("B", "LCO", 1000), Tank("B", "fuel", 1000)]
    return replace(one_pipe(periods=2), pipes=pipes, tanks=tanks, rules=rows)


def points(solutions):
    return [(solution.score.interfaces, solution.score.volume) for solution in solutions]


def run(spec, instance, evaluations=None, seed=0, seconds=None):
    registry = load_plugins()
    simulator = registry.setting("simulator", "compiled")
    return search(
        instance, registry.recipe(spec), simulator, pipebench.Budget(evaluations, seconds), seed
    )


class Recorder:
    """A simulator that keeps every population that it scores, and the scores."""

    def __init__(self, instance):
        self.simulator, self.populations, self.scores = (
            pipebench.CompiledSimulator(instance),
            [],
            [],
        )

    def score(self, lots):
        self.populations.append(lots.copy())
        self.scores.append(self.simulator.score(lots))
        return self.scores[-1]
