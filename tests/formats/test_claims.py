"""Every command spares its inputs, keeps edited workbooks, and shows warnings."""

import os
from pathlib import Path

import pytest

from pipebench import InputError, Schedule, read_instance, write_instance, write_schedule
from pipebench.formats.output import check_writable
from tests.support.cli import in_subprocess
from tests.support.files import edit_workbook
from tests.support.workbooks import build, serra


@pytest.fixture
def files(cli):
    write_instance(serra(), "x.xlsx")
    write_schedule(Schedule([[0] * 12]), serra(), "plan.xlsx")
    Path("sub").mkdir()
    Path("link.xlsx").symlink_to("x.xlsx")
    Path("page.html").symlink_to("plan.xlsx")
    Path("hard.xlsx").hardlink_to("x.xlsx")
    return lambda: {path: path.read_bytes() for path in Path().glob("*.*")}


@pytest.mark.parametrize(
    "command",
    [
        "solve --instance x.xlsx --to x.xlsx",
        "solve --instance x.xlsx --to sub/../x.xlsx",
        "solve --instance link.xlsx --to x.xlsx",
        "solve --instance x.xlsx --to hard.xlsx",
        "solve --instance x.xlsx --to new.csv --html new.csv --seconds 0.1",
        "evaluate plan.xlsx --instance x.xlsx --html page.html",
        "instance advance plan.xlsx --instance x.xlsx --periods 1 --to plan.xlsx",
        "instance advance plan.xlsx --instance x.xlsx --periods 1 --to y.toml"
        " --schedule-to link.xlsx",
        "instance generate --on x.xlsx --schedule-to x.xlsx",
        "run --algo ag-transf1 --instance x.xlsx --out sub --html link.xlsx",
    ],
)
def test_no_command_writes_over_its_input(cli, files, command):
    before, done = files(), cli(*command.split())
    assert (done.status, files()) == (2, before)
    assert "cannot write" in done.err or "would replace" in done.err


def test_an_input_may_be_replaced_by_its_own_kind(cli, files):
    before = files().keys()
    command = "instance advance plan.xlsx --instance x.xlsx --periods 6 --to x.xlsx"
    command += " --schedule-to plan.xlsx"
    assert cli(*command.split()).status == 0
    assert files().keys() == before
    assert read_instance("x.xlsx").start.day == 9


@pytest.mark.parametrize(
    ("name", "content"), [("mine.py", b"import os"), ("runs.sqlite", b"SQLite format 3\0")]
)
def test_a_plugin_or_a_store_is_never_replaced(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="holds a plugin or stored runs"):
        check_writable(tmp_path / name)


def test_an_edited_workbook_is_kept_once(cli, files):
    edit_workbook("x.xlsx", notes={"A1": "a week's work"})
    edited, backup = Path("x.xlsx").read_bytes(), Path("x.pipebench-backup.xlsx")
    first, second = (cli("instance", "convert", "P07-2", "x.xlsx") for _ in range(2))
    assert (f"kept as {backup}" in first.err, "kept" in second.err) == (True, False)
    assert (backup.read_bytes(), read_instance("x.xlsx").name) == (edited, "P07-2")
    edit_workbook("x.xlsx", notes={"A1": "more work"})
    assert cli("instance", "convert", backup, "x.xlsx").status == 2
    assert backup.read_bytes() == edited


@pytest.mark.parametrize(
    "command", ["instance show", "instance check --json", "evaluate plan.xlsx --json --instance"]
)
def test_a_warning_goes_to_standard_error_once(cli, files, command):
    done = cli(*command.split(), build(Path("y.xlsx"), tanks={"G1": "Owner"}))
    assert done.err == "warning: y.xlsx, sheet tanks, cell G1: the column 'Owner' is not read\n"
    assert "--json" not in command or done.json


def test_check_warns_of_rows_without_effect(cli):
    rows = [
        ["from_hour", "to_hour", "pipe", "area", "product"],
        [48, 60, "L1"],
        [0, 4, None, "São João", "jet"],
    ]
    done = cli(
        "instance",
        "check",
        build(Path("y.xlsx"), maintenance=[*rows, [47, 60.000000000291, "L1"]]),
        "--json",
    )
    past, no_tank, noisy = done.json["file_warnings"]
    assert "the window from hour 48 for L1 is past the horizon" in past
    assert "jet at São João, which has no tank" in no_tank
    assert "hour 60.000000000291 is read exactly" in noisy


def test_accents_under_an_ascii_locale(tmp_path):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = in_subprocess(
        "instance", "show", build(tmp_path / "março.xlsx", settings={"B3": None}), env=ascii_only
    )
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith(r"mar\xe7o: 2 areas")
