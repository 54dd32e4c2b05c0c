import subprocess
import sys

import pytest

import pipebench
from pipebench.plugin_system.registry import load_plugins
from tests.support.experiments import PLUGINS
from tests.support.networks import one_pipe


def test_every_algorithm_gives_the_same_schedules_whatever_the_jobs_the_order_and_the_company():
    entries = load_plugins().entries("algorithm")
    counting = [
        entry.name
        for entry in entries
        if getattr(entry.plugin_class, "counts_evaluations", True)
        and entry.name != "anneal-volumes"
    ]
    specs = [*counting, "ag-transf1+postprocess", "careless"]
    options = {"runs": 2, "evaluations": 900, "plugins": PLUGINS, "out": None}

    def found(runs):
        assert [run.error for run in runs] == [None] * len(runs)
        assert all(run.result.evaluations <= 900 for run in runs)
        return {(run.algorithm, run.number): (run.result.best, run.result.front) for run in runs}

    alone = found(pipebench.run(specs, jobs=1, **options))
    together = found(pipebench.run(["guess", *reversed(specs)], jobs=2, **options))

    assert alone.items() < together.items()
    assert all(alone[spec, 1] != alone[spec, 2] for spec in specs)


def test_it_works_from_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "study.py").write_text(
        "import pipebench\n"
        "print('started')\n"
        f"runs = pipebench.run('guess', runs=2, evaluations=4, jobs=1, plugins={str(PLUGINS)!r})\n"
        "print([run.result.evaluations for run in runs], pipebench.load_runs() == runs)\n"
    )
    done = subprocess.run(
        [sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (done.stdout, done.stderr) == ("started\n[4, 4] True\n", "")


def test_an_edit_never_brings_back_the_old_result(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (plugin := tmp_path / "steady.py").write_text(
        "import pipebench\n"
        "class Steady:\n"
        "    def __call__(self, problem, rng):\n"
        "        from steady_choice import PRODUCT\n"
        "        return pipebench.Schedule([[PRODUCT] * problem.instance.periods])\n"
        "@pipebench.hookimpl\n"
        "def pipebench_algorithms(): return {'steady': Steady}\n"
    )

    def lots(product, periods):
        (tmp_path / "steady_choice.py").write_text(f"PRODUCT = {product}\n")
        pipebench.write_instance(one_pipe(periods=periods), file := tmp_path / "line.toml")
        (run,) = pipebench.run(
            "steady", file, runs=1, plugins=plugin, simulator="reference", out=tmp_path / "out"
        )
        return run.result.best.schedule.lots[0]

    assert [lots(1, 2), lots(2, 2), lots(2, 3), lots(1, 2)] == [(1, 1), (2, 2), (2, 2, 2), (1, 1)]
    assert len(pipebench.load_runs(tmp_path / "out")) == 3


def test_a_broken_plugin_is_a_warning_and_a_wrong_argument_an_error(tmp_path):
    (tmp_path / "broken.py").write_text("1 / 0")
    with (
        pytest.warns(UserWarning, match="broken.py is skipped"),
        pytest.raises(pipebench.InputError, match="jobs"),
    ):
        pipebench.run("ag-transf1", plugins=tmp_path / "broken.py", jobs=0)
    with pytest.raises(pipebench.InputError, match=r"runs must be a whole number, not 2\.5"):
        pipebench.run("ag-transf1", runs=2.5)
