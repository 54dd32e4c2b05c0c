import os
import subprocess
from pathlib import Path

import pytest

from pipebench import write_instance, write_schedule
from tests.support.cli import COMMAND
from tests.support.pictured import eventful, overdrawn, published


def saved(played, instance="instance.toml", schedule="schedule.json"):
    write_instance(played.instance, Path(instance))
    write_schedule(played.schedule, played.instance, Path(schedule))
    return "evaluate", schedule, "--instance", instance


def test_json_has_the_published_figures_and_the_thesis_report(cli):
    done = cli(*saved(published())[:3], "P07-2", "--json")
    figures = {
        "feasible": True,
        "fitness": 901680,
        "volume": 201680,
        "interfaces": 7,
        "violation": 0,
        "stops": 9,
    }
    assert (done.status, done.err) == (0, "")
    assert figures.items() <= done.json.items()
    first = {
        "product": "export fuel oil",
        "volume": 40600,
        "from": "day 1 00:00",
        "to": "day 5 19:59",
    }
    assert first.items() <= done.json["pipes"][0]["stretches"][0].items()
    assert done.json["pipes"][4]["idle_share"] == 10 / 42


def test_orders_are_scored_on_the_thesis_two_files(cli):
    saved(published(), "case.ini")
    command = saved(published(), schedule="orders.csv")[:3]
    assert cli(*command, "P07-2", "--json").json["fitness"] == 901680
    assert (
        "901,680"
        in cli("evaluate", "schedule.json", "--instance", "case.ini", "--network", "case.txt").out
    )


def test_an_infeasible_schedule_is_an_answer(cli):
    done = cli(*saved(overdrawn()), "--json")
    assert (done.status, done.json["feasible"], done.json["violation"]) == (0, False, 450)
    when = {"first_period": 2, "last_period": 4, "from": "day 1 04:00", "to": "day 1 15:59"}
    assert (
        done.json["violations"][0]
        == {"area": "A", "product": "fuel", "side": "below", "worst": 150, "total": 350} | when
    )


def test_json_names_each_breach_seal_reversal_window_and_charge(cli):
    document = cli(*saved(eventful()), "--json").json
    found = [
        (breach["rule"], breach["pipe"], breach["first_period"])
        for breach in document["breach_list"]
    ]
    assert found == [("maintenance", "P", 2), ("maintenance", "P", 3), ("reversal", "P", 5)]
    events = [
        (event["kind"], event["pipe"] or event["area"], event["first_period"])
        for event in document["events"]
    ]
    assert events == [
        ("seal", "P", 1),
        ("maintenance", "P", 2),
        ("reversal", "P", 5),
        ("maintenance", "B", 6),
    ]
    assert document["charges"] == [{"rule": "pumping_cost", "subject": "P", "amount": 800}]


def test_a_plugin_file_can_name_the_instance(cli):
    command = saved(overdrawn())[:3]
    Path("source.py").write_text(SOURCE)
    assert cli(*command, "mine", "--plugin", "source.py", "--json").json["violation"] == 450


SOURCE = '''
from dataclasses import dataclass
import pipebench

@dataclass(frozen=True)
class Mine:
    """One instance."""

    def names(self):
        return ["mine"]

    def load(self, name):
        return pipebench.read_instance("instance.toml")

@pipebench.hookimpl
def pipebench_instance_sources():
    return {"mine": Mine}
'''


@pytest.mark.parametrize(
    ("kind", "magic"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_the_page_and_the_figures_leave_json_alone(cli, kind, magic):
    done = cli(
        *saved(eventful()),
        "--json",
        "--html",
        "page.html",
        "--figures",
        "paper/figures",
        "--format",
        kind,
    )
    assert done.json["breaches"] == 3
    assert "Infeasible: 3 breaches." in Path("page.html").read_text(encoding="utf-8")
    files = sorted(Path("paper/figures").iterdir())
    assert [file.name for file in files] == [
        f"{name}.{kind}"
        for name in ("batches-01-a-to-b", "gantt", "network", "tanks-01-a", "tanks-02-b")
    ]
    assert all(file.read_bytes().startswith(magic) for file in files)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--html", "missing/page.html"], "there is no folder missing"),
        (["--html", "schedule.json"], "would replace schedule.json"),
        (["--figures", "schedule.json"], "--figures takes a folder"),
        (["--format", "pdf"], "--format goes with --figures"),
        (["--instance", "P07-2"], "8 pipes"),
        (["--instance", "P07-22"], "did you mean 'P07-2'"),
    ],
)
def test_a_mistake_is_named_before_anything_is_printed(cli, flags, cause):
    done = cli(*saved(overdrawn()), *flags)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_the_page_is_written_even_if_the_reader_has_gone(cli):
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run(
        [*COMMAND, *saved(overdrawn()), "--html", "page.html"], stdout=writing, check=False
    )
    os.close(writing)
    assert "Infeasible: 2 violated tanks." in Path("page.html").read_text(encoding="utf-8")
