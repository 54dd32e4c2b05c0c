import numpy as np
import pytest
from hypothesis import given, settings

import pipebench
from pipebench_anneal.chain import Chain
from pipebench_anneal.cooling import Phase
from pipebench_anneal.state import BROKEN, INTERFACES, STOPS, SURCHARGE, VOLUME
from tests.support.networks import generators, random_instance, random_lots


@settings(max_examples=120)
@given(generators)
def test_the_running_score_equals_the_replay_and_the_kernel(rng):
    """Horizons span several blocks, and walks start from any schedule, with every rule and chromosome."""
    instance = random_instance(rng, with_rules=rng.random() < 0.7, max_periods=rng.choice([5, 20, 140]))
    name = rng.choice(["fixed", "pipe-directions", "period-directions"])
    simulator = pipebench.CompiledSimulator(instance)
    problem = pipebench.Problem(instance, simulator, pipebench.Budget(10**6))
    if rng.random() < 0.5:
        problem.report(0, random_lots(rng, instance, 1, turning=rng.random() < 0.5)[0])
    chain = Chain(problem, pipebench.create("chromosome", name)(instance), rng)
    lot = float(max(pipe.lot for pipe in instance.pipes))
    for heat in (1e5 + 30 * lot, lot):
        chain.cool(Phase(heat, heat, 0.5), 1500, 1.0)
        state, unit = chain.state, float(pipebench.tables_of(instance).unit)
        lots = state.pumped[:, : instance.periods]
        score = pipebench.score(instance, pipebench.Schedule.from_array(lots))
        assert state.totals[[INTERFACES, STOPS]].tolist() == [score.interfaces, score.stops]
        assert state.totals[BROKEN] - state.found[: len(state.outside)].sum() == score.breaches
        assert (state.totals[BROKEN] == 0) == score.feasible == simulator.score(lots[None]).feasible[0]
        running = np.array([state.totals[VOLUME] * unit, state.outside.sum() * unit, state.totals[SURCHARGE]])
        expected = [float(score.volume), float(score.violation), float(score.surcharge)]
        assert running == pytest.approx(expected, rel=1e-9, abs=1e-6 * lot)
