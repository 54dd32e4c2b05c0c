"""What the desk tells the browser. `static/desk/types.d.ts` describes it."""

from collections.abc import Iterable
from fractions import Fraction

from pydantic import NonNegativeInt

from pipebench.desk import morning, typed
from pipebench.desk.desk import Desk
from pipebench.desk.state import PLAN, played
from pipebench.model.flows import Flow, Movement
from pipebench.model.instance import Instance
from pipebench.model.numbers import readable
from pipebench.report.documents import Document
from pipebench.report.pages.board import board_of, exchanges_along
from pipebench.report.schedule import tables
from pipebench.report.schedule.changes import change_listing
from pipebench.report.schedule.day_sheet import sheet_remark, sheet_title, station_listings
from pipebench.report.schedule.plans import plan_listings
from pipebench.report.schedule.tables import Listing
from pipebench.report.terminal import cell_text, figure_columns
from pipebench.rules import Maintenance
from pipebench.simulation.batches import lines
from pipebench.solving.changes import changes


def desk_document(desk: Desk) -> Document:
    """The state in view, and what can be done to it."""
    work = desk.work
    state, undone = work.state, work.scenarios[work.current].undone
    names, files = desk.names_to_save(), {role: file.name for role, file in work.files.items()}
    is_same_day = state.elapsed == work.saved.elapsed
    return {
        "revision": desk.revision,
        "message": desk.message,
        "board": board_of(played(state), orders=state.orders.orders, brief=True),
        "scenarios": list(work.scenarios),
        "scenario": work.current,
        "undo": state.action if state.before else None,
        "redo": undone[-1].action if undone else None,
        "unsaved": work.is_unsaved,
        "elapsed": float(state.elapsed),
        "folder": str(desk.folder.root),
        "files": files,
        "names": names,
        "names_settled": work.current == PLAN and is_same_day and names.items() <= files.items(),
        "news": [_news(state.instance, row) for row in morning.news_of(state.instance)],
        "past": _tables(desk.past[1]) if desk.past and desk.past[0] == state.elapsed else [],
        "search": search_document(desk),
        "proposal": _proposal(desk),
    }


def search_document(desk: Desk) -> Document | None:
    search = desk.search
    if search is None:
        return None
    outcome = {"running": search.is_running, "found": search.found is not None}
    return {**outcome, "sentences": search.sentences, **search.progress()}


def exchanges_document(desk: Desk, line: NonNegativeInt) -> Document:
    state = desk.work.state
    chosen = lines(state.instance)[line : line + 1]
    return {"exchanges": [each for one in chosen for each in exchanges_along(played(state), one)]}


def morning_document(desk: Desk, now: str) -> Document:
    """What the plan expects at a time, for the meters and gauges to correct."""
    state = desk.work.state
    hours, replay = typed.time(state.instance, "the time", now), played(state)
    return {
        "hours": float(hours),
        "pumped": [
            {"id": position, "pipe": order.pipe, "source": tables.supply(order)}
            | {"start": float(order.start), "end": float(order.end), "volume": float(order.volume)}
            for position, order in morning.pumped_until(state.orders, hours).items()
        ],
        "levels": [
            {"area": tank.area, "product": tank.product, "label": tank.label}
            | {"level": float(replay.level_at(tank.area, tank.product, hours))}
            for tank in state.instance.tanks
            if tank.maximum
        ],
    }


def comparison_document(desk: Desk) -> Document:
    plans = {name: played(scenario.state) for name, scenario in desk.work.scenarios.items()}
    return {"tables": _tables(plan_listings(plans))}


def sheet_document(desk: Desk) -> Document:
    replay = played(desk.work.state)
    stations = _tables(station_listings(replay))
    return {"title": sheet_title(replay), "remark": sheet_remark(replay), "tables": stations}


def _proposal(desk: Desk) -> Document | None:
    proposal, state = desk.proposal(), desk.work.state
    if proposal is None or desk.search is None:
        return None
    changed = changes(state.instance, state.orders, proposal.orders)
    return {
        "board": board_of(played(proposal), changed, proposal.orders.orders),
        "changes": _tables([change_listing(state.instance, changed)]),
        "outdated": desk.search.start.orders != state.orders,
    }


def _tables(listings: Iterable[Listing]) -> list[Document]:
    found = []
    for title, headings, values in listings:
        rows = [list(map(cell_text, row)) for row in values]
        figures = figure_columns(headings, rows)
        found.append({"title": title, "headings": headings, "figures": figures, "rows": rows})
    return found


def _news(instance: Instance, row: Maintenance | Movement | Flow) -> list[str]:
    """Its place, what happens there, and from when until when."""
    if isinstance(row, Maintenance):
        what = "out of use"
    elif isinstance(row, Movement):
        what = f"{readable(abs(row.volume))} m³ {'leave' if row.volume < 0 else 'arrive'}"
    else:
        kind = "demand" if row.flow_per_day <= 0 else "production"
        what = f"{kind} of {readable(abs(row.flow_per_day))} m³ a day"

    if weekdays := getattr(row, "weekdays", ()):
        what += f", on {', '.join(weekdays)}"
    elif getattr(row, "repeats", False):
        what += ", for a part of each day"

    def when(hours: Fraction | None) -> str:
        return "" if hours is None else "earlier" if hours < 0 else instance.clock(hours)

    place = getattr(row, "pipe", None) or f"{row.product} at {row.area}"
    return [place, what, when(row.from_hour), when(row.to_hour)]
