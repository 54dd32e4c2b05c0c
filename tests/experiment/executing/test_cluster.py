import json
import os
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import distributed
import pytest
from distributed import Client

import pipebench
from pipebench.experiment.executing import cluster
from tests.support.experiments import PLUGINS, eventually, gated_starts, has_ended
from tests.support.networks import one_pipe

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """Starts a `dask` command on loopback, in a folder that has none of the experiment's files."""

    def start(*arguments, without_pipebench=False, **environment):
        hide = "import sys; sys.modules['pipebench'] = None; " * without_pipebench
        command = [
            sys.executable,
            "-c",
            hide + "from dask.__main__ import main; main()",
            *map(str, arguments),
        ]
        process = subprocess.Popen(
            [*command, *ON_LOOPBACK], cwd=elsewhere, env=os.environ | environment
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    elsewhere = tmp_path_factory.mktemp("elsewhere")
    with ExitStack() as stack:
        yield start


@pytest.fixture(scope="module")
def address(dask, tmp_path_factory):
    """Of a scheduler that has no pipebench."""
    card = tmp_path_factory.mktemp("scheduler") / "card.json"
    dask("scheduler", "--port", 0, "--scheduler-file", card, without_pipebench=True)
    eventually(lambda: card.exists() and card.read_text().strip().endswith("}"))
    return json.loads(card.read_text())["address"]


def test_a_cluster_gives_the_local_results_with_shipped_plugins_a_crash_and_a_lost_worker(
    dask, address, tmp_path, monkeypatch
):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (home := tmp_path / "home").mkdir()
    (home / "shipped_choice.py").write_text("PRODUCT = 3\n")
    (home / "shipped.py").write_text(
        "import pipebench\n"
        "class Shipped:\n"
        "    def __call__(self, problem, rng):\n"
        "        from shipped_choice import PRODUCT\n"
        "        return pipebench.Schedule([[PRODUCT] * 6])\n"
        "@pipebench.hookimpl\n"
        "def pipebench_algorithms(): return {'shipped': Shipped}\n"
    )

    class Travelling:
        def __call__(self, problem, rng):
            return pipebench.Schedule([[2] * 6])

    specs = [f"gated:folder={tmp_path}", "guess", "shipped", Travelling, "faulty:fault=raise"]
    plugins = [PLUGINS, home / "shipped.py"]
    run = partial(
        pipebench.run,
        instances=one_pipe(),
        evaluations=6,
        plugins=plugins,
        simulator="reference",
        out=None,
    )
    start_worker = partial(dask, "worker", address, "--nthreads", 1, "--no-nanny")
    doomed = start_worker()

    with ThreadPoolExecutor() as threads:
        remote = threads.submit(run, [*specs, "faulty:fault=crash"], runs=1, scheduler=address)
        eventually(
            lambda: gated_starts(tmp_path) or (remote.done() and pytest.fail(str(remote.result())))
        )
        (orphan,) = gated_starts(tmp_path)
        doomed.kill()
        eventually(lambda: has_ended(orphan))
        (home / "shipped.py").rename(tmp_path / "hidden.py")
        (home / "shipped_choice.py").rename(tmp_path / "hidden_choice.py")
        (tmp_path / "open").touch()
        second = start_worker()
        *there, crashed = remote.result()
    second.kill()
    (tmp_path / "hidden.py").rename(home / "shipped.py")
    (tmp_path / "hidden_choice.py").rename(home / "shipped_choice.py")
    assert len(gated_starts(tmp_path)) == 2
    here = run(specs, runs=1, jobs=1)

    assert [each.result is None for each in there] == [False, False, False, False, True]
    assert [(r.key, r.error, r.result and r.result.best) for r in there] == [
        (r.key, r.error, r.result and r.result.best) for r in here
    ]
    assert "its worker crashed" in crashed.error


def test_workers_with_other_code_or_none_are_named_and_their_runs_done_elsewhere(
    dask, address, capfd, monkeypatch
):
    start_worker = partial(dask, "worker", address, "--nthreads", 1, "--no-nanny", "--name")
    run = partial(
        pipebench.run,
        "guess",
        one_pipe(),
        evaluations=6,
        plugins=PLUGINS,
        simulator="reference",
        out=None,
    )
    start_worker("odd", NUMBA_DISABLE_JIT="1")  # which counts as other code
    start_worker("bare", without_pipebench=True)
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    monkeypatch.setattr(cluster, "_GRACE_SECONDS", 0)
    (hopeless,) = run(runs=1, scheduler=address)
    assert hopeless.error.startswith("no Dask worker can do it: ")

    capfd.readouterr()
    monkeypatch.setattr(cluster, "_GRACE_SECONDS", 120)
    start_worker("good")
    done = run(runs=40, scheduler=address)
    assert [each.error for each in done] == [None] * 40
    warnings = sorted(line for line in capfd.readouterr().err.splitlines() if "set aside" in line)
    assert len(warnings) == 2
    assert re.match(
        r"warning: the Dask worker odd at tcp://127\S+ is set aside: the worker has other code",
        warnings[0],
    )
    assert "it lacks this version of pipebench" in warnings[1]


def test_a_cancelled_future_fails_its_run_and_the_scheduler_is_not_called_lost(
    address, monkeypatch
):
    submit = Client.submit

    def submit_and_cancel(client, *arguments, **keywords):
        future = submit(client, *arguments, **keywords | {"workers": ["nobody"]})
        future.cancel(reason="by an administrator")
        return future

    monkeypatch.setattr(Client, "submit", submit_and_cancel)
    runs = pipebench.run("guess", one_pipe(), runs=2, plugins=PLUGINS, scheduler=address, out=None)
    reason = "it was cancelled on the Dask cluster (by an administrator)"
    assert [run.error for run in runs] == [reason, reason]


def test_a_scheduler_of_another_dask_is_refused_with_both_versions(address, monkeypatch):
    theirs = distributed.__version__
    monkeypatch.setattr(distributed, "__version__", "2025.1.0")
    with pytest.raises(
        pipebench.InputError, match=f"has Dask {theirs}, and this machine has 2025.1.0"
    ):
        pipebench.run("ag-transf1", scheduler=address, out=None)


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "mail://127.0.0.1:1"])
def test_a_malformed_address_is_named(address):
    with pytest.raises(pipebench.InputError, match=f"cannot reach a Dask scheduler at {address!r}"):
        pipebench.run("ag-transf1", scheduler=address, out=None)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(
            pipebench.InputError, match=r"cannot reach a Dask scheduler at 'tcp://127\.0\.0\.1:"
        ):
            pipebench.run(
                "ag-transf1", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", out=None
            )
