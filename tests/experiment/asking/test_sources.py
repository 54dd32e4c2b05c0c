import os
import py_compile
import shutil
import sys
from pathlib import Path

import pytest

from pipebench.experiment.asking import sources
from tests.support.experiments import planned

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
    assert code(write(tmp_path / "a.py", text)) == code(write(tmp_path / "far" / "b.py", text.replace("\n", "\r\n")))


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


def test_an_edit_to_an_installed_package_counts(tmp_path):
    library = tmp_path / "site-packages"
    write(library / "still_package/__init__.py", OPERATOR.format(body="pass"))
    write(library / "still_package/helper.py", "RATE = 1\n")
    write(library / "still-1.0.dist-info/METADATA", "Name: still\nVersion: 1.0\n")
    write(library / "still-1.0.dist-info/entry_points.txt", "[pipebench]\nstill = still_package\n")
    sys.path.append(str(library))
    unused = write(tmp_path / "unused.py", "")  # makes this a registry of its own
    (before,) = planned(SPEC, plugins=[unused])
    write(library / "still_package/helper.py", "RATE = 2\n")

    assert before.versions["still"] == "1.0"
    assert code(unused) != before.code


@pytest.mark.parametrize(
    ("edited", "counts"), [("rules/heating.py", True), ("kernels.py", True), ("cli/run.py", False)]
)
def test_an_edit_to_the_core_counts_only_where_it_can_change_a_result(tmp_path, monkeypatch, edited, counts):
    core = shutil.copytree(sources._CORE, tmp_path / "core", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(sources, "_CORE", core)
    before = planned("guess")[0].code
    write(core / edited, "# edited\n")

    assert (planned("guess")[0].code != before) == counts


def test_a_plugin_that_creates_others_depends_on_all_that_are_installed(tmp_path):
    from pipebench.plugin_system.registry import load_plugins

    def packages(body):
        registry = load_plugins([write(tmp_path / "still.py", OPERATOR.format(body=body))])
        return {
            module.path.name for module in sources.Sources(registry).modules([registry.setting("mutation", "still")])
        }

    assert packages("import numpy") == {"still.py"}
    assert packages("pipebench.create('mutation', 'swap')") > {"still.py", "pipebench_thesis"}


def test_bytecode_that_python_would_wrongly_trust_is_dropped(tmp_path):
    plugin = write(tmp_path / "still.py", OPERATOR.format(body="import quick_edit"))
    helper = write(tmp_path / "quick_edit.py", "RATE = 1\n")
    os.utime(helper, (1000.1, 1000.1))
    bytecode = Path(py_compile.compile(helper))
    os.utime(bytecode, (1000.2, 1000.2))
    code(plugin)
    assert bytecode.exists()

    os.utime(write(helper, "RATE = 2\n"), (1000.3, 1000.3))
    code(plugin)
    assert not bytecode.exists()
