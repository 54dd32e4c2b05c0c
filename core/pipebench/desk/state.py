"""What the desk works on: an instance with a plan, and the steps that led to them."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from pipebench.model.instance import Instance
from pipebench.model.orders import Orders
from pipebench.simulation.replay import Replay, replay


@dataclass(frozen=True, eq=False)
class State:
    """An instance and a plan for it. A plan of lots is held as orders too.

    Attributes:
        instance: The instance.
        orders: The plan.
        action: What was done to the state `before` to make this one, in a few words.
        before: The state that undoing goes back to.
        elapsed: The hours by which the instance has been advanced on the desk.
    """

    instance: Instance
    orders: Orders
    action: str = ""
    before: "State | None" = field(default=None, repr=False)
    elapsed: Fraction = Fraction(0)

    def then(self, action: str, **changed: Any) -> "State":
        """The state that follows from this one."""
        return replace(self, action=action, before=self, **changed)

    def same_as(self, other: "State") -> bool:
        return self.orders == other.orders and self.instance == other.instance


@lru_cache(maxsize=4)
def played(state: State) -> Replay:
    """A state's exact replay. Only the latest few are kept, since undoing keeps every state."""
    return replay(state.instance, state.orders)


@dataclass(frozen=True)
class Scenario:
    """A state, and the `undone` ones that redoing brings back, the next one last."""

    state: State
    undone: tuple[State, ...] = ()


@dataclass(frozen=True)
class File:
    """A file by its name within the desk's folder, with the digest of what it last held."""

    name: str
    digest: str | None


@dataclass(frozen=True)
class Work:
    """All that must outlast the server.

    Attributes:
        scenarios: By name. The first is the plan itself.
        current: The name of the one in view.
        saved: The state that the files hold.
        files: The file of the `"instance"` and of the `"plan"`, where there is one.
    """

    scenarios: dict[str, Scenario]
    current: str
    saved: State
    files: dict[str, File]

    @property
    def state(self) -> State:
        """The state in view."""
        return self.scenarios[self.current].state

    @property
    def is_unsaved(self) -> bool:
        """Whether the plan itself differs from its files."""
        return not self.scenarios[PLAN].state.same_as(self.saved)

    def with_scenario(self, name: str, scenario: Scenario) -> "Work":
        """The work with this scenario set, and in view."""
        return replace(self, scenarios=self.scenarios | {name: scenario}, current=name)


PLAN = "plan"
"""The name of the scenario that the files hold."""
