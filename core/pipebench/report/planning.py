"""What `pipebench solve` says of a search from a plan, of a look ahead, and of what would make a plan feasible."""

from collections.abc import Iterator, Sequence

from pipebench.formats.schedules.plan_keys import plan_to_json
from pipebench.instances.obstacles import obstacles
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.model.numbers import plain, readable
from pipebench.model.plan import as_plan
from pipebench.report.documents import Document, result_to_json, score_to_json
from pipebench.report.front import front_to_json
from pipebench.report.schedule.changes import change_sentences
from pipebench.report.schedule.document import replay_to_json
from pipebench.report.solving import findings, gap
from pipebench.report.terminal import counted
from pipebench.simulation.replay import Replay
from pipebench.solving.answer import Answer, Objective


def answer_sentences(instance: Instance, answer: Answer, known: Sequence[KnownResult]) -> list[str]:
    """What is known of the result first."""
    if answer.objective:
        status = [_objective_sentence(answer, answer.objective), *filter(None, [answer.note])]
    else:
        status = list(
            findings(answer, known, [] if answer.best.score.feasible else obstacles(instance))
        )
    changed = change_sentences(instance, answer.changes) if answer.changes else ()
    return [*status, *changed, *_prospects(instance, answer)]


def answer_to_json(played: Replay, answer: Answer) -> Document:
    document: Document = (
        replay_to_json(played, answer.changes) | result_to_json(answer) | {"gap": gap(answer)}
    )
    document |= front_to_json(answer)
    document["schedule"] |= plan_to_json(as_plan(played.schedule), played.instance)
    document["remedies"] = [list(remedy.changes) for remedy in answer.remedies]
    if objective := answer.objective:
        bound = None if objective.lower_bound is None else plain(objective.lower_bound)
        document["objective"] = {
            "name": objective.name,
            "value": plain(objective.value),
            "lower_bound": bound,
        }
        document["objective"]["bound_assumes"] = list(objective.bound_assumes)
    if outlook := answer.outlook:
        fault = _first_fault(played.instance, outlook)
        reach = {"periods": outlook.instance.periods, "first_fault": fault and fault[0] + 1}
        document["look_ahead"] = score_to_json(outlook.score) | reach
    return document


def _objective_sentence(answer: Answer, objective: Objective) -> str:
    """In place of the sentence on the fitness and its bound."""
    found = f"Fitness {readable(answer.best.score.fitness)}, after {answer.seconds:.1f} s."
    value, bound = objective.value, objective.lower_bound
    assuming = (
        f", assuming {' and '.join(objective.bound_assumes)}" if objective.bound_assumes else ""
    )
    if bound is None:
        return f"{found} The search lowered {objective.name}, and has no lower bound on that."
    subject = f"{found} {objective.name.capitalize()} is {readable(value)}"
    if bound == value:
        return f"{subject}, which is proved the least{assuming}."
    gap = float(100 * (value - bound) / abs(value)) if value else 0
    return f"{subject}. The lower bound on that is {readable(bound)}{assuming}: gap {gap:.3g} %."


def _prospects(instance: Instance, answer: Answer) -> Iterator[str]:
    """What lies past the horizon, and what would help."""
    if answer.outlook:
        yield _outlook_sentence(instance, answer.outlook)
    if answer.remedies:
        yield f"{'Each of these' if len(answer.remedies) > 1 else 'This'} is checked to make a plan feasible:"
        yield from (f"• {', and '.join(remedy.changes)}" for remedy in answer.remedies)
    elif not answer.best.score.feasible:
        yield "No small change to stocks, tanks, flows or outages was found that makes it feasible."


def _outlook_sentence(instance: Instance, outlook: Replay) -> str:
    looking = f"Looking ahead to {instance.clock(outlook.instance.hours)}"
    if not (fault := _first_fault(instance, outlook)):
        return f"{looking}, the plan can go on with every tank within its limits."
    tanks = len(
        {found.tank for found in outlook.violations if found.periods.stop > instance.periods}
    )
    others = f"; {counted(tanks, 'tank')} fail in all" * (tanks > 1)
    time = instance.clock((fault[0] + 1) * instance.period_hours)
    return f"{looking}, the best way on that was found has {fault[1]} by {time}{others}."


def _first_fault(instance: Instance, outlook: Replay) -> tuple[int, str] | None:
    """The period and the words of the first thing to go wrong past the horizon."""
    limits = {"below": "below its minimum", "above": "above its maximum"}
    faults = [
        (max(found.periods.start, instance.periods), f"{found.tank.label} {limits[found.side]}")
        for found in outlook.violations
        if found.periods.stop > instance.periods
    ]
    faults += [
        (breach.period, f"a breach of {breach.rule.replace('_', ' ')}")
        for breach in outlook.breaches
        if breach.period >= instance.periods
    ]
    return min(faults, default=None)
