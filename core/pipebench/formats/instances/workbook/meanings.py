"""What each setting and column means, with its unit, for whoever fills in a workbook."""

from pipebench.formats.cells.units import HOURS, RATE, VOLUME, usual_unit
from pipebench.formats.instances.layout import TABLES, Table
from pipebench.model.record import Column

_PER_DAY = "m³ a day. Production is positive and demand negative."
_BY_KEY = {
    "settings.version": "The version of this format. Leave it as it is.",
    "settings.name": "A name of your choice.",
    "settings.description": "Any text.",
    "settings.model": "lots pumps whole lots in equal periods, and volumes any volume at any time.",
    "settings.hours_into_period": "Hours of the first period that are over at the start.",
    "settings.time_zone": "Such as Europe/Lisbon. Blank means that the clocks never change.",
    "settings.last_batch": "The number of the last batch name that pipebench made up.",
    "pipes.minimum_rate": "The fewest m³ an hour. Blank means that it pumps only at the flow_rate.",
    "settings.start": (
        "The local date and time at which the horizon begins. Without it, times read 'day 2 08:00'."
    ),
    "settings.hours_into_day": (
        "Hours of day 1 of the tanks' flows that are over at the start. Blank means 0."
    ),
    "settings.periods": "The horizon in periods. Give this or the days.",
    "settings.period_hours": "The length of a period, in hours.",
    "settings.areas": "Refineries and terminals, with semicolons between their names.",
    "settings.products": "Their names, with semicolons between them.",
    "settings.days": "The horizon in days: a whole number of periods.",
    "settings.volume_weight": "The cost of a m³ pumped.",
    "settings.interface_weight": "The cost of an interface between two products.",
    "settings.violation_weight": "The cost of a m³ outside a tank's limits for a period.",
    "settings.breach_weight": "The cost of a breach of a rule.",
    "settings.plugin_rules": (
        "The rules from plugins that have a sheet here, with semicolons between them."
    ),
    "pipes.name": "A name of your choice.",
    "pipes.origin": "The area at which the pipe begins. Forward is from here.",
    "pipes.destination": "The area at which the pipe ends.",
    "pipes.lot": (
        "m³ pumped in one period. Give the lot and linefill, or else the volume, flow_rate and "
        "contents."
    ),
    "pipes.linefill": (
        "What the pipe holds, in segments of one lot from the origin end: 2 x bunker; 1 x LCO"
    ),
    "pipes.reversible": "Whether the pipe may run towards its origin. Blank means that it may.",
    "pipes.last_direction": (
        "How its last lot went before the start. Blank leaves the first direction free."
    ),
    "pipes.reversals": "How many of its turns it has used before the start.",
    "pipes.standing_hours": "Hours for which it has stood still at the start.",
    "pipes.open_batch": "m³ pumped so far of the batch at its inlet.",
    "pipes.volume": "m³ that the pipe really holds.",
    "pipes.flow_rate": "The most m³ an hour.",
    "pipes.contents": (
        "What the pipe holds, from the origin end: 3000 m³ bunker; 1650 m³ LCO. It totals the "
        "volume."
    ),
    "tanks.minimum": "The lowest level allowed, in m³. Blank means 0.",
    "tanks.maximum": "The highest level allowed, in m³.",
    "tanks.opening": "The level at the start, in m³. Blank means 0.",
    "tanks.flow_per_day": _PER_DAY,
    "tanks.flow": "m³ over the whole horizon, in place of flow_per_day.",
    "tanks.daily_flows": (
        "m³ on this day, in place of flow_per_day. Fill in every day of the horizon, or none."
    ),
    "flows.flow_per_day": _PER_DAY,
    "movements.volume": "m³ that reach the tank. A lifting is negative.",
}
_MOMENT = "Hours from the start, or a date and time where the settings have a start."
_BY_ROLE = {
    "area": "One of the areas in the settings.",
    "product": "One of the products in the settings.",
    "pipe": "The name of one of the pipes.",
    "moment": _MOMENT,
    "any moment": _MOMENT,
    "time of day": "A time of day, such as 18:00.",
}
_OF_RATES = ("flow_limit", "tank_rate")


def unit_of(table: Table, key: str) -> str | None:
    """The unit of a column. That of a plugin's is known only if it is a time."""
    if key in table.columns and table.columns[key].role in ("moment", "any moment", "time of day"):
        return HOURS
    unit = usual_unit(key) if table.key in TABLES else None
    return RATE if unit == VOLUME and table.key in _OF_RATES else unit


def meaning(table: str, key: str, column: Column | None, documented: str = "") -> str:
    """What a column means: as its record's docstring has it, and what its type tells."""
    if (stated := _BY_KEY.get(f"{table}.{key}", "")) or column is None:
        return stated
    by_role = _BY_ROLE.get(column.role or "", "")
    if by_role and not column.required and "Blank" not in documented:
        by_role += " It may be blank."
    separated = "Put semicolons between them." if column.many else ""
    return " ".join(filter(None, (documented, by_role, separated)))
