import csv
from dataclasses import replace
from pathlib import Path

import pytest

from pipebench import Schedule, read_schedule
from tests.support.runs import SMALL, front, infeasible, named, point, result, runs_of, stored


def pumping(periods):
    return Schedule(((1,) * periods + (0,) * (6 - periods),))


def marked(solution, periods):
    return replace(solution, schedule=pumping(periods))


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def export(cli):
    points = marked(point(1, 500), 3), marked(point(2, 400), 4)
    single = runs_of("ga", [marked(point(3, 100), 1), marked(point(2, 900), 2), "crashed"])
    stored("out", single, runs_of("moo", [result(points[0], front=points)]))
    return lambda *arguments: cli("export", "out", *arguments)


@pytest.mark.parametrize(
    ("choice", "periods"),
    [
        ([], 3),
        (["--algo", "ga"], 2),
        (["--algo", "ga", "--run", 1, "--seed", 0, "--instance", "small"], 1),
        (["--interfaces", 2], 4),
        (["--interfaces", 2, "--algo", "ga"], 2),
    ],
)
@pytest.mark.parametrize("file", ["plan.json", "plan.csv"])
def test_any_runs_schedule_or_point_of_its_front(export, choice, periods, file):
    assert export("--schedule", file, *choice).status == 0
    assert read_schedule(file, SMALL) == pumping(periods)


def test_spreadsheets_of_runs_traces_and_fronts(export):
    assert export("--runs", "r.csv", "--traces", "t.csv", "--fronts", "f.csv").status == 0
    assert [
        (row["algorithm"], row["run"], row["fitness"], row["error"]) for row in rows_of("r.csv")
    ] == [
        ("ga", "1", "300100", ""),
        ("ga", "2", "200900", ""),
        ("ga", "3", "", "crashed"),
        ("moo", "1", "100500", ""),
    ]
    assert [(row["evaluations"], float(row["fitness"])) for row in rows_of("t.csv")][-1] == (
        "500",
        100500,
    )
    assert [row["volume"] for row in rows_of("f.csv")] == ["100", "900", "500", "400"]


def test_a_name_is_no_formula_in_a_spreadsheet(cli):
    stored("out", runs_of("@a", [front((1, 1)), "=cmd()"], named("=1+1")))
    cli("export", "out", "--runs", "r.csv", "--traces", "t.csv", "--fronts", "f.csv")
    cells = [
        cell
        for file in ("r.csv", "t.csv", "f.csv")
        for row in rows_of(file)
        for cell in row.values()
    ]
    assert {"'=1+1", "'@a", "'=cmd()"} <= set(cells)
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_an_infeasible_schedule_is_exported_with_a_word(cli):
    stored("out", runs_of("a", [infeasible(1)]))
    assert "infeasible" in cli("export", "out", "--schedule", "plan.json").err


def test_a_schedule_needs_one_instance(export):
    stored("out", runs_of("ga", [1], named("other", 1)))
    assert "choose small or other with --instance" in export("--schedule", "plan.json").err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "say what to write"),
        (["--runs", "r.csv", "--algo", "mo"], "did you mean 'moo'?"),
        (["--runs", "r.csv", "--instance", "smal"], "did you mean 'small'?"),
        (["--runs", "r.csv", "--run", 9], "choose 1, 2 or 3"),
        (["--runs", "r.csv", "--interfaces", 1], "needs --schedule"),
        (["--runs", "r.csv", "--traces", "r.csv"], "a path of its own"),
        (["--runs", "r.csv", "--latex", "nowhere/t.tex"], "no folder nowhere"),
        (["--runs", "r.csv", "--by", "stops"], "goes with --markdown"),
        (["--runs", "r.xlsx"], "writes a .csv file"),
        (["--runs", "r.csv", "--ioh", "out"], "new or empty folder"),
        (["--runs", "r.csv", "--ioh", "ioh", "--run", 3], "nothing to write"),
        (["--runs", "r.csv", "--schedule", "s.json", "--run", 3], "the run failed: crashed"),
        (["--runs", "r.csv", "--schedule", "s.json", "--interfaces", 7], "choose 1, 2 or 3"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(export, arguments, cause):
    done = export(*arguments)
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err
    assert [path.name for path in Path().iterdir()] == ["out"]


def test_archives_and_series_are_exported_and_a_label_picks_its_runs(cli):
    points = marked(point(1, 500), 3), marked(point(2, 400), 4)
    found = result(points[0], archive=points, series={"rate": ((0, 0.5), (900, 0.25))})
    stored("out", runs_of("ga:x=1", [found], label="ours"), runs_of("other", [1]))
    files = (
        "--archives",
        "a.csv",
        "--fronts",
        "f.csv",
        "--series",
        "s.csv",
        "--schedule",
        "p.json",
        "--interfaces",
        2,
    )
    assert cli("export", "out", "--algo", "ours", *files).status == 0
    assert [[row["volume"] for row in rows_of(file)] for file in ("a.csv", "f.csv")] == [
        ["500", "400"],
        ["500"],
    ]
    assert [
        [row[key] for key in ("algorithm", "series", "evaluations", "value")]
        for row in rows_of("s.csv")
    ] == [
        ["ours", "rate", "0", "0.5"],
        ["ours", "rate", "900", "0.25"],
    ]
    assert read_schedule("p.json", SMALL) == pumping(4)


def test_the_tables_of_a_paper_follow_the_criterion(export):
    assert export("--markdown", "t.md", "--by", "volume").status == 0
    assert "### Volume over the runs" in Path("t.md").read_text(encoding="utf-8")
