"""What a plan adds to a schedule's JSON, under the key `plan`. Pipes and periods count from 1."""

from typing import Any

from pipebench.errors import InputError, unknown
from pipebench.model.instance import Instance
from pipebench.model.plan import Plan
from pipebench.model.schedule import Schedule

_KEYS = ("periods", "fixed", "outlook")


def plan_to_json(plan: Plan, instance: Instance) -> dict[str, Any]:
    """Nothing for a plan that is only a schedule."""
    keys = {
        "periods": plan.periods if plan.periods < instance.periods else None,
        "fixed": [[pipe + 1, period + 1] for pipe, period in sorted(plan.fixed)],
        "outlook": plan.outlook and plan.outlook.to_array().tolist(),
    }
    return (
        {"plan": stated} if (stated := {key: value for key, value in keys.items() if value}) else {}
    )


def plan_from_json(schedule: Schedule, keys: object) -> Plan:
    """A lot after the stated end lengthens the plan. A `plan` that is no object is the user's."""
    keys = keys if isinstance(keys, dict) else {}
    for key in keys:
        if key not in _KEYS:
            raise InputError(f"plan: {unknown('key', key[:80], _KEYS)}")
    periods, fixed, outlook = (
        keys.get("periods", len(schedule.lots[0])),
        keys.get("fixed", []),
        keys.get("outlook"),
    )
    if type(periods) is not int or periods < 1:
        raise InputError("plan: periods must be a whole number above 0")
    if not isinstance(fixed, list) or not all(
        isinstance(p, list) and list(map(type, p)) == [int, int] for p in fixed
    ):
        raise InputError(
            "plan: fixed must be a list of pairs of a pipe and a period, such as [[1, 7], [1, 8]]"
        )
    end = max(
        periods, *(period for row in schedule.lots for period, lot in enumerate(row, 1) if lot), 1
    )
    lots, places = (
        tuple(row[:end] for row in schedule.lots),
        frozenset((p - 1, period - 1) for p, period in fixed),
    )
    return Plan(
        lots, schedule.reversed_pipes, places, None if outlook is None else Schedule(outlook)
    )
