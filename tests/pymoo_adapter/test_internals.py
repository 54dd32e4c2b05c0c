"""Each test fails if a version of pymoo moves something that the adapter relies on."""

import inspect
from importlib import import_module

import numpy as np
import pytest
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.survival import split_by_feasibility

from pipebench.pymoo_adapter.internals import Members, tabulate


@pytest.mark.parametrize(
    ("method", "relied_on"),
    [
        ("algorithms.base.genetic:GeneticAlgorithm._infill", "self.mating.do("),
        ("algorithms.base.genetic:GeneticAlgorithm._advance", "self.survival.do("),
        ("core.algorithm:Algorithm.next", "self.evaluator.eval("),
        ("operators.survival.rank_and_crowding:RankAndCrowding._do", "self.crowding_func.do("),
        ("operators.survival.rank_and_crowding:RankAndCrowding._do", '.set("crowding"'),
        ("algorithms.moo.spea2:SPEA2Survival._do", "SPEA_F"),
        ("algorithms.moo.spea2:SPEA2Survival._do", "SPEA_R"),
    ],
)
def test_pymoo_still_calls_what_is_replaced(method, relied_on):
    module, owner, name = method.split(":")[0], *method.split(":")[1].split(".")
    source = inspect.getsource(getattr(getattr(import_module(f"pymoo.{module}"), owner), name))
    assert relied_on in source, f"pymoo's {method} has changed: see pymoo_adapter/internals.py"


def test_members_answer_as_pymoo_s_own_individuals_do():
    genes, objectives = np.arange(6, dtype=np.int8).reshape(3, 2), np.eye(3)
    ours, places = Members.of(genes), np.array([5, 0, 2])
    tabulate(ours.tolist(), genes, objectives, places)
    rows = zip(genes, objectives, places[:, None], strict=True)
    theirs = Population([Individual(X=x, F=f, G=g) for x, f, g in rows])
    for key in ("X", "F", "G", "CV", "FEAS"):
        assert np.array_equal(ours.get(key), theirs.get(key)), f"pymoo's {key} has changed"
    assert [part.tolist() for part in split_by_feasibility(ours)] == [[1], [2, 0]]


def test_setting_a_member_s_objectives_changes_no_other_and_shows_in_the_population():
    genes, objectives = np.arange(6, dtype=np.int8).reshape(3, 2), np.eye(3)
    members = Members.of(genes)
    tabulate(members.tolist(), genes, objectives, np.zeros(3, np.int64))
    members[1].set("F", np.array([7.0, 8.0, 9.0]))
    assert members[::-1].get("F").tolist() == [[0, 0, 1], [7, 8, 9], [1, 0, 0]]
    assert members.get("X").tolist() == [[0, 1], [2, 3], [4, 5]]
    assert objectives[1].tolist() == [0, 1, 0]
