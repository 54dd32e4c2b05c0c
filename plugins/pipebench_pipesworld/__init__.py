"""Pipesworld without tankage, from the 2004 International Planning Competition: its problems and
its plans.

The domain is by Frederico Liporace, Ruy Milidiú and Jörg Hoffmann.
"""

from dataclasses import dataclass
from pathlib import Path

import pipebench
from pipebench import Instance, Schedule
from pipebench.rules import PluginRule
from pipebench_pipesworld.mapping import instance_of
from pipebench_pipesworld.plans import plan_of, schedule_of
from pipebench_pipesworld.problem import read_problem
from pipebench_pipesworld.rule import Pipesworld


@dataclass(frozen=True)
class Pddl:
    """A problem of Pipesworld without tankage. The fitness is the length of the plan."""

    periods: int = pipebench.parameter(
        24, "The horizon: a pipe moves at most once a period.", minimum=1, tune=False
    )

    def read_instance(self, path: Path) -> Instance:
        return instance_of(read_problem(_text(path)), path.stem, self.periods)


@dataclass(frozen=True)
class Plan:
    """A sequential plan for a Pipesworld problem, in the competition's syntax."""

    def read_schedule(self, path: Path, instance: Instance) -> Schedule:
        return schedule_of(_text(path), instance)

    def write_schedule(self, schedule: Schedule, instance: Instance) -> str:
        return plan_of(schedule, instance)


def _text(path: Path) -> str:
    data = path.read_bytes()
    return data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )


@pipebench.hookimpl
def pipebench_formats() -> dict[str, type]:
    return {"pddl": Pddl, "plan": Plan}


@pipebench.hookimpl
def pipebench_rules() -> dict[str, type[PluginRule]]:
    return {"pipesworld": Pipesworld}
