import os
import pty
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest

from pipebench import load_runs
from pipebench.experiment.storing.store import Store
from tests.support.cli import COMMAND
from tests.support.experiments import eventually, gated_starts, has_ended, small_flags


@pytest.fixture
def run(cli, tmp_path):
    flags = small_flags(tmp_path)
    return lambda *arguments: cli("run", *flags, "--jobs", 1, *arguments)


@pytest.fixture
def launch(tmp_path):
    """Starts the command as a process of its own."""

    def start(*arguments, **options):
        command = [*COMMAND, *map(str, ("run", *flags, "--jobs", 1, *arguments))]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, **options))
        stack.callback(process.kill)
        return process

    flags = small_flags(tmp_path)
    with ExitStack() as stack:
        yield start


def test_only_what_is_new_is_computed_and_fresh_computes_all(run, tmp_path):
    (tmp_path / "open").touch()
    first = run("--algo", "gated:folder=.,after=1", "--runs", 2, "--json")
    assert (first.status, first.err, len(gated_starts(tmp_path))) == (0, "", 2)

    more = run("--algo", "guess", "--algo", "gated:after=1,folder=.", "--runs", 3, "--json")
    assert "2 of 6 runs are already stored in pipebench-results" in more.err
    assert len(gated_starts(tmp_path)) == 3
    assert more.json["runs"][3:5] == [
        each | {"algorithm": "gated:after=1,folder=."} for each in first.json["runs"]
    ]

    assert run("--algo", "gated", "--runs", 3, "--fresh").err == ""
    assert (len(gated_starts(tmp_path)), len(load_runs())) == (6, 6)


def test_a_failed_run_is_shown_stored_and_tried_again_and_prints_spoil_no_json(run, tmp_path):
    specs = ["--algo", "faulty:fault=raise", "--algo", "faulty:fault=print", "--runs", 1]
    done = run(*specs, "--json")
    failed, finished = done.json["runs"]

    assert done.status == 1
    assert "same shape" in failed["error"]
    assert (failed["fitness"], failed["schedule"], finished["error"], finished["evaluations"]) == (
        None,
        None,
        None,
        1,
    )
    assert "from Python\nfrom C\n" in done.err
    assert "1 of 2 runs failed" in done.err
    before = load_runs()
    assert [each.error for each in before] == [failed["error"], None]

    again = run(*specs, "--html", "pipebench-results/page.html")
    assert again.status == 1
    assert failed["error"] in again.out
    assert load_runs()[0] == before[1]
    assert load_runs()[1].finished > before[0].finished
    assert "faulty:fault=print" in (tmp_path / "pipebench-results/page.html").read_text(
        encoding="utf-8"
    )


def test_the_defaults_are_five_runs_on_p07_2_at_the_thesis_effort_and_a_pipe_gets_plain_text(cli):
    spec = (
        "ag-transf1:generations=2,population=10,elitism=true,mutation=neighbourhood,"
        "mutation.rate=0.123456789"
    )
    done = cli("run", "--algo", spec, "--jobs", 1)

    assert (done.status, done.err) == (0, "")
    assert spec in done.out
    assert "\x1b" not in done.out
    stored = [
        (r.instance.name, r.number, r.master_seed, r.budget.evaluations, r.simulator)
        for r in load_runs()
    ]
    assert stored == [("P07-2", number, 0, 375_000, "compiled") for number in range(1, 6)]
    assert {"python", "pipebench", "numpy", "numba", "pymoo"} <= load_runs()[0].versions.keys()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "name an algorithm"),
        (["--algo", "ag-transf"], "did you mean 'ag-transf"),
        (["--algo", "ag-transf1:populaton=9"], "did you mean 'population'"),
        (["--algo", "ag-transf1:mutation.rate=2"], "mutation.rate must be from 0 to 1"),
        (["--algo", "ag-transf1", "--instance", "P07-22"], "did you mean 'P07-2'"),
        (["--algo", "ag-transf1", "--simulator", "compild"], "did you mean 'compiled'"),
        (["--algo", "ag-transf1", "--runs", 0], "runs must be at least 1"),
        (["--algo", "ag-transf1", "--seed", -1], "seed must be at least 0"),
        (["--algo", "ag-transf1", "--jobs", 0], "jobs must be at least 1"),
        (["--algo", "ag-transf1", "--evaluations", 0], "evaluations must be at least 1"),
        (["--algo", "ag-transf1", "--seconds", "inf"], "seconds must be a number above 0"),
        (["--algo", "ag-transf1", "--stall-seconds", 0], "stall seconds must be a number above 0"),
        (["--algo", "ag-transf1", "--plugin", "missing.py"], "missing.py"),
        (["--algo", "ag-transf1", "--out", __file__], "it is a file"),
        (["--algo", "ag-transf1", "--html", f"{__file__}/page.html"], "page.html"),
        (["--experiment", "missing.toml"], "missing.toml"),
    ],
)
def test_a_mistake_is_one_line_before_any_work(cli, tmp_path, flags, message):
    done = cli("run", *flags)

    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert message in done.err
    assert not list(tmp_path.glob("*/*"))


