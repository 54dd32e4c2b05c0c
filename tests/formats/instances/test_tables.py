"""Flows per day and by date, plugins' rules, batches that vanish, and the template's guides."""

import re
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

import openpyxl
import pytest

from pipebench import InputError
from pipebench.formats.instances.file import read_instance, write_instance
from pipebench.model.flows import Flow, Movement
from pipebench.rules import PluginRule
from tests.support.files import edit_workbook
from tests.support.workbooks import SHEETS, build, read_quietly, serra, warned

BOTH = pytest.mark.parametrize("suffix", ["toml", "xlsx"])


@dataclass(frozen=True)
class Settling(PluginRule):
    area: str
    hours: float = 8


@dataclass(frozen=True)
class NoNights(PluginRule):
    pass


def installed():
    return {"settling": Settling, "no_nights": NoNights}


def test_a_flow_per_day_keeps_its_rate_when_the_horizon_is_edited(tmp_path):
    write_instance(serra(), path := tmp_path / "x.xlsx")
    edit_workbook(path, settings={"B13": 3})
    assert [tank.flow for tank in read_quietly(path).tanks] == [9000, 1500, -7500]


def test_a_flow_is_stated_in_one_way(tmp_path):
    with pytest.raises(
        InputError, match="G2: flow_per_day: give either this or a flow over the horizon"
    ):
        read_instance(build(tmp_path / "x.xlsx", tanks={"G1": "flow per day", "G2": 3000}))


@BOTH
def test_flows_and_movements_round_trip_as_dates(tmp_path, suffix):
    flows = [Flow("Usina", "jet", -30, 700), Flow("Usina", "jet", Fraction(1, 7), 0, 10**6)]
    instance = serra(flows=flows, movements=[Movement("São João", "diesel", 40, 52, -12000)])
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert read_quietly(path) == instance
    if suffix == "xlsx":
        assert openpyxl.load_workbook(path)["movements"]["C4"].value == datetime(2027, 3, 9, 23)


@BOTH
def test_the_rules_of_plugins_round_trip_and_are_never_dropped(tmp_path, suffix):
    instance = serra(rules=[Settling("Usina"), Settling("São João", 2), NoNights()])
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert read_instance(path, None, installed) == instance
    with pytest.raises(
        InputError, match=r"'no_nights' comes from a plugin that is not installed; [^\n]*$"
    ):
        read_instance(path)


def test_a_rule_that_is_not_listed_or_has_no_rows_gets_a_warning(tmp_path):
    unlisted = build(tmp_path / "x.xlsx", settling=[["area", "hours"], ["Usina", 4]])
    empty = build(tmp_path / "y.xlsx", settings=[*SHEETS["settings"], ["plugin_rules", "settling"]])
    for path, message in (
        (unlisted, "list it in the setting plugin_rules"),
        (empty, "has no rows"),
    ):
        instance, (warning,) = warned(read_instance, path, None, installed)
        assert (instance, message in warning) == (serra(), True)


@BOTH
def test_a_batch_that_vanishes_is_named_with_a_period_that_keeps_it(tmp_path, suffix):
    contents = {"F2": "1000 m³ diesel; 400 m³ jet; 3400 m³ diesel"}
    write_instance(
        warned(read_instance, build(tmp_path / "in.xlsx", pipes=contents))[0],
        tmp_path / f"x.{suffix}",
    )
    instance, (warning,) = warned(read_instance, tmp_path / f"x.{suffix}")
    assert "jet" not in instance.pipes[0].linefill
    hours = re.search(r"400 m³ of jet will vanish.* L1 .* period_hours = (\S+) keeps", warning)[1]
    assert hours == "2"  # segments of 800 m³ have a midpoint at 1,200
    assert (
        "jet"
        in read_quietly(build(tmp_path / "in.xlsx", pipes=contents, settings={"B6": hours}))
        .pipes[0]
        .linefill
    )


def test_the_template_explains_every_column_and_offers_its_names(tmp_path):
    write_instance(serra(), tmp_path / "x.xlsx")
    settings, *tables, lists = book = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert all(meaning.value for _, _, meaning in settings.iter_rows(min_row=4))
    for sheet in tables:
        assert all(cell.comment.text for cell in sheet[int(sheet.freeze_panes[1:]) - 1]), (
            sheet.title
        )
    offered = {
        str(each.sqref)[0]: each.formula1
        for each in book["maintenance"].data_validations.dataValidation
    }
    assert offered["C"].startswith("pipes!$A$4:")
    for column, setting in (("D", "areas"), ("E", "products")):
        first = re.fullmatch(rf"'{lists.title}'!\$(\w)\$2:.*", offered[column])[1]
        row = re.search(r"settings!\$B\$(\d+)", lists[f"{first}2"].value)[1]
        assert settings[f"A{row}"].value == setting
