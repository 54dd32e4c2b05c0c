"""A finished search is never lost, whatever ends it and whatever cannot be written."""

import json
import os
import re
import signal
from dataclasses import replace
from pathlib import Path

import pytest

import pipebench
from pipebench import Schedule, Weights
from tests.support.plans import depot

BEST = [[1, 1, 1, 0, 0, 0]]
FULL_DISK = Path("/dev/full")
needs_a_full_disk = pytest.mark.skipif(not FULL_DISK.exists(), reason="no /dev/full")

# It has a signal sent while it searches, and another while its result is being written.
SIGNALLED = """
import signal, time
from dataclasses import dataclass
import pipebench

@dataclass(frozen=True)
class Endless:
    solves = "lots"
    simulator = "reference"
    directions: str = "fixed"
    objective: str = "fitness"

    def __call__(self, problem, rng):
        problem.evaluate(pipebench.Schedule([[1, 1, 1, 0, 0, 0]]))
        signal.raise_signal({first})
        while not problem.exhausted:
            time.sleep(0.01)

@dataclass(frozen=True)
class Slow:
    def write_schedule(self, schedule, instance):
        signal.raise_signal({second})
        return str(list(map(list, schedule.lots)))

@pipebench.hookimpl
def pipebench_algorithms():
    return dict(endless=Endless)

@pipebench.hookimpl
def pipebench_formats():
    return dict(slow=Slow)
"""


@pytest.fixture
def solve(cli):
    pipebench.write_instance(depot(), "depot.toml")
    return lambda *flags: cli("solve", "--instance", "depot.toml", "--seconds", 3, *flags)


@pytest.mark.parametrize(
    ("first", "second"), [("SIGINT", "SIGINT"), ("SIGTERM", "SIGTERM"), ("SIGTERM", "SIGINT")]
)
def test_signals_end_the_search_and_its_result_is_still_written(solve, first, second):
    def fail(*_):
        pytest.fail("the command did not take the signal")

    Path("mine.py").write_text(SIGNALLED.format(first=f"signal.{first}", second=f"signal.{second}"))
    usual = {number: signal.signal(number, fail) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        done = solve("--plugin", "mine.py", "--seconds", 10**6, "--to", "best.slow", "--json")
    finally:
        after = [signal.signal(number, handler) for number, handler in usual.items()]
    assert after == [fail, fail]
    assert (done.status, done.json["fitness"]) == (0, 300)
    assert json.loads(Path("best.slow").read_text()) == BEST
    assert re.findall(r"(\w[\w ]*): the best schedule", done.err) == ["Stopping", "Still stopping"]


@needs_a_full_disk
def test_on_a_full_disk_the_report_is_printed_and_the_schedule_kept_elsewhere(solve):
    for name in ("orders.csv", "page.html"):
        Path(name).symlink_to(FULL_DISK)
    done = solve("--to", "orders.csv", "--html", "page.html", "--json")
    assert (done.status, done.json["fitness"]) == (2, 300)
    assert "cannot write orders.csv: No space left on device" in done.err
    assert "cannot write page.html: No space left on device" in done.err
    kept = re.search("the schedule is kept as (.*)", done.err)[1]
    assert pipebench.score(depot(), pipebench.read_schedule(kept, depot())).fitness == 300


def test_a_writable_file_in_a_read_only_folder_is_refused_before_the_search(solve, monkeypatch):
    Path("locked").mkdir()
    Path("locked/orders.csv").touch()
    monkeypatch.setattr(os, "access", lambda path, _: Path(path).name != "locked")
    done = solve("--to", "locked/orders.csv")
    assert (done.status, done.out) == (2, "")
    assert "cannot write locked/orders.csv: its folder is read-only" in done.err


@pytest.mark.parametrize("fault", [pytest.param("full disk", marks=needs_a_full_disk), "in use"])
def test_advance_writes_both_files_or_neither(cli, monkeypatch, fault):
    pipebench.write_instance(depot(), "today.toml")
    pipebench.write_schedule(Schedule(BEST), depot(), "plan.json")
    if fault == "full disk":
        Path("rest.json").symlink_to(FULL_DISK)
    else:
        rename = Path.replace

        def refuse(draft, target):
            if target.name == "rest.json":
                raise PermissionError(13, "Permission denied")
            return rename(draft, target)

        monkeypatch.setattr(Path, "replace", refuse)
    before = Path("today.toml").read_bytes(), sorted(Path().iterdir())
    flags = "--instance", "today.toml", "--periods", 2, "--to", "today.toml"
    done = cli("instance", "advance", "plan.json", *flags, "--schedule-to", "rest.json")
    assert (done.status, "cannot write rest.json" in done.err) == (2, True)
    assert "Wrote" not in done.err
    assert (Path("today.toml").read_bytes(), sorted(Path().iterdir())) == before


def test_the_objective_is_in_the_json_without_a_plan_too(solve):
    assert solve("--json").json["objective"] == {
        "name": "the fitness",
        "value": 300,
        "lower_bound": 300,
        "bound_assumes": [],
    }


@pytest.mark.parametrize("options", [{}, {"front": True}, {"plan": Schedule(BEST)}])
def test_an_instance_is_solved_whose_fitness_has_more_digits_than_its_numbers_may(options):
    weight = int("123456" * 10)
    instance = replace(depot(), weights=Weights(volume=weight))
    assert pipebench.solve(instance, seconds=3, **options).best.score.fitness == 300 * weight