def test_a_damaged_store_is_left_alone_even_with_fresh(run, tmp_path):
    with Store("pipebench-results") as store:
        store.path.write_bytes(cut := store.path.read_bytes()[:5000])
    done = run("--algo", "guess", "--fresh")

    assert (done.status, store.path.read_bytes()) == (2, cut)
    assert "is damaged" in done.err


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_an_ended_command_takes_its_worker_along_loses_no_run_and_carries_on(
    launch, run, tmp_path, ending, status
):
    flags = ["--algo", "gated:after=3", "--runs", 4, "--json"]
    process = launch(*flags, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    eventually(lambda: len(gated_starts(tmp_path)) == 3 and len(load_runs()) == 2)
    process.send_signal(ending)
    out, err = process.communicate()

    assert (process.returncode, out) == (status, "")
    assert (
        err == ""
        if ending == signal.SIGKILL
        else err.startswith("interrupted") and err.count("\n") == 1
    )
    eventually(lambda: all(map(has_ended, gated_starts(tmp_path))))
    (tmp_path / "open").touch()
    resumed = run(*flags)
    assert [each["error"] for each in resumed.json["runs"]] == [None] * 4
    assert len(gated_starts(tmp_path)) == 5


def test_two_commands_share_a_folder_and_only_a_terminal_sees_progress(launch, tmp_path):
    screen, terminal = pty.openpty()
    piped = launch("--algo", "gated", "--runs", 30, "--json")
    watched = launch(
        "--algo",
        "gated",
        "--runs",
        40,
        "--json",
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
    )
    os.close(terminal)
    eventually(lambda: len(gated_starts(tmp_path)) == 2)
    (tmp_path / "open").touch()
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)

    assert b"40/40" in shown
    assert watched.communicate()[0].startswith('{"runs"')
    assert piped.communicate()[1] == ""
    assert (piped.returncode, watched.returncode) == (0, 0)
    assert sorted(each.number for each in load_runs(tmp_path / "pipebench-results")) == list(
        range(1, 41)
    )


def test_labels_a_criterion_and_charging_reach_the_verdict_and_the_store(run):
    document = run(
        "--algo", "ours=guess", "--runs", 1, "--by", "stops", "--charge-all", "--json"
    ).json
    (stored,) = load_runs()

    assert (document["runs"][0]["algorithm"], document["runs"][0]["label"]) == ("guess", "ours")
    assert document["comparison"]["by"] == "stops"
    assert (stored.algorithm, stored.label, stored.budget.charge_all) == ("guess", "ours", True)


def test_debugging_runs_here_with_whole_tracebacks_and_stores_nothing(run, tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text("def divide(): 1 / 0\ndivide()")
    (tmp_path / "pausing.py").write_text(
        "import pipebench\n"
        "class Pausing:\n"
        "    def __call__(self, problem, rng): breakpoint(); return pipebench.Schedule([[1] * 6])\n"
        "@pipebench.hookimpl\n"
        "def pipebench_algorithms(): return {'pausing': Pausing}\n"
    )
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "breakpointhook", lambda: print("paused"))
    flags = ["--plugin", "broken.py", "--plugin", "pausing.py", "--runs", 1, "--debug", "--json"]
    done = run("--algo", "pausing", "--algo", "faulty", *flags)

    assert [each["error"] is None for each in done.json["runs"]] == [True, False]
    assert done.status == 1
    assert all(
        line in done.err for line in ("paused\n", "in divide\n", "in stack\n", "in search\n")
    )
    assert not (tmp_path / "pipebench-results").exists()
