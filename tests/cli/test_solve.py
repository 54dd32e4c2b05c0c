import subprocess
import sys
from pathlib import Path

import pytest

import pipebench
from pipebench import Tank
from tests.support.evolution import trade_off
from tests.support.networks import one_pipe

SUPPLY = Tank("A", "fuel", 900, 900)


def saved(demand, name="small.toml"):
    pipebench.write_instance(one_pipe(tanks=[SUPPLY, Tank("B", "fuel", 900, flow=-demand)]), name)
    return name


def test_it_prints_a_proved_schedule_that_evaluate_reads_back(cli):
    found = cli(
        "solve", "--instance", saved(250), "--fixed-directions", "--to", "orders.csv", "--json"
    ).json
    assert (found["fitness"], found["lower_bound"], found["gap"], found["status"]) == (
        300,
        300,
        0,
        "optimal",
    )
    assert (found["bound_assumes"], found["schedule"]["lots"]) == (
        ["these directions"],
        [[1, 1, 1, 0, 0, 0]],
    )
    assert (
        cli("evaluate", "orders.csv", "--instance", "small.toml", "--json").json["fitness"] == 300
    )


def test_it_says_that_infeasibility_is_proved_and_which_tank_fails(cli):
    done = cli("solve", "--instance", saved(660), "--seconds", 5, "--html", "page.html")
    assert done.status == 0
    assert "No schedule is feasible: that is proved." in done.out
    assert "fuel at B" in done.out
    assert "Wrote page.html" in done.err


def test_the_front_is_proved_shown_and_written_point_by_point(cli):
    pipebench.write_instance(trade_off(), "two.toml")
    flags = "solve", "--instance", "two.toml", "--front", "--fixed-directions", "--seconds", 20
    found = cli(*flags, "--to", "point-{interfaces}.csv", "--html", "page.html", "--json").json
    assert [(point["interfaces"], point["volume"]) for point in found["front"]] == [
        (0, 300),
        (1, 100),
    ]
    assert (found["front_proved"], found["bound_assumes"]) == (True, ["these directions"])
    assert found["front_bounds"] == [
        {"interfaces": 0, "volume": 300},
        {"interfaces": 1, "volume": 100},
    ]
    assert cli("evaluate", "point-1.csv", "--instance", "two.toml", "--json").json["volume"] == 100
    for shown in (cli(*flags).out, Path("page.html").read_text(encoding="utf-8")):
        assert "What each further interface saves" in shown
        assert "front is proved complete: it has 2 points" in shown


def test_a_front_is_not_called_proved_when_time_runs_out_and_is_empty_where_nothing_is_feasible(
    cli,
):
    assert (
        cli("solve", "--instance", "P14-2", "--front", "--seconds", 0.5, "--json").json[
            "front_proved"
        ]
        is False
    )
    found = cli("solve", "--instance", saved(660), "--front", "--seconds", 5, "--json").json
    assert (found["front"], found["front_proved"], found["status"]) == ([], True, "infeasible")


@pytest.mark.parametrize(
    "flags", [("--seconds", 0), ("--seed", -1), ("--jobs", 0), ("--to", "schedule.doc")]
)
def test_a_mistake_is_refused_before_the_search(cli, flags):
    done = cli("solve", "--instance", "P14-1", *flags)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)


INTERRUPTED_ONCE_FEASIBLE = """
import signal, threading, time
import pipebench

def interrupt(problem):
    while not (problem.improvements and problem.improvements[-1].feasible):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
watch = lambda problem: threading.Thread(target=interrupt, args=[problem]).start()
result = pipebench.solve("P14-1", seconds=10**6, watch=watch)
is_back = signal.getsignal(signal.SIGINT) is signal.default_int_handler
print(result.best.score.feasible, result.status, is_back)
"""


def test_ctrl_c_gives_the_best_so_far_and_then_the_handler_is_put_back():
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED_ONCE_FEASIBLE],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == "True feasible True\n"
