"""What a researcher would write without pipebench: a NumPy simulator, and stock pymoo.

It knows the thesis's model only: fixed directions, and no operating rule.
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PolynomialMutation
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import pipebench

POPULATION = 150


class NumpySimulator:
    """Scores a population pipe by pipe, with array operations in 32-bit integers."""

    def __init__(self, instance):
        self.tables = tables = pipebench.tables_of(instance)
        by_area = (len(instance.areas), len(instance.products), instance.periods)
        self.least, self.most = (
            limit.astype(np.int32).reshape(by_area) for limit in (tables.least, tables.most)
        )
        self.products = np.arange(1, len(instance.products) + 1, dtype=np.int8)[:, None]

    def score(self, lots):
        """The volumes, interfaces and violations of an array by schedule, pipe and period."""
        tables, (size, pipes, periods) = self.tables, lots.shape
        brought = np.zeros((size, *self.least.shape), np.int32)
        interfaces = np.zeros(size, np.int64)
        for pipe in range(pipes):
            pumped, segments, lot = lots[:, pipe], tables.segments[pipe], np.int32(tables.lot[pipe])
            pumping = pumped != 0
            turn = pumping.cumsum(axis=1) * pumping
            # Column 0 stands for idling; the rest is all that leaves the pipe, in order.
            queue = np.zeros((size, 1 + segments + periods), np.int8)
            np.put_along_axis(queue, turn + segments, pumped, axis=1)
            queue[:, segments:0:-1] = tables.linefill[pipe, :segments]
            entered = queue[:, segments:]
            interfaces += ((entered[:, 1:] != entered[:, :-1]) & (entered[:, 1:] != 0)).sum(axis=1)
            brought[:, tables.origin[pipe]] -= lot * self._running_counts(pumped)
            brought[:, tables.destination[pipe]] += lot * self._running_counts(
                np.take_along_axis(queue, turn, axis=1)
            )
        violation = np.abs(brought - brought.clip(self.least, self.most)).sum(axis=(1, 2, 3))
        unit = float(tables.unit)
        return np.count_nonzero(lots, axis=2) @ tables.lot * unit, interfaces, violation * unit

    def _running_counts(self, products):
        return np.cumsum(products[:, None, :] == self.products, axis=2, dtype=np.int32)


class _Scheduling(Problem):
    def __init__(self, instance, objectives):
        self.instance, self.simulator = instance, NumpySimulator(instance)
        genes, products = len(instance.pipes) * instance.periods, len(instance.products)
        super().__init__(
            n_var=genes, n_obj=objectives, n_ieq_constr=1, xl=0, xu=products, vtype=int
        )

    def _evaluate(self, x, out, *args, **kwargs):
        volume, interfaces, violation = self.simulator.score(
            x.astype(np.int8).reshape(-1, *self.instance.shape)
        )
        weighted = volume + float(self.instance.weights.interface) * interfaces
        out.update(
            F=weighted if self.n_obj == 1 else np.column_stack([interfaces, volume]), G=violation
        )


def stock_search(instance, objectives, evaluations):
    """Run pymoo's GA for one objective or its NSGA-II for two, and give the evaluations."""
    algorithm = (GA if objectives == 1 else NSGA2)(
        POPULATION,
        sampling=IntegerRandomSampling(),
        crossover=UniformCrossover(),
        mutation=PolynomialMutation(eta=3, vtype=float, repair=RoundingRepair()),
    )
    result = minimize(_Scheduling(instance, objectives), algorithm, ("n_eval", evaluations), seed=0)
    return result.algorithm.evaluator.n_eval
