from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import InputError
from pipebench.plugin_system.registry import load_plugins
from pipebench.plugin_system.spec import Term, parse_spec

names = st.from_regex(r"[a-z][a-z0-9_.-]{0,6}", fullmatch=True)
values = names | st.integers().map(str) | st.floats(allow_nan=False, allow_infinity=False).map(str)
terms = st.builds(Term, names, st.dictionaries(names, values, max_size=3))


@given(st.lists(terms, min_size=1, max_size=3), st.sampled_from(["", " "]))
def test_a_written_spec_parses_back(written, space):
    def spelt(term):
        pairs = f"{space},{space}".join(
            f"{key}{space}={space}{value}" for key, value in term.values.items()
        )
        return f"{term.name}{space}:{space}{pairs}" if pairs else term.name

    assert parse_spec(f"{space}+{space}".join(map(spelt, written))) == written


def test_the_plus_of_an_exponent_starts_no_pass_but_any_other_does():
    assert parse_spec("a:n=1e+6+2opt:m=2E+3+b") == [
        Term("a", {"n": "1e+6"}),
        Term("2opt", {"m": "2E+3"}),
        Term("b", {}),
    ]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("", "a name is missing"),
        ("a+", "a name is missing in 'a\\+'"),
        (":n=1", "a name is missing"),
        ("a:", "expected key=value"),
        ("a:n", "expected key=value, not 'n'"),
        ("a:n=", "expected key=value, not 'n='"),
        ("a:n=1,", "expected key=value"),
        ("a:n=1,n=2", "'n' is given twice"),
    ],
)
def test_a_malformed_spec_is_refused(spec, message):
    with pytest.raises(InputError, match=message):
        parse_spec(spec)


WORDS = [
    "population",
    "mutation",
    "mutation.rate",
    "elitism",
    "swap",
    "1",
    "-1",
    "nan",
    "1e999",
    "none",
    "²",
    "é",
]


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.sampled_from(WORDS), st.sampled_from("==,,:+. "))),
    st.sampled_from(WORDS) | st.text(),
)
def test_any_text_resolves_for_good_or_gets_our_error(pieces, last):
    registry = load_plugins()
    recipe = None
    with suppress(InputError):
        recipe = registry.recipe(
            "ag-transf1:" + "".join(word + sign for word, sign in pieces) + last
        )
    assert recipe is None or str(registry.recipe(str(recipe))) == str(recipe)
