"""Flat records that check themselves. File formats take their keys from the field types."""

import dataclasses
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pipebench.errors import InputError, unknown
from pipebench.model.numbers import exact, readable, told_apart

Name = Annotated[str, "name"]
AreaName = Annotated[str, "area"]
PipeName = Annotated[str, "pipe"]
ProductName = Annotated[str, "product"]
Amount = Annotated[Fraction, "not negative"]
Positive = Annotated[Fraction, "positive"]
Moment = Annotated[Fraction, "moment"]
"""Hours from the start, not negative. In a file, a date before the start counts as the start."""
AnyMoment = Annotated[Fraction, "any moment"]
"""Hours from the start, which are negative before it. A file may give a date."""
TimeOfDay = Annotated[Fraction, "time of day"]
"""Hours since midnight, from 0 to 24. A file may give a time such as 18:00."""

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Mistake:
    """What is wrong, and where: a path of fields and positions, as in `("pipes", 2, "lot")`."""

    path: tuple[str | int, ...]
    message: str

    def __str__(self) -> str:
        place = " ".join(str(step + 1) if isinstance(step, int) else step for step in self.path)
        return f"{place}: {self.message}" if place else self.message


class InvalidRecordError(InputError):
    """Every mistake in one record."""

    def __init__(self, mistakes: tuple[Mistake, ...]) -> None:
        super().__init__(mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "; ".join(map(str, self.mistakes))


@dataclass(frozen=True)
class Column:
    """One field of a record. `role` is the tag of its annotated type; `many` marks a tuple."""

    name: str
    type: type
    role: str | None
    choices: tuple[str, ...]
    many: bool
    optional: bool
    default: Any

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    def convert(self, value: object) -> Any:
        """The value in the field's own type; raises `InputError` if it has no such form."""
        if value is None and self.optional:
            return None
        if not self.many:
            return self._convert_one(value)
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError("must be a list")
        return tuple(map(self._convert_one, value))

    def _convert_one(self, value: object) -> object:
        if self.type in (Fraction, int):
            return self._convert_number(exact(value))
        if not isinstance(value, self.type):
            wanted = {str: "text", bool: "true or false"}.get(self.type, f"a {self.type.__name__}")
            raise InputError(f"must be {wanted}, not {str(value)[:40]!r}")
        if isinstance(value, str):
            if self.choices and value not in self.choices:
                raise InputError(unknown("value", value, self.choices))
            if self.role and (not value or value != value.strip() or _CONTROL.search(value)):
                raise InputError(
                    f"the name {value!r} is empty, has spaces around it, "
                    "or holds a control character"
                )
        return value

    def _convert_number(self, number: Fraction) -> Fraction | int:
        if self.role == "positive" and number <= 0:
            raise InputError(f"must be above 0, not {readable(number)}")
        if number < 0 and (
            self.role in ("not negative", "moment", "time of day") or self.type is int
        ):
            raise InputError(f"must not be negative, but is {readable(number)}")
        if self.role == "time of day" and number > 24:
            raise InputError(f"must be a time of day, from 0 to 24 hours, not {readable(number)}")
        if self.type is int and number.denominator != 1:
            raise InputError(f"must be a whole number, not {readable(number)}")
        return int(number) if self.type is int else number


@dataclass(frozen=True)
class Record:
    """A value that converts and checks its fields when it is made, and reports every mistake."""

    def __post_init__(self) -> None:
        found = []
        for column in columns(type(self)):
            try:
                object.__setattr__(self, column.name, column.convert(getattr(self, column.name)))
            except InputError as error:
                found.append(Mistake((column.name,), str(error)))
        if mistakes := tuple(found or self._mistakes()):
            raise InvalidRecordError(mistakes)

    def _mistakes(self) -> Iterator[Mistake]:
        """What is wrong between fields that are each right."""
        return iter(())


def range_mistakes(
    field: str, least: Fraction | None, other: str, most: Fraction | None
) -> Iterator[Mistake]:
    """A mistake in `field` if it is above the field `other`, and both are given."""
    if least is not None and most is not None and least > most:
        low, high = told_apart(least, most)
        yield Mistake((field,), f"{low} is above the {other}, {high}")


def columns(record: type) -> tuple[Column, ...]:
    """Describe the fields of a record class."""
    return _columns(record)


@cache
def _columns(record: type) -> tuple[Column, ...]:
    hints = get_type_hints(record, include_extras=True)
    return tuple(
        _column(field.name, hints[field.name], field.default)
        for field in dataclasses.fields(record)
    )


def _column(name: str, hint: Any, default: object) -> Column:
    role, choices = None, ()
    if optional := get_origin(hint) in (Union, UnionType):
        (hint,) = (member for member in get_args(hint) if member is not NoneType)
    if many := get_origin(hint) is tuple:
        hint = get_args(hint)[0]
    if get_origin(hint) is Annotated:
        hint, role = get_args(hint)
    if get_origin(hint) is Literal:
        hint, choices = str, get_args(hint)
    if hint is str and not role and not choices:  # so that a plugin's rule may say just `pipe: str`
        role = named[1] if (named := re.search(r"(?:^|_)(area|pipe|product)s?$", name)) else None
    return Column(name, Fraction if hint is float else hint, role, choices, many, optional, default)
