from dataclasses import dataclass, field
from typing import ClassVar, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import InputError, parameter
from pipebench.plugin_system.parameters import parameters_of, spell


@dataclass(frozen=True)
class Sample:
    rate: float = parameter(1, "How often.", minimum=0, maximum=1)
    size: int = parameter(5, minimum=2)
    limit: int | None = None
    weight: "float" = 0.0
    greedy: bool = False
    side: Literal["left", "right"] = "left"
    derived: list[int] = field(init=False)
    constant: ClassVar[int] = 1


PARAMETERS = {each.name: each for each in parameters_of(Sample)}


def test_the_parameters_are_the_fields_that_the_constructor_takes():
    assert [(name, each.type, each.default, each.range) for name, each in PARAMETERS.items()] == [
        ("rate", float, 1.0, "from 0 to 1"),
        ("size", int, 5, "at least 2"),
        ("limit", int, None, ""),
        ("weight", float, 0.0, ""),
        ("greedy", bool, False, ""),
        ("side", str, "left", "left, right"),
    ]
    assert spell(PARAMETERS["rate"].default) == "1.0"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("rate", "0", 0.0),
        ("rate", "1", 1.0),
        ("size", "1e3", 1000),
        ("size", "9007199254740993", 2**53 + 1),
        ("limit", "None", None),
        ("greedy", "YES", True),
        ("greedy", "0", False),
        ("side", "right", "right"),
    ],
)
def test_a_value_is_read_as_its_type(name, text, value):
    parsed = PARAMETERS[name].parse(text)
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("rate", "1.01", "must be from 0 to 1"),
        ("rate", "nan", "must be a number"),
        ("weight", "inf", "must be a number"),
        ("size", "1", "must be at least 2"),
        ("size", "2.5", "must be a whole number"),
        ("size", "none", "must be a whole number"),
        ("size", "9" * 5000, "must be a whole number"),
        ("greedy", "maybe", "must be true or false"),
        ("side", "rigth", "did you mean 'right'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_value_that_is_not_allowed_is_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        PARAMETERS[name].parse(text)


@given(
    st.tuples(st.just("weight"), st.floats(allow_nan=False, allow_infinity=False))
    | st.tuples(st.just("limit"), st.none() | st.integers(-(2**70), 2**70))
    | st.tuples(st.just("greedy"), st.booleans())
)
def test_a_spelt_value_parses_back(case):
    name, value = case
    assert PARAMETERS[name].parse(spell(value)) == value
