import subprocess
import sys
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions

import pipebench
from tests.support.evolution import Recorder, trade_off

LINES = {"ref_dirs": get_reference_directions("uniform", 2, n_points=12)}


def adapter(path, objectives="interfaces/volume", keep=lambda parts: parts, **arguments):
    module, _, name = path.rpartition(".")

    @dataclass(frozen=True)
    class Adapted(pipebench.PymooAlgorithm):
        def build(self, **parts):
            return getattr(import_module(f"pymoo.algorithms.{module}"), name)(
                **arguments, **keep(parts)
            )

    return Adapted(population=12, objectives=objectives)


def search(algorithm, instance, evaluations=600):
    recorder = Recorder(instance)
    outcome = algorithm(
        pipebench.Problem(instance, recorder, pipebench.Budget(evaluations)),
        np.random.default_rng(0),
    )
    return outcome.front, np.concatenate(recorder.populations)


@pytest.mark.filterwarnings("ignore:(invalid value|divide by zero)")
@pytest.mark.parametrize(
    ("path", "arguments"),
    [
        ("moo.nsga3.NSGA3", LINES),
        ("moo.rnsga2.RNSGA2", {"ref_points": np.zeros((1, 2))}),
        ("moo.spea2.SPEA2", {}),
        ("soo.nonconvex.ga.GA", {"objectives": "fitness"}),
    ],
)
def test_pymoo_s_algorithms_find_the_front_and_forget_their_last_run(path, arguments):
    instance, algorithm = trade_off(), adapter(path, **arguments)
    front, _ = search(algorithm, instance)
    scores = [pipebench.score(instance, schedule) for schedule in front]
    assert [(score.interfaces, score.volume) for score in scores] == [(0, 300), (1, 100)]
    network = pipebench.generate_instance(pipes=3, periods=12)[0]
    assert np.array_equal(search(algorithm, network)[1], search(algorithm, network)[1])


def test_an_algorithm_that_would_breed_on_its_own_is_refused():
    with pytest.raises(pipebench.PluginError, match="must hand all its"):
        search(adapter("moo.nsga2.NSGA2", keep=lambda parts: {"pop_size": 12}), trade_off())
    with pytest.raises(pipebench.PluginError, match="MOEAD, which is no generational"):
        search(adapter("moo.moead.MOEAD", keep=lambda parts: {}, **LINES), trade_off())


def test_the_selection_is_given_the_algorithm_s_order():
    offered = []
    algorithm = replace(
        pipebench.create("algorithm", "nsga2:population=12,generations=2,spacing=0"),
        initialisation=lambda size, chromosome, rng: np.tile(
            np.int8([[0, 0, 2, 2], [0, 0, 2, 0]]), (6, 1)
        ),
        selection=lambda fitness, count, rng: offered.extend(fitness) or np.arange(count),
    )
    search(algorithm, trade_off())
    assert offered == list(range(12))  # the better of the two, the other, and then their repeats


@pytest.mark.parametrize("name", ["nsga2", "sms-emoa", "spea2"])
def test_it_does_not_matter_how_the_processor_s_sort_orders_equals(name, monkeypatch):
    instance, argsort = pipebench.generate_instance(pipes=3, tightness=0.9)[0], np.argsort

    def with_equals_reversed(values, axis=-1, kind="quicksort"):
        if kind != "quicksort":
            return argsort(values, axis, kind)
        return np.shape(values)[axis] - 1 - argsort(np.flip(values, axis), axis, "stable")

    algorithm = pipebench.create("algorithm", f"{name}:population=16,mutation=batch")
    _, usual = search(algorithm, instance, 1000)
    monkeypatch.setattr(np, "argsort", with_equals_reversed)
    assert np.array_equal(search(algorithm, instance, 1000)[1], usual)


def test_making_the_plugins_does_not_import_pymoo():
    code = "import sys, pipebench; pipebench.create('algorithm', 'spea2'); "
    code += "sys.exit('pymoo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
