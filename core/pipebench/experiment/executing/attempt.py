"""One attempt at a run, in whichever process."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pipebench.errors import PipebenchError
from pipebench.experiment.run import Run
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Recipe, Setting, explain
from pipebench.search.problem import Problem
from pipebench.search.result import Result
from pipebench.single_run.search import search

_EXCERPT = 250


class Prepared(NamedTuple):
    recipe: Recipe
    simulator: Setting

    def search(self, run: Run, watch: Callable[[Problem], None] = lambda _: None) -> Result:
        # A plugin that wrongly draws from the global generators is still repeatable.
        random.seed(run.seed)
        np.random.seed(run.seed % 2**32)
        return search(run.instance, self.recipe, self.simulator, run.budget, run.seed, watch=watch)


def prepare(registry: Registry, spec: str, simulator: str) -> Prepared:
    """Libraries are imported before any seeding, since one may draw numbers as it loads."""
    prepared = Prepared(registry.recipe(spec), registry.setting("simulator", simulator))
    for setting in (*prepared.recipe.walk(), *prepared.simulator.walk()):
        setting.entry.import_required()
    return prepared


def reason_for(error: BaseException) -> str:
    reason = " ".join(str(error).split()) if isinstance(error, PipebenchError) else explain(error)
    return reason if len(reason) <= 2 * _EXCERPT else f"{reason[:_EXCERPT]} … {reason[-_EXCERPT:]}"
