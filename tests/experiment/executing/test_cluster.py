import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import pytest

import pipebench
from pipebench.experiment.executing import cluster
from tests.support.experiments import PLUGINS, eventually, gated_starts, has_ended
from tests.support.networks import one_pipe

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Starts a `dask` command on loopback, in a folder that has none of the experiment's files."""

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), *ON_LOOPBACK]
        process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere))
        stack.callback(process.kill)
        return process

    (elsewhere := tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:
        yield start


def test_a_cluster_gives_the_local_results_with_shipped_plugins_a_crash_and_a_lost_worker(dask, tmp_path, monkeypatch):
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
    specs = [f"gated:folder={tmp_path}", "guess", "shipped", "faulty:fault=raise"]
    plugins = [PLUGINS, home / "shipped.py"]
    run = partial(pipebench.run, instances=one_pipe(), evaluations=6, plugins=plugins, simulator="reference", out=None)
    dask("scheduler", "--port", 0, "--scheduler-file", card := tmp_path / "scheduler.json")
    address = json.loads(
        eventually(lambda: card.exists() and card.read_text().strip().endswith("}") and card.read_text())
    )
    start_worker = partial(dask, "worker", address["address"], "--nthreads", 1, "--no-nanny")
    doomed = start_worker()

    with ThreadPoolExecutor() as threads:
        remote = threads.submit(run, [*specs, "faulty:fault=crash"], runs=1, scheduler=address["address"])
        eventually(lambda: gated_starts(tmp_path) or (remote.done() and pytest.fail(str(remote.result()))))
        (orphan,) = gated_starts(tmp_path)
        doomed.kill()
        eventually(lambda: has_ended(orphan))
        (home / "shipped.py").rename(tmp_path / "hidden.py")
        (home / "shipped_choice.py").rename(tmp_path / "hidden_choice.py")
        (tmp_path / "open").touch()
        start_worker()
        *there, crashed = remote.result()
    (tmp_path / "hidden.py").rename(home / "shipped.py")
    (tmp_path / "hidden_choice.py").rename(home / "shipped_choice.py")
    assert len(gated_starts(tmp_path)) == 2
    here = run(specs, runs=1, jobs=1)

    assert [each.result is None for each in there] == [False, False, False, True]
    assert [(r.key, r.error, r.result and r.result.best) for r in there] == [
        (r.key, r.error, r.result and r.result.best) for r in here
    ]
    assert "its worker crashed" in crashed.error


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "mail://127.0.0.1:1"])
def test_a_malformed_address_is_named(address):
    with pytest.raises(pipebench.InputError, match=f"cannot reach a Dask scheduler at {address!r}"):
        pipebench.run("ag-transf1", scheduler=address, out=None)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(pipebench.InputError, match=r"cannot reach a Dask scheduler at 'tcp://127\.0\.0\.1:"):
            pipebench.run("ag-transf1", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", out=None)
