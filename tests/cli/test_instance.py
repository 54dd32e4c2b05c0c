import re
from pathlib import Path

import pytest

import pipebench
from pipebench_instances import data_folder
from tests.support.files import BAIXADA, TYPED, renamed
from tests.support.workbooks import build

PUBLISHED = data_folder() / "thesis" / "published" / "P07-2.json"


def words(text):
    return re.sub(" +", " ", text)


def test_show_prints_pipes_tanks_and_known_results(cli):
    shown = words(cli("instance", "show", "P07-2").out)
    assert (
        "3 OSVAT-OC 24 REVAP São Caetano 2,080 yes "
        "8 x export fuel oil; 7 x bunker; 1 x export fuel oil" in shown
    )
    assert "Santos bunker 0 29,000 9,000 -24,000" in shown
    assert "published 901,680 201,680 7 9" in shown


@pytest.mark.parametrize("command", ["show", "check"])
def test_the_volume_error_is_reported_and_a_name_stays_text(cli, command):
    pipebench.write_instance(renamed(BAIXADA, {"R7": "[red]"}), "x.toml")
    assert "[red] 250 2,300 2 2,000 -300 -13" in words(cli("instance", command, "x.toml").out)


def test_show_prints_rules_and_flows_by_day(cli):
    Path("x.toml").write_text(TYPED, "utf-8")
    shown = words(cli("instance", "show", "x.toml").out)
    assert "Rule: maintenance" in shown
    assert "-500; -0.25" in shown
    assert "Horizon: 2026-03-02 06:00 to 2026-03-04 06:00" in shown


def test_check_lists_every_mistake(cli):
    Path("x.toml").write_text(TYPED.replace('= "Cubatão"', '= "Santos"'), "utf-8")
    done = cli("instance", "check", "x.toml", "--json")
    assert done.status == 2
    assert re.findall(r"^error: x.toml, line (\d+)", done.err, re.MULTILINE) == ["10", "16", "24"]
    assert len(done.json["mistakes"]) == 3


def test_check_warns_of_a_demand_that_cannot_be_met(cli):
    Path("x.toml").write_text(TYPED.replace("-500", "-90000"), "utf-8")
    done = cli("instance", "check", "x.toml")
    assert done.status == 0
    assert "warning: óleo at São Caetano needs 11,000 m³ by 2026-03-02 10:00" in done.out
    assert cli("instance", "check", "P07-2", "--json").json == {
        "mistakes": [],
        "warnings": [],
        "file_warnings": [],
    }


def test_convert_goes_through_all_three_formats(cli):
    for source, to in [("P07-2", "a.xlsx"), ("a.xlsx", "b.toml"), ("b.toml", "c.ini")]:
        assert cli("instance", "convert", source, to).status == 0
    assert cli("instance", "convert", "c.ini", "d.toml", "--network", "c.txt").status == 0
    assert pipebench.read_instance("b.toml") == pipebench.load_instance("P07-2")
    numbered = pipebench.read_instance("d.toml")
    assert (
        pipebench.score(numbered, pipebench.read_schedule(PUBLISHED, numbered)).fitness == 901_680
    )


@pytest.mark.parametrize(("to", "rest"), [("next.toml", "rest.csv"), ("next.xlsx", "rest.json")])
def test_a_tight_schedule_stays_feasible_after_advancing(cli, to, rest):
    done = cli(
        "instance",
        "advance",
        PUBLISHED,
        "--instance",
        "P07-2",
        "--periods",
        13,
        "--to",
        to,
        "--schedule-to",
        rest,
    )
    assert done.status == 0
    remaining = pipebench.read_instance(to)
    assert remaining.periods == 29
    assert pipebench.score(remaining, pipebench.read_schedule(rest, remaining)).feasible


def test_generate_writes_an_instance_and_its_feasible_schedule(cli):
    options = ["--on", "P07-2", "--periods", 9, "--period-hours", "1,5", "--seed", 3]
    assert (
        cli("instance", "generate", *options, "--to", "g.toml", "--schedule-to", "g.xlsx").status
        == 0
    )
    instance = pipebench.read_instance("g.toml")
    assert (instance.shape, instance.period_hours, instance.pipes[1].name) == ((8, 9), 1.5, "OBES")
    assert pipebench.score(instance, pipebench.read_schedule("g.xlsx", instance)).feasible
    assert cli("instance", "generate", *options).out == Path("g.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "P07-2", "x.xls"], "ends in .toml, .xlsx or .ini"),
        (["convert", "P07-2", "absent/x.toml"], "there is no folder"),
        (
            ["advance", PUBLISHED, "--instance", "P07-2", "--periods", 42, "--to", "x.toml"],
            "choose from 0 to 41",
        ),
        (
            ["advance", PUBLISHED, "--instance", "P07-2", "--periods", 4, "--to", "x.ini"],
            "would lose",
        ),
        (["generate", "--to", "x.toml", "--schedule-to", "x.doc"], "ends in .json, .csv, .xlsx or"),
        (["generate", "--to", "x.xlsx", "--schedule-to", "x.xlsx"], "writes x.xlsx as an instance"),
        (["generate", "--on", "P07-2", "--pipes", 3], "does not go with --on"),
        (["generate", "--pipes", 10**9], "past the limit"),
    ],
)
def test_a_mistake_is_one_line_and_writes_nothing(cli, arguments, message):
    done = cli("instance", *arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert message in done.err
    assert not list(Path().iterdir())


def test_check_lists_what_it_did_not_read(cli):
    build("x.xlsx", tanks={"G1": "notes", "G2": "roof"}, recipes=[["area", "product", "share"]])
    unread = ["the column 'notes' of the sheet 'tanks'", "the sheet 'recipes'"]
    assert f"Not read: {'; '.join(unread)}." in cli("instance", "check", "x.xlsx").out
    assert cli("instance", "check", "x.xlsx", "--json").json["not_read"] == unread
    cli("instance", "convert", "x.xlsx", "template.xlsx")
    assert "Not read" not in cli("instance", "check", "template.xlsx").out
