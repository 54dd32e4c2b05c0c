"""Reports the answer of `pipebench solve`, and its front, in sentences, a table and JSON."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from pipebench.formats.schedules.order_keys import plan_to_json
from pipebench.instances.obstacles import obstacles
from pipebench.model.instance import Instance
from pipebench.model.known import FrontBound, KnownResult, front_bounds, is_proved
from pipebench.model.numbers import plain, readable
from pipebench.model.plan import as_plan
from pipebench.model.schedule import Schedule
from pipebench.report.documents import Document, result_to_json, score_to_json, to_json
from pipebench.report.schedule.changes import change_sentences
from pipebench.report.schedule.document import replay_to_json
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import counted
from pipebench.search.result import Result
from pipebench.simulation.replay import Replay
from pipebench.solving.answer import Answer, Objective

_LEAST_BAD = "The one shown is the least violated that was found, of those that can be carried out."
_CUT_SHORT = (
    "The search was cut short before it had a plan to offer. The one shown only stands still, "
    "and may be far from the least bad: give it more --seconds."
)
_HEADINGS = (
    "interfaces",
    "volume m³",
    "saves m³",
    "for each interface",
    "fitness",
    "stops",
    "bound m³",
    "gap %",
)


def gap(result: Result) -> float | None:
    """The share of a feasible schedule's fitness that lies above the lower bound."""
    if result.lower_bound is None or not result.best.score.feasible:
        return None
    return _gap(result.best.score.fitness, result.lower_bound)


def answer_sentences(instance: Instance, answer: Answer, known: Sequence[KnownResult]) -> list[str]:
    """The status of the result, and then its changes, its outlook and its remedies."""
    figures, objective = answer.best.score, answer.objective
    status = _objective_status(answer, objective) if objective else _status(answer)
    sentences = [status, *_front_sentences(answer), answer.note]
    if not figures.feasible:
        sentences += obstacles(instance)
    elif known and not objective:
        record = min(each.best.score.fitness for each in known)
        if figures.fitness < record:
            sentences.append(f"This sets a record: the best known was {readable(record)}.")
        elif figures.fitness > record:
            sentences.append(f"The best known is {readable(record)}.")
    if answer.changes:
        sentences += change_sentences(instance, answer.changes)
    if answer.outlook:
        sentences.append(_outlook_sentence(instance, answer.outlook))
    return [*filter(None, sentences), *_remedy_sentences(answer)]


def answer_to_json(played: Replay, answer: Answer) -> Document:
    document: Document = replay_to_json(played, answer.changes) | result_to_json(answer)
    document |= {"gap": gap(answer), **_front_to_json(answer)}
    if isinstance(played.schedule, Schedule):  # orders state their marks and outlook themselves
        document["schedule"] |= plan_to_json(as_plan(answer.best.schedule), played.instance)
    document["cut_short"] = answer.cut_short
    document["remedies"] = [list(remedy.changes) for remedy in answer.remedies]
    fitness = answer.best.score.fitness, answer.lower_bound, answer.bound_assumes
    objective = answer.objective or Objective("the fitness", *fitness)
    document["objective"] = {
        "name": objective.name,
        "value": plain(objective.value),
        "lower_bound": to_json(objective.lower_bound),
        "bound_assumes": list(objective.bound_assumes),
    }
    if outlook := answer.outlook:
        fault = _first_fault(played.instance, outlook)
        reach = {"periods": outlook.instance.periods, "first_fault": fault and fault[0] + 1}
        document["look_ahead"] = score_to_json(outlook.score) | reach
    return document


def front_listings(result: Result) -> list[Listing]:
    """A row for each point, with the bound that holds up to the next point's interfaces."""
    if not result.front:
        return []
    last_levels = {level.point: level for level in front_bounds(result.front, result.volume_bounds)}
    rows: list[Sequence[object]] = []
    for before, point in zip((None, *result.front), result.front, strict=False):
        score, level = point.score, last_levels[point]
        saving: list[object] = [None, None]
        if before:
            saved = before.score.volume - score.volume
            saving = [saved, saved / (score.interfaces - before.score.interfaces)]
        figures = score.interfaces, score.volume, *saving, score.fitness, score.stops
        rows.append((*figures, level.bound, _percent(level)))
    return [Listing("What each further interface saves", _HEADINGS, rows)]


