"""Which pipes breach a rule in which periods."""

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, Schedule
from pipebench.model.tables import tables_of
from pipebench.rules import COMPILED
from pipebench.rules.lanes import Trace
from pipebench.rules.plugin_rule import PluginRule
from pipebench.simulation import tally
from pipebench.simulation.checks import Checks, run_check
from pipebench.simulation.compiler import compiled
from pipebench.simulation.kernel import Network
from pipebench.simulation.lone import Scratch, empty_trace, follow_levels, pump_all, scratch_for
from pipebench.simulation.replay import replay

_PLUGIN = len(COMPILED)  # the kind of a plugin's check


def breaches_in(
    instance: Instance, network: Network, checks: Checks, lots: Lots, timed: bool = True
) -> NDArray[np.bool_]:
    """By schedule, pipe and period, whether the pipe takes part in a breach.

    Only the replay knows the periods of a plugin's breaches. Unless `timed`, the periods need not
    be right, and a plugin's compiled count says which pipes breach, far sooner.
    """
    plugins = [rule for rule in instance.rules_of(PluginRule) if rule.hard]
    if not tables_of(instance).exact or any(timed or not rule.count for rule in plugins):
        return replayed_breaches(instance, lots)
    breaches = np.zeros(lots.shape, np.bool_)
    scratch, early = scratch_for(instance, network), empty_trace(instance)
    _find(np.array(lots, np.int8, order="C"), network, scratch, checks, early, timed, breaches)
    return breaches


def replayed_breaches(instance: Instance, lots: Lots) -> NDArray[np.bool_]:
    breaches = np.zeros(lots.shape, np.bool_)
    for schedule, marks in zip(lots, breaches, strict=True):
        with tally.covered(1):
            found = replay(instance, Schedule.from_array(schedule)).breaches
        for breach in found:
            if breach.pipe is None:
                there = np.array(
                    [
                        breach.area in (None, pipe.origin, pipe.destination)
                        for pipe in instance.pipes
                    ]
                )
                pumping = there & (schedule[:, breach.period] != 0)
                marks[:, breach.period] |= pumping if pumping.any() else there
            else:
                marks[:, breach.period] |= [pipe.name == breach.pipe for pipe in instance.pipes]
    return breaches


@compiled(allocates=False)
def _find(
    lots: Lots,
    network: Network,
    scratch: Scratch,
    checks: Checks,
    early: Trace,
    timed: bool,
    breaches: NDArray[np.bool_],
) -> None:
    for schedule in range(len(lots)):
        pump_all(lots, schedule, network, scratch, True)
        follow_levels(network, scratch, True)
        for check in range(len(checks.kind)):
            if not checks.hard[check]:
                continue
            watched = only = 0
            for pipe in range(lots.shape[1]):
                if checks.watches[check, pipe]:
                    watched, only = watched + 1, pipe
            if timed or watched > 1:
                _mark(checks, check, scratch.trace, early, breaches[schedule])
            elif watched and _count_before(lots.shape[2], checks, check, scratch.trace, early):
                breaches[schedule, only, 0] = True


@compiled(allocates=False, inline=True)
def _mark(
    checks: Checks, check: int, trace: Trace, early: Trace, breaches: NDArray[np.bool_]
) -> None:
    """Mark the periods at which a check's count grows as the horizon does."""
    periods = breaches.shape[1]
    total, found, period, step = _count_before(periods, checks, check, trace, early), 0.0, 0, 1
    while found < total and period < periods:
        end = min(period + step, periods)
        counted = _count_before(end, checks, check, trace, early)
        if counted <= found:
            period, step = end, 2 * step
        elif end - period > 1:
            step = (end - period) // 2
        else:
            pumping = False
            for pipe in range(len(breaches)):
                pumping |= checks.watches[check, pipe] & (trace.pumped[pipe, period] != 0)
            for pipe in range(len(breaches)):  # an idle pipe is to blame only where all are idle
                breaches[pipe, period] |= checks.watches[check, pipe] & (
                    (trace.pumped[pipe, period] != 0) == pumping
                )
            period, step, found = end, 1, counted


@compiled(allocates=False)
def _count_before(end: int, checks: Checks, check: int, trace: Trace, early: Trace) -> float:
    """A check's count if the horizon ended sooner, with later periods blank too."""
    for pipe in range(len(trace.pumped)):
        if checks.watches[check, pipe]:
            for period in range(trace.pumped.shape[1]):
                kept = period < end
                early.pumped[pipe, period] = kept * trace.pumped[pipe, period]
                early.delivered[pipe, period] = kept * trace.delivered[pipe, period]
                early.ahead[pipe, period] = kept * trace.ahead[pipe, period]
    if checks.kind[check] == _PLUGIN:  # its count need not work on a shorter horizon
        end = trace.pumped.shape[1]
    rows = early.pumped[:, :end], early.delivered[:, :end], early.ahead[:, :end]
    cut = Trace(rows[0], rows[1], rows[2], trace.closing, trace.held)
    return float(run_check(checks, check, cut))
