"""Several plans side by side: their figures, their tanks' margins, and their changed orders."""

from collections.abc import Mapping
from fractions import Fraction

from pipebench.model.instance import Instance
from pipebench.model.numbers import plain
from pipebench.report.documents import Document
from pipebench.report.schedule.changes import change_listing, changes_to_json
from pipebench.report.schedule.tables import Listing
from pipebench.simulation.margins import margins
from pipebench.simulation.replay import Replay
from pipebench.solving.changes import Changes, changes

_FIGURES = {
    "fitness": "fitness",
    "volume": "volume m³",
    "interfaces": "interfaces",
    "violation": "violation m³",
    "stops": "stops",
    "breaches": "breaches",
    "surcharge": "surcharge",
}


def plan_listings(plans: Mapping[str, Replay]) -> list[Listing]:
    """The tables for these plans by name. Orders are compared with those of the first."""
    first, changed = next(iter(plans)), _changes(plans)
    rows = [
        (
            name,
            "feasible" if replay.score.feasible else "infeasible",
            *(getattr(replay.score, key) for key in _FIGURES),
            len(found.orders) if (found := changed.get(name)) else None,
        )
        for name, replay in plans.items()
    ]
    by_plan = [_margins(replay) for replay in plans.values()]
    least = {
        tank: min(each[tank] for each in by_plan if tank in each) for m in by_plan for tank in m
    }
    by_tank = [
        (tank, *(each.get(tank) for each in by_plan))
        for tank in sorted(least, key=least.__getitem__)
    ]
    listings = [
        Listing("Figures", ("plan", "verdict", *_FIGURES.values(), "changed orders"), rows),
        Listing("Least margin of each tank, in m³", ("tank", *plans), by_tank),
    ]
    for name, found in changed.items():
        if found is None:
            why = f"{name} is for another start, horizon or network than {first}."
            listings.append(Listing(f"The orders of {name} are not compared", ("why",), [(why,)]))
        elif found.orders:
            listing = change_listing(plans[name].instance, found)
            listings.append(listing._replace(title=f"Changed orders, from {first} to {name}"))
    return listings


def plans_to_json(plans: Mapping[str, Replay]) -> Document:
    changed, documents = _changes(plans), []
    for name, replay in plans.items():
        found = changed.get(name)
        documents.append(
            {
                "name": name,
                "instance": replay.instance.name,
                "feasible": replay.score.feasible,
                **{key: plain(getattr(replay.score, key)) for key in _FIGURES},
                "margins": {tank: plain(margin) for tank, margin in _margins(replay).items()},
                "changes": found and changes_to_json(replay.instance, found),
            }
        )
    return {"plans": documents}


def _changes(plans: Mapping[str, Replay]) -> dict[str, Changes | None]:
    """How each later plan differs from the first; None where their orders cannot be compared."""
    (_, first), *others = plans.items()
    return {
        name: changes(other.instance, first.orders, other.orders)
        if _frame(other.instance) == _frame(first.instance)
        else None
        for name, other in others
    }


def _frame(instance: Instance) -> tuple[object, ...]:
    """What gives orders their meaning. The name is in it, since it counts an undated advance."""
    names = [each.name for each in instance.equipment]
    advanced = None if instance.start else instance.name.partition("+")[2]
    return instance.clock(Fraction(0)), instance.hours, names, advanced


def _margins(replay: Replay) -> dict[str, Fraction]:
    return {margin.tank.label: margin.volume for margin in margins(replay)}