def _front_sentences(result: Result) -> list[str]:
    if not result.front:
        return []
    points, assumed = counted(len(result.front), "point"), " and ".join(result.bound_assumes)
    if is_proved(result.front, result.volume_bounds):
        the = f"Assuming {assumed}, the" if assumed else "The"
        return [f"{the} front is proved complete: it has {points}."]
    doubts, every = [], front_bounds(result.front, result.volume_bounds)
    if unknown := [level.interfaces for level in every if level.gap and not level.point]:
        doubts.append(f"a schedule with as few as {counted(unknown[0], 'interface')} may exist")
    widest = max((level for level in every if level.point), key=lambda level: level.gap)
    if widest.gap:
        doubts.append(f"its volumes are within {_percent(widest)} % of the least possible")
    doubt = ", and ".join(doubts) + (assumed and f", assuming {assumed}")
    return [f"The front found has {points}, and is not proved: {doubt}."]


def _front_to_json(result: Result) -> dict[str, object]:
    if result.front is None:
        return {}
    bounds = [
        {
            "interfaces": level.interfaces,
            "volume": None if level.bound is None else plain(level.bound),
        }
        for level in front_bounds(result.front, result.volume_bounds)
    ]
    return {"front_proved": is_proved(result.front, result.volume_bounds), "front_bounds": bounds}


def _percent(level: FrontBound) -> str:
    return f"{float(100 * level.gap):.3g}"


def _gap(value: Fraction, bound: Fraction) -> float:
    return float((value - bound) / abs(value)) if value else 0.0


def _assuming(assumes: Sequence[str]) -> str:
    return f", assuming {' and '.join(assumes)}" if assumes else ""


def _status(result: Answer) -> str:
    value, bound, assumes = result.best.score.fitness, result.lower_bound, result.bound_assumes
    fitness, after = readable(value), f"after {result.seconds:.1f} s"
    if result.status == "infeasible":
        no = f"Assuming {' and '.join(assumes)}, no" if assumes else "No"
        shown = _CUT_SHORT if result.cut_short else _LEAST_BAD
        return f"{no} schedule is feasible: that is proved. {shown}"
    if not result.best.score.feasible:
        advice = _CUT_SHORT if result.cut_short else "More --seconds may tell."
        return f"Nothing feasible was found {after}, but it is not proved that nothing is. {advice}"
    if result.status == "optimal":
        return (
            f"Fitness {fitness} is proved optimal{_assuming(assumes)}: "
            f"lower bound {fitness}, gap 0 %, {after}."
        )
    found = f"Fitness {fitness} is the best found {after}."
    if bound is None:
        return f"{found} There is no lower bound, so the gap is unknown."
    return f"{found} Lower bound {_bound_and_gap(value, bound, assumes)}."


def _objective_status(answer: Answer, objective: Objective) -> str:
    found = f"Fitness {readable(answer.best.score.fitness)}, after {answer.seconds:.1f} s."
    value, bound, assumes = objective.value, objective.lower_bound, objective.bound_assumes
    if bound is None:
        return f"{found} The search lowered {objective.name}, and has no lower bound on that."
    subject = f"{found} {objective.name.capitalize()} is {readable(value)}"
    if bound == value:
        return f"{subject}, which is proved the least{_assuming(assumes)}."
    return f"{subject}. The lower bound on that is {_bound_and_gap(value, bound, assumes)}."


def _bound_and_gap(value: Fraction, bound: Fraction, assumes: Sequence[str]) -> str:
    return f"{readable(bound)}{_assuming(assumes)}: gap {100 * _gap(value, bound):.3g} %"


def _remedy_sentences(answer: Answer) -> Iterator[str]:
    if answer.remedies:
        subject = "Each of these" if len(answer.remedies) > 1 else "This"
        yield f"{subject} is checked to make a plan feasible:"
        yield from (f"• {', and '.join(remedy.changes)}" for remedy in answer.remedies)
    elif not answer.best.score.feasible and not answer.cut_short:
        yield "No small change to stocks, tanks, flows or outages was found that makes it feasible."


def _outlook_sentence(instance: Instance, outlook: Replay) -> str:
    looking = f"Looking ahead to {instance.clock(outlook.instance.hours)}"
    fault = _first_fault(instance, outlook)
    if not fault:
        return f"{looking}, the plan can go on with every tank within its limits."
    tanks = {found.tank for found in outlook.violations if found.periods.stop > instance.periods}
    others = f"; {counted(len(tanks), 'tank')} fail in all" if len(tanks) > 1 else ""
    time = instance.clock(outlook.instance.boundaries[fault[0] + 1])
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
