import tomllib
import tracemalloc

import pytest
from hypothesis import given

from pipebench import InputError, read_instance, write_instance
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from pipebench.formats.instances.toml_lines import lines_of
from pipebench.formats.mistakes import FileError
from tests.support.files import BAIXADA, SAVINGS, TYPED, rich_instances


def mistakes(*edits):
    text = TYPED
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    with pytest.raises(FileError) as caught:
        instance_from_toml(text, "x.toml")
    return [line.removeprefix("x.toml").lstrip(",: ") for line in caught.value.lines]


def test_a_typed_file_is_read_exactly():
    assert instance_from_toml(TYPED, "x.toml") == BAIXADA


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_was_saved(tmp_path, saving):
    (path := tmp_path / "x.TOML").write_bytes(SAVINGS[saving](TYPED))
    assert read_instance(path) == BAIXADA


def test_case_and_stray_spaces_do_not_matter():
    text = TYPED.replace('origin = "Cubatão"', 'Origin = " CUBATÃO "').replace(
        "[[maintenance]]", "[Maintenance]"
    )
    assert instance_from_toml(text.replace('pipe = "R7"', 'pipe = "r7"'), "x.toml") == BAIXADA


def test_a_file_without_a_name_takes_its_own():
    assert (
        instance_from_toml(TYPED.replace('name = "Baixada"', ""), "plans/march.toml").name
        == "march"
    )


@given(rich_instances())
def test_any_instance_round_trips(tmp_path, instance):
    write_instance(instance, tmp_path / "x.toml")
    assert read_instance(tmp_path / "x.toml") == instance


def test_what_is_written_is_plain_toml():
    document = tomllib.loads(instance_to_toml(BAIXADA))
    assert document["days"] == 2
    assert document["tanks"][0]["flow_per_day"] == "125/21"
    assert document["pipes"][0]["linefill"] == ["2 x óleo", "1 x LCO"]
    assert "lot" not in document["pipes"][1]


def test_every_mistake_is_reported_once_with_its_line():
    assert mistakes(
        ("minimum = 1000", "minimum = 60000"),
        ("[-500, -0.25]", "[-500]"),
        ("lot = 1400", "lots = 1400"),
        ('destination = "Cubatão"', 'destination = "Cubatao"'),
        ("to_hour = 12.5", "to_hour = 2"),
    ) == [
        "line 10: minimum: 60,000 is above the maximum, 50,000",
        "line 11: daily_flows: 1 flows for 2 days",
        "line 18: unknown key 'lots'; did you mean 'lot'?",
        "line 24: destination: unknown area 'Cubatao'; did you mean 'Cubatão'?",
        "line 34: to_hour: the window must end after it begins",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lot = 1400", "lot = 1.400", "line 18: lot: 1.400 is ambiguous"),
        ("lot = 1400", 'lot = "1,400"', "line 18: lot: 1,400 is ambiguous"),
        ("lot = 1400", "lot = 1400,5", "TOML needs a decimal point"),
        ("lot = 1400", "lot = true", "line 18: lot: must be a number"),
        ("lot = 1400", "lot = inf", "line 18: lot: 'inf' is not a number"),
        ("lot = 1400", "lot = 1400\nLot = 1500", "lot: is given twice"),
        ("lot = 1400", "", "line 14: lot: is missing"),
        ("lot = 1400", "lot = 1400\nvolume = 5", "line 14: give either a lot and linefill, or"),
        (
            "600 m³ LCO",
            "500 m³ LCO",
            "line 27: contents: adds up to 2,200 m³, but the pipe holds 2,300",
        ),
        ("2 x óleo", "2 m³ óleo", "line 19: linefill: unknown product"),
        ("days = 2", "days = 2.1", "line 4: days: 2.1 days are 12.6 periods, not a whole number"),
        ("days = 2", "days = 2\nperiods = 11", "line 4: days: 2 days are 12 periods, not 11"),
        ("days = 2", "", "days: is missing"),
        (
            "[[maintenance]]",
            "[[maintainance]]",
            "line 31: unknown key 'maintainance'; did you mean 'maintenance'?",
        ),
        ('"São Caetano"]', '"São Caetano", "Cubatão"]', "line 6: 'Cubatão' is given twice"),
        ('area = "São Caetano"', 'area = "Cubatão"', "line 11: 'óleo at Cubatão' is given twice"),
        ("2026-03-02 06:00:00", '"02/03/2026"', "line 3: start: 02/03/2026 is ambiguous"),
        ("06:00:00", "06:00:00Z", "line 3: start: give the local time"),
        (
            "version = 1",
            "version = 3\nblending = true",
            "line 1: version: the file is of a newer version than 2",
        ),
        ("version = 1", "", "version: is missing"),
    ],
)
def test_a_mistake_names_its_cause(old, new, message):
    (found,) = mistakes((old, new))
    assert message in found


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("days = 2", "days = 1e15"),
        ("2 x óleo", "999999999999 x óleo"),
        ("flow_rate = 250", "flow_rate = 1e-12"),
        ("lot = 1400", "lot = 1e999999999"),
        ('"LCO"]', ", ".join(f'"product {number}"' for number in range(100)) + "]"),
        ("[[maintenance]]", "[[pipes]]\n" * 499 + "[[maintenance]]"),
    ],
    ids=["periods", "linefill", "real volume", "digits", "products", "pipes"],
)
def test_a_size_past_its_limit_is_refused_before_memory_is_taken(old, new):
    tracemalloc.start()
    (found,) = mistakes((old, new))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "past the limit" in found
    assert peak < 2_000_000


def test_an_error_for_a_command_is_two_lines_at_most():
    with pytest.raises(InputError) as caught:
        instance_from_toml(TYPED.replace('= "Cubatão"', '= "Santos"'), "x.toml")
    assert str(caught.value).splitlines()[1:] == ["and 2 more mistakes, at line 16; line 24"]


def test_lines_are_found_past_strings_comments_and_nesting():
    text = (
        'a = """\n[[t]] \\"""\n""" # [[t]]\n"b.c" = [\n  { d = \'#]\' }, # ,\n'
        "  [1,\n2],\n]\n[[t]]\n[[ t ]]\ne.f = 1.5"
    )
    assert tomllib.loads(text)["t"] == [{}, {"e": {"f": 1.5}}]
    lines = lines_of(text)
    assert [
        lines[path] for path in [("b.c",), ("b.c", 0, "d"), ("b.c", 1, 1), ("t", 1), ("t", 1, "e")]
    ] == [*(4, 5, 7, 10, 11)]
