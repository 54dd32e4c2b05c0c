"""What a flow plan says, in sentences."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from pipebench.flow_planning.plan import FlowPlan, Saving, Shortfall
from pipebench.model.numbers import readable
from pipebench.report.terminal import counted
from pipebench.rules import ClosingStock, Reversal

_FULL = 0.9995
_MISSES = {
    "short": "{volume} m³ of the demand for {tank} cannot be met, from {step} on",
    "over": "{volume} m³ of {tank} have no room, from {step} on",
    "below safety stock": "{tank} is up to {volume} m³ below its safety stock, first in {step}",
    "above safety stock": "{tank} is up to {volume} m³ above its safety band, first in {step}",
}
_MISSES_AS_GIVEN = _MISSES | {
    "short": "{tank} falls up to {volume} m³ below its minimum, first in {step}",
    "over": "{tank} rises up to {volume} m³ above its maximum, first in {step}",
}
_SAVED = {
    "shortfall": "{} m³ of the shortfall",
    "safety stock": "{} m³ days outside safety stock",
    "cost": "{} in cost",
}


def span(plan: FlowPlan) -> str:
    """The plan's steps and dates."""
    first, last = (plan.instance.clock(time) for time in (Fraction(0), plan.steps[-1].end))
    share = f", with {percent(plan.usable)} of the pipes' time usable" if plan.usable < 1 else ""
    return f"{counted(len(plan.steps), 'step')} by {plan.step}, {first} to {last}{share}"


def verdict(plan: FlowPlan) -> str:
    """The headline, which is true by itself."""
    subject = "The transfers" if plan.given else "The totals"
    if plan.feasible:
        return (
            f"{subject} fit, with {amount(plan.volume)} m³ pumped. That is no proof of a feasible "
            "schedule, since the order of batches is ignored."
        )
    if plan.given:
        return f"{subject} do not fit."
    short, over = (sum(s.volume for s in plan.shortfalls if s.kind == k) for k in ("short", "over"))
    parts = [(short, "of demand cannot be met"), (over, "have no room")]
    causes = " and ".join(f"{amount(volume)} m³ {cause}" for volume, cause in parts if volume)
    return f"{subject} do not fit: at best, {causes}."


def faults(plan: FlowPlan) -> list[str]:
    """What does not fit, the hard limits first."""
    hard = [each for each in plan.shortfalls if each.kind in ("short", "over")]
    soft = [each for each in plan.shortfalls if each not in hard]
    found = [*plan.misfits, *(_miss(plan, each) for each in (*hard, *soft))]
    return [f"{sentence}." for sentence in found]


def bottlenecks(plan: FlowPlan) -> Iterator[str]:
    """What is full, and what more of it would save."""
    if full := [f"{use.name} ({percent(use.share)})" for use in plan.uses if use.share >= _FULL]:
        yield f"With no capacity to spare: {', '.join(full)}."
    yield from map(_saving, plan.savings)
    if plan.untried:
        yield f"Not tried: {counted(plan.untried, 'other change')} that may save something."
    elif not plan.given and not any(saving.kind != "tank" for saving in plan.savings):
        tanks = "" if plan.savings else ", nor would one more m³ of any tank"
        yield f"One more m³/h in any one pipe would save nothing{tanks}."


def caveats(plan: FlowPlan) -> Iterator[str]:
    """What this plan assumes or passes over, where that applies."""
    instance = plan.instance
    if plan.steps[-1].end > instance.hours:
        since = instance.clock(instance.hours)
        yield f"After {since}, a tank without a dated flow keeps its last one."
    directions = defaultdict(set)
    for each in plan.transfers:
        directions[each.by].add(each.direction)
    for pipe in instance.pipes:
        if len(directions[pipe.name]) > 1 and not Reversal.allowance(instance, pipe)[0]:
            yield f"{pipe.name} runs both ways here, but a schedule may not turn it round."
    if instance.rules_of(ClosingStock) and not plan.given:
        yield "Closing targets are goals of the schedule, and the flow plan does not aim at them."


def step_name(plan: FlowPlan, start: Fraction) -> str:
    """The day on which a step begins, with the time unless that is midnight."""
    return plan.instance.clock(start).removesuffix(" 00:00")


def amount(volume: float) -> str:
    return readable(round(volume, 3))


def percent(share: float) -> str:
    return f"{100 * share:,.0f} %"


def _miss(plan: FlowPlan, miss: Shortfall) -> str:
    began = step_name(plan, miss.step.start)
    return (_MISSES_AS_GIVEN if plan.given else _MISSES)[miss.kind].format(
        volume=amount(miss.volume),
        tank=f"{miss.product} at {miss.area}",
        step=began if plan.step == "day" else f"the {plan.step} of {began}",
    )


def _saving(saving: Saving) -> str:
    saved = _SAVED[saving.of].format(amount(saving.amount))
    if saving.kind == "tank":
        return f"One more m³ of tank for {saving.product} at {saving.name} would save {saved}."
    return f"One more m³/h in {saving.name} would save {saved}."
