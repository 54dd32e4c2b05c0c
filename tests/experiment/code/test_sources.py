import os
import py_compile
import shutil
import sys
from dataclasses import replace

import pytest

import pipebench
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.code import modules
from pipebench.plugin_system.registry import load_plugins
from tests.support.experiments import PLUGINS, planned
from tests.support.networks import one_pipe

OPERATOR = """
import pipebench

class Still:
    def __call__(self, genes, chromosome, rng):
        {body}
        return genes

@pipebench.hookimpl
def pipebench_mutations():
    return {{"still": Still}}
"""
ALGORITHM = """
import importlib.util, os, pathlib, runpy, sys, pipebench
HERE = pathlib.Path(__file__).parent

class Steady:
    def __call__(self, problem, rng):
        {body}
        return pipebench.Outcome(pipebench.Schedule([[1] * problem.instance.periods]), note=note)

@pipebench.hookimpl
def pipebench_algorithms():
    return {{"steady": Steady}}
"""
QUICK = {"simulator": "reference"}
SPEC = "ag-transf1:mutation=still"


@pytest.fixture(autouse=True)
def own_imports(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
    return path


def code(plugin, spec=SPEC):
    return planned(spec, plugins=[plugin])[0].code


def test_an_edit_to_an_operator_changes_the_code_of_the_runs_that_use_it_and_no_other(tmp_path):
    plugin = write(tmp_path / "still.py", OPERATOR.format(body="genes[0] = 1"))
    before = code(plugin), code(plugin, "ag-transf1")
    write(plugin, OPERATOR.format(body="genes[0] = 2"))

    assert code(plugin) != before[0]
    assert code(plugin, "ag-transf1") == before[1]


def test_the_code_does_not_depend_on_the_files_place_name_or_line_ends(tmp_path):
    text = OPERATOR.format(body="pass")
    assert code(write(tmp_path / "a.py", text)) == code(
        write(tmp_path / "far" / "b.py", text.replace("\n", "\r\n"))
    )


@pytest.mark.parametrize("edited", ["near_module.py", "far_package/inner/deep.py"])
def test_an_edit_to_a_local_module_counts_however_deep_it_is_imported(tmp_path, edited):
    plugin = write(tmp_path / "still.py", OPERATOR.format(body="import near_module"))
    write(tmp_path / "near_module.py", "from far_package.inner import deep\n")
    write(tmp_path / "far_package/__init__.py", "import near_module\n")
    write(tmp_path / "far_package/inner/deep.py", "RATE = 1\n")
    before = code(plugin)
    write(tmp_path / "unrelated.py", "RATE = 1\n")
    assert code(plugin) == before

    write(tmp_path / edited, (tmp_path / edited).read_text() + "RATE = 2\n")
    assert code(plugin) != before


def install(library):
    write(library / "still_package/__init__.py", OPERATOR.format(body="pass"))
    write(library / "still_package/helper.py", "RATE = 1\n")
    write(library / "still-1.0.dist-info/METADATA", "Name: still\nVersion: 1.0\n")
    write(library / "still-1.0.dist-info/entry_points.txt", "[pipebench]\nstill = still_package\n")
    sys.path.append(str(library))
    for name in [name for name in sys.modules if name.startswith("still_package")]:
        del sys.modules[name]


def test_an_edit_to_an_installed_package_counts(tmp_path):
    install(library := tmp_path / "site-packages")
    unused = write(tmp_path / "unused.py", "")  # makes this a registry of its own
    (before,) = planned(SPEC, plugins=[unused])
    write(library / "still_package/helper.py", "RATE = 2\n")

    assert before.versions["still"] == "1.0"
    assert code(unused) != before.code


@pytest.mark.parametrize(
    ("edited", "counts"), [("rules/heating.py", True), ("kernels.py", True), ("cli/run.py", False)]
)
def test_an_edit_to_the_core_counts_only_where_it_can_change_a_result(
    tmp_path, monkeypatch, edited, counts
):
    core = shutil.copytree(
        modules._CORE, tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr(modules, "_CORE", core)
    before = code(PLUGINS, "guess")
    write(core / edited, "# edited\n")

    assert (code(PLUGINS, "guess") != before) == counts


def test_a_plugin_that_creates_others_depends_on_all_that_are_installed(tmp_path):
    install(tmp_path / "site-packages")

    def packages(body):
        text = ALGORITHM.format(body=body)
        planner = Planner(load_plugins(write(tmp_path / "steady.py", text)))
        (run,) = planner.plan(Experiment(["steady"], [one_pipe()], runs=1))
        return planner.sources.code_of(run).packages

    assert packages("import numpy") == ()
    assert packages("pipebench.create('mutation', 'still')") == ("still_package",)


def test_helpers_count_by_whatever_route_they_are_loaded(tmp_path):
    """Each is a digit of the note. The first is loaded with the plugin, the rest by its runs."""
    body = """sys.path.insert(0, str(HERE / "lib"))
        import by_path
        spec = importlib.util.spec_from_file_location("anonymous", HERE / "lib/by_location.py")
        spec.loader.exec_module(by_location := importlib.util.module_from_spec(spec))
        exec((HERE / "lib/by_exec.py").read_text(), by_exec := {})
        note = f"{EARLY.N}{by_path.N}{by_location.N}{by_exec['N']}" """
    plugin = write(
        tmp_path / "steady.py",
        ALGORITHM.format(body=body) + 'EARLY = importlib.import_module("by_" + "name")',
    )
    helpers = [
        tmp_path / name
        for name in ("by_name.py", "lib/by_path.py", "lib/by_location.py", "lib/by_exec.py")
    ]

    def run(digits):
        for helper, digit in zip(helpers, digits, strict=True):
            os.utime(write(helper, f"N = {digit}\n"), (1, 1))
        return pipebench.run(
            "steady", one_pipe(), runs=2, jobs=1, plugins=plugin, **QUICK, out=tmp_path / "out"
        )

    first = run("1111")
    py_compile.compile(helpers[1])  # Python would trust it after the edit
    assert [each.result.note for each in (*first, *run("1222"))] == ["1111", "1111", "1222", "1222"]
    assert run("1111") == first  # recalled, to the very time of finishing
    stored = pipebench.load_runs(tmp_path / "out")
    assert (len(stored), len({each.code for each in stored})) == (4, 2)


def test_after_an_edit_during_the_experiment_the_hashed_source_runs_or_the_run_fails(tmp_path):
    body = """os.system(f"echo N = 2 > {HERE}/late_helper.py")
        from late_helper import N as note"""
    plugin = write(tmp_path / "steady.py", ALGORITHM.format(body=body))
    write(tmp_path / "late_helper.py", "N = 1\n")
    (run,) = pipebench.run("steady", one_pipe(), runs=1, plugins=plugin, **QUICK, out=None)
    assert run.result.note == "1"

    body = """note = runpy.run_path(HERE / "lib.py")["N"]
        os.system(f"echo N = 2 > {HERE}/lib.py")"""
    write(plugin, ALGORITHM.format(body=body))
    write(tmp_path / "lib.py", "N = 1\n")
    first, second = pipebench.run(
        "steady", one_pipe(), runs=2, jobs=1, plugins=plugin, **QUICK, out=None
    )
    assert first.result.note == "1"
    assert second.error == f"{tmp_path / 'lib.py'} was edited during the experiment"


def test_a_plugin_file_that_a_run_loads_through_create_counts(tmp_path):
    body = """pipebench.create("mutation", "still", HERE / "lib/still.py")
        note = os.environ["NOTE"]"""
    plugin = write(tmp_path / "steady.py", ALGORITHM.format(body=body))

    def note(text):
        setter = f"import os; os.environ['NOTE'] = {text!r}"
        write(tmp_path / "lib/still.py", OPERATOR.format(body="pass") + setter)
        (run,) = pipebench.run("steady", one_pipe(), runs=1, plugins=plugin, **QUICK, out=tmp_path)
        return run.error or run.result.note

    assert [note("old"), note("new")] == ["old", "new"]


RULE = """
import pipebench
from pipebench.rules import PluginRule

class Toll(PluginRule):
    hard = False
    def findings(self, replay):
        yield self.charge("all", {})

@pipebench.hookimpl
def pipebench_rules():
    return {{"toll": Toll}}
"""


def test_a_rule_from_a_file_or_a_cell_reaches_the_worker_and_counts_as_code(tmp_path):
    def surcharge(rule):
        instance = replace(one_pipe(), rules=[rule()])
        with pytest.warns(UserWarning, match="scoring will be slow"):
            (run,) = pipebench.run(
                "guess", instance, runs=1, evaluations=2, plugins=PLUGINS, **QUICK, out=tmp_path
            )
        return run.error or run.result.best.score.surcharge

    exec(RULE.format(7), cell := {"__name__": "__main__"})
    files = (load_plugins(write(tmp_path / "toll.py", RULE.format(amount))) for amount in (5, 6))
    rules = [*(registry.entry("rule", "toll").plugin_class for registry in files), cell["Toll"]]
    assert list(map(surcharge, rules)) == [5, 6, 7]
