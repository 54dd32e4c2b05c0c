"""Small experiments on the plugins of `trial_plugins.py`."""

import time
from functools import cache
from pathlib import Path

import psutil

from pipebench import Budget, write_instance
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.plugin_system.registry import load_plugins
from tests.support.networks import one_pipe

PLUGINS = Path(__file__).with_name("trial_plugins.py")


@cache
def planner():
    return Planner(load_plugins(PLUGINS))


def planned(
    *specs, instances=None, plugins=None, runs=1, budget=None, simulator="reference", **fields
):
    instances, budget = instances or [one_pipe()], budget or Budget(6)
    experiment = Experiment(
        specs, instances, runs=runs, budget=budget, simulator=simulator, **fields
    )
    return (planner() if plugins is None else Planner(load_plugins(plugins))).plan(experiment)


def small_flags(folder):
    """The flags of a quick command on a one-pipe instance, which is written into `folder`."""
    write_instance(one_pipe(), folder / "line.toml")
    return [
        "--instance",
        folder / "line.toml",
        "--plugin",
        PLUGINS,
        "--simulator",
        "reference",
        "--evaluations",
        6,
    ]


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def gated_starts(folder):
    """The process id of each `gated` run that has started there."""
    return [int(path.name.split("-")[1]) for path in folder.glob("started-*")]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
