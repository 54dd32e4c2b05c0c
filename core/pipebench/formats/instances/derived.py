"""What a file states in another way than the model holds it: days, dimensions, flows per day."""

from fractions import Fraction

from pipebench.errors import InputError
from pipebench.formats.instances.layout import PIPES, TANKS, Row, Table
from pipebench.model.network import Dimensions, Pipe, Tank
from pipebench.model.numbers import nearly_equal, readable, told_apart
from pipebench.model.record import InvalidRecordError, Mistake, Record, columns


def horizon(days: Fraction, period_hours: Fraction, stated_periods: int | None) -> Row:
    """The periods and their length. Any noise is taken to be in the longer of the two numbers."""
    periods = days * 24 / period_hours
    whole = round(periods) if stated_periods is None else stated_periods
    if not nearly_equal(periods, whole):
        wanted = "a whole number" if stated_periods is None else stated_periods
        raise InputError(
            f"{readable(days)} days are {told_apart(periods, whole)[0]} periods, not {wanted}"
        )
    is_noisy = period_hours.denominator > days.denominator
    return {"periods": whole, "period_hours": days * 24 / whole if is_noisy else period_hours}


def record_of(table: Table, fields: Row, settings: Row) -> Record | None:
    """None if it depends on a setting that is wrong."""
    if table is PIPES:
        return _pipe(fields, settings)
    return _tank(fields, settings) if table is TANKS else table.record(**fields)


def _pipe(fields: Row, settings: Row) -> Pipe | None:
    if "lot" in fields:
        return Pipe(**fields)
    real = Dimensions(
        **{column.name: fields.pop(column.name, None) for column in columns(Dimensions)}
    )
    return (
        Pipe.from_dimensions(real, settings["period_hours"], **fields)
        if "period_hours" in settings
        else None
    )


def _tank(fields: Row, settings: Row) -> Tank:
    if per_day := fields.pop("flow_per_day", 0):
        if other := next((key for key in ("flow", "daily_flows") if fields.get(key)), None):
            stated = "a flow over the horizon" if other == "flow" else "flows by day"
            raise InvalidRecordError(
                (Mistake(("flow_per_day",), f"give either this or {stated}, not both"),)
            )
        hours = settings.get("periods", 0) * settings.get("period_hours", Fraction(0))
        fields["flow"] = per_day * (hours - settings.get("hours_into_period", 0)) / 24
    if fields.get("minimum", 0) > fields["maximum"] and nearly_equal(
        fields["minimum"], fields["maximum"]
    ):
        fields["minimum"] = fields["maximum"]
    return Tank(**fields)
