"""A draft of runs, in which each `rescore` is one of a problem's evaluations."""

from typing import Any, NamedTuple

import numpy as np

from pipebench.errors import InputError
from pipebench.incremental.attempts import SPENT, afford, attempts_on, note
from pipebench.incremental.by_volume.totals import add_up, adder_for
from pipebench.incremental.state import FITNESS, NO_PIPE, Floats, Ints
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.search.problem import Problem
from pipebench.simulation.binding import bind, bind_python, by_address
from pipebench.simulation.by_volume import draft as uncounted
from pipebench.simulation.by_volume.layout import RUN, Network, VolumeDraft


class _Noted(NamedTuple):
    """A schedule as `note` copies it: the bytes of each pipe's orders."""

    pumped: Lots


class _Tried(NamedTuple):
    pumped: Lots
    extent: Ints
    totals: Floats


def volume_draft(problem: Problem | Instance, runs: int = 64) -> tuple[Network, VolumeDraft]:
    """Make a draft by volume in which nothing pumps yet, with its instance's arrays.

    The draft keeps any frozen orders and prices any changes, as `solve` asks.

    Args:
        problem: The problem to spend. Each `rescore` is then one of its evaluations, counts among
            its finds, and returns the fitness. A search that gives only the instance must `report`
            its moves and its plans itself, and its draft knows nothing of plugins' rules.
        runs: The most runs that one pipe will have.

    Returns:
        The network and the draft. A pipe's `preferred_order` may be raised in the network, to have
        the decoder avoid orders of fewer minutes and the draft count them.

    Raises:
        InputError: If the instance is by lots.
    """
    instance = problem if isinstance(problem, Instance) else problem.instance
    if not instance.by_volume:
        raise InputError(f"{instance.name} is by lots; this draft needs --model volumes")
    network, draft = uncounted.volume_draft(instance, runs)
    if isinstance(problem, Instance):
        return network, draft
    # As `np.record`, fields are attributes in Python too, which `keep` and `undo` need there.
    held = {name: getattr(draft, name) for name in ("runs", "pipes", "areas", "tanks")}
    draft = draft._replace(**{name: a.view((np.record, a.dtype)) for name, a in held.items()})
    uncounted.rescore(draft)
    uncounted.keep(draft)
    noted, adder = draft.orders[: len(network.pipes)].view(np.int8), adder_for(instance, draft)
    attempts, allow_more = attempts_on(problem, noted.shape, _as_plan)
    tried = _Tried(noted[0], np.array([NO_PIPE], np.int64), adder.totals)
    parts = network, draft, adder, _Noted(noted), tried, attempts, bind_python(allow_more)
    return network, draft._replace(scorer=bind(_counted, parts))


def _as_plan(noted: Lots) -> Any:
    orders = noted.view(RUN).ravel()
    return orders[orders["end"] > 0]


@by_address
def _counted(parts: Any) -> float:
    network, draft, adder, noted, tried, attempts, renew = parts[0]
    afford(attempts.counts, renew)
    attempts.counts[SPENT] += 1
    uncounted.rescore(draft)
    add_up(network, draft, adder)
    for pipe in range(len(network.pipes)):
        for at in range(draft.pipes[pipe].orders, draft.orders.shape[1]):
            if not draft.orders[pipe, at].end:
                break
            draft.orders[pipe, at].end = 0.0  # what is left of an earlier plan
    note(noted, tried, attempts)
    return float(adder.totals[FITNESS])
