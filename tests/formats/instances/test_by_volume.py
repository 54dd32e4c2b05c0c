from dataclasses import replace

import pytest
from openpyxl import load_workbook

from pipebench import InputError, Transmix, load_instance, read_instance, write_instance
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from tests.support.networks import one_pipe
from tests.support.random_orders import line, pipe_of

SMALL = instance_to_toml(load_instance("small"))


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
@pytest.mark.parametrize("name", ["dark", "shao", "named"])
def test_an_instance_by_volume_is_read_back_exactly(tmp_path, suffix, name):
    products = "jet [A1]", "diesel"
    held = pipe_of("upper", "A", "B", (400, products[0], "J [7]"), (600, products[0]))
    named = replace(line(), products=products, tanks=(), pipes=[held], hours_into_period=1.5)
    instance = named if name == "named" else load_instance(name)
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert read_instance(path) == instance


def test_only_a_file_with_something_new_is_version_2():
    def version(instance):
        return instance_to_toml(instance).splitlines()[1]

    assert version(load_instance("P07-2-all-rules")) == "version = 1"
    assert version(replace(one_pipe(), model="volumes")) == "version = 2"
    assert version(one_pipe(transmix=[Transmix("fuel", "LCO", 5)])) == "version = 2"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"25 % diesel"', '"20 % diesel"', "recipe: adds up to 95 %, not 100 %"),
        ('"25 % diesel"', '"25 % disel"', "did you mean 'diesel'"),
        ('"750 m³ diesel"', '"700 m³ diesel"', "adds up to 700 m³, but the pipe holds 750"),
        ("minimum_rate = 300", "minimum_rate = 700", "700 is above the flow_rate, 600"),
        ('name = "mixer"', 'name = "upper"', "a pipe is called 'upper' too"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message):
    number = next(n for n, text in enumerate(SMALL.splitlines(), 1) if old in text)
    with pytest.raises(InputError, match=f"line {number}: .*{message}"):
        instance_from_toml(SMALL.replace(old, new), "x.toml")


def test_what_needs_the_model_by_volume_is_not_passed_over_with_lots():
    with pytest.raises(InputError, match='minimum_rate: needs the setting model = "volumes"'):
        instance_from_toml(SMALL.replace('model = "volumes"', ""), "x.toml")


def test_the_template_has_the_sheets_and_lists_of_its_model(tmp_path):
    write_instance(load_instance("trunk"), tmp_path / "x.xlsx")
    book = load_workbook(tmp_path / "x.xlsx")
    assert {"blenders", "flow_limit", "batch_plan", "shortest_order"} <= set(book.sheetnames)
    lists = book["tank_rate"].data_validations.dataValidation
    assert '"in,out"' in [each.formula1 for each in lists]
