import subprocess
import sys
import threading
from dataclasses import dataclass

import nbformat
import pytest
from nbclient import NotebookClient

import pipebench
from pipebench.experiment.code.classes import PickledClasses
from tests.support.networks import one_pipe

CELL = """
import enum, functools
from dataclasses import dataclass
import numpy as np, pipebench
RATE, TABLE, runs = 0.5, np.arange(3), []
class Mode(enum.Enum): FAST = 1
@functools.cache
def helper(extra=7): return extra + TABLE[0]
@pipebench.compiled
def kernel(x): return x * 11
class Base:
    @property
    def depth(self): return 13
@dataclass(frozen=True)
class Mine(Base):
    size: int = pipebench.parameter(17, minimum=1)
    def __call__(self, problem, rng):
        return [RATE * helper() + Mode.FAST.value + kernel(self.depth) for _ in problem.runs]
"""


def digest(cell):
    namespace = {"__name__": "__main__"}
    exec(cell, namespace)
    return PickledClasses.of([namespace["Mine"]], []).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5", "0.6"),
        ("arange(3)", "arange(4)"),
        ("FAST = 1", "FAST = 2"),
        ("=7", "=8"),
        ("11", "12"),
        ("13", "14"),
    ],
)
def test_an_edit_to_anything_that_a_class_uses_changes_its_digest(old, new):
    assert digest(CELL.replace(old, new)) != digest(CELL)


def test_its_place_and_the_variables_that_it_does_not_use_change_nothing():
    assert digest("\n\n# a remark" + CELL.replace("[]", "[1, 2]")) == digest(CELL)


def test_what_cannot_be_a_plugin_or_cannot_travel_is_refused_in_words():
    lock = threading.Lock()

    @dataclass
    class Locking:
        def __call__(self, problem, rng):
            return lock

    namesake = type("nsga2", (), {"__call__": lambda self, problem, rng: None})
    for algorithm, message in {
        Locking: "Locking uses something that cannot be sent to another process: .*lock",
        namesake: "the class nsga2 cannot be used: the name of algorithm 'nsga2' is taken",
        type("Idle", (), {}): "the class Idle cannot be used: .* it has no method __call__",
    }.items():
        with pytest.raises(pipebench.InputError, match=message):
            pipebench.run(algorithm, one_pipe(), out=None)
    with pytest.raises(
        pipebench.InputError, match=r"write run\('Locking:key=value', plugins=Locking\)"
    ):
        pipebench.run(Locking(), one_pipe(), out=None)


def test_a_scripts_class_runs_and_is_recalled_by_the_next_process(tmp_path):
    pipebench.write_instance(one_pipe(), tmp_path / "line.toml")
    (tmp_path / "study.py").write_text("""
from __future__ import annotations
from dataclasses import dataclass
from typing import Literal
import pipebench
KINDS = {"one", "two", "three"}
@dataclass(frozen=True)
class Steady:
    mood: Literal["calm", "wild"] = "calm"
    def __call__(self, problem, rng):
        return pipebench.Schedule([[len(KINDS)] * problem.instance.periods])
quick = {"runs": 1, "simulator": "reference"}
(run,) = pipebench.run("Steady:mood=wild", "line.toml", plugins=Steady, **quick)
print(run.error or run.result.best.schedule.lots[0][0], run.finished)
""")
    first, second = (
        subprocess.check_output([sys.executable, "study.py"], cwd=tmp_path, text=True)
        for _ in range(2)
    )
    assert first.startswith("3 ")
    assert second == first


NOTEBOOK = [
    """
from dataclasses import dataclass
import numpy as np, pipebench
PRODUCT = 1
@pipebench.compiled(inline=True)
def chosen(): return PRODUCT
@pipebench.compiled
def fill(genes): genes[:] = chosen()
class Steady:
    def __call__(self, problem, rng):
        return pipebench.Schedule([[PRODUCT] * problem.instance.periods])
@dataclass(frozen=True)
class Fill:
    def __call__(self, size, chromosome, rng):
        fill(genes := np.zeros((size, len(chromosome.low)), np.int8))
        return genes
class Keep:
    def __call__(self, schedule, problem, rng): return schedule
def study():
    algorithms = [Steady, "ours=ag-transf1:initialisation=Fill,population=4+Keep"]
    quick = {"runs": 2, "evaluations": 4, "jobs": 1, "simulator": "reference"}
    runs = pipebench.run(algorithms, "line.toml", plugins=[Fill, Keep], **quick)
    print([run.error or run.result.best.schedule.lots[0][0] for run in runs])
    return runs
""",
    "runs = study()",
    "print(study() == runs)",
    "PRODUCT = 2\nruns = study()",
    "pipebench.compare(runs)",
    "pipebench.replay(runs[0].instance, runs[0].result.best.schedule)",
    "frame = pipebench.to_frame(runs)\nprint(len(frame), frame.fitness.dtype)",
]


def test_a_notebook_runs_its_own_classes_in_a_real_kernel_and_shows_the_results(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    pipebench.write_instance(one_pipe(), tmp_path / "line.toml")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, NOTEBOOK)))
    NotebookClient(notebook, kernel_name="python3", timeout=300).execute(cwd=tmp_path)
    _, first, again, edited, comparison, replay, frame = (cell.outputs for cell in notebook.cells)

    def printed(outputs):
        return "".join(output.text for output in outputs if output.get("name") == "stdout")

    assert printed(first) == "[1, 1, 1, 1]\n"
    assert printed(again) == "[1, 1, 1, 1]\nTrue\n"
    assert printed(edited) == "[2, 2, 2, 2]\n"
    assert "ours" in comparison[-1].data["text/html"]
    assert "svg" in replay[-1].data["text/html"]
    assert printed(frame) == "4 float64\n"
