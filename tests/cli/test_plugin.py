import runpy
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest

from pipebench.cli.plugin import _KINDS
from pipebench.plugin_system.hooks import HOOKS
from tests.support.plugins import source, write

MODULE = "my-idea/src/pipebench_my_idea/__init__.py"


@pytest.mark.parametrize("kind", HOOKS)
def test_the_example_of_each_kind_passes_its_check_and_the_suggested_command_runs(cli, kind):
    made = cli("plugin", "new", "my-idea", "--kind", kind)
    assert made.status == 0
    checked = cli("plugin", "check", "--plugin", MODULE, "--json")
    assert [(each["kind"], each["name"], each["failures"]) for each in checked.json["plugins"]] == [
        (kind, "my_idea" if kind == "rule" else "my-idea", [])
    ]
    _, *suggested = made.out.splitlines()[-1].split()
    brief = ("--seconds", 0.3) if kind == "format" else ("--runs", 1, "--evaluations", 300)
    ran = cli(*suggested, "--plugin", MODULE, "--jobs", 1, *brief, "--json")
    assert ran.status == 0, ran.err
    assert "my-idea" in ran.out + ran.err or kind in ("simulator", "rule")


def test_the_example_on_batches_passes_its_check_and_the_suggested_command_runs(cli):
    _, *suggested = cli("plugin", "new", "my-idea", "--batches").out.splitlines()[-1].split()
    assert cli("plugin", "check", "--plugin", MODULE).status == 0
    ran = cli(*suggested, "--plugin", MODULE, "--jobs", 1, "--runs", 1, "--evaluations", 300)
    assert (ran.status, "mutation=my-idea" in ran.out) == (0, True), ran.err


def test_the_package_installs_shows_in_the_list_and_passes_its_own_test(cli, tmp_path):
    def python(*arguments):
        done = subprocess.run(
            [context.env_exe, *arguments], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # A new environment borrows this one's packages, so nothing is downloaded or left behind.
    builder = venv.EnvBuilder(symlinks=sys.platform != "win32")
    builder.create(tmp_path / "environment")
    context = builder.ensure_directories(tmp_path / "environment")
    borrowed = "".join(
        f"import site; site.addsitedir({folder!r})\n" for folder in site.getsitepackages()
    )
    write(
        python("-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip(),
        borrowed,
        "borrowed.pth",
    )

    cli("plugin", "new", "my-idea")
    python("-m", "pip", "install", "--no-index", "--no-build-isolation", "-e", "./my-idea")
    assert "mutation my-idea, from pipebench-my-idea 0.1.0" in python(
        "-m", "pipebench", "list", "my-idea"
    )
    assert "1 passed" in python("-m", "pytest", "my-idea")


@pytest.mark.parametrize(
    ("folder", "name"), [("2opt", "2opt"), ("a/Pipebench-None", "none"), ("genes", "genes")]
)
def test_any_allowed_folder_name_gives_a_package_that_loads(cli, folder, name):
    assert cli("plugin", "new", folder).status == 0
    points = tomllib.loads(Path(folder, "pyproject.toml").read_text())["project"]["entry-points"][
        "pipebench"
    ]
    assert list(
        runpy.run_path(f"{folder}/src/{points[name]}/__init__.py")["pipebench_mutations"]()
    ) == [name]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["full"], "not an empty folder"),
        (["full/README.md"], "not an empty folder"),
        (["swap"], "'swap' is taken"),
        (["thesis"], "'thesis' is taken"),
        (["my idea"], "may hold only"),
        (["idea", "--kind", "mutaton"], "did you mean 'mutation'?"),
    ],
)
def test_new_refuses_without_touching_anything(cli, tmp_path, arguments, message):
    Path("full").mkdir()
    kept = write("full", "mine", "README.md")
    refused = cli("plugin", "new", *arguments)
    assert (refused.status, message in refused.err) == (2, True)
    assert (len(list(tmp_path.rglob("*"))), kept.read_text()) == (2, "mine")


def test_an_operator_runs_in_every_algorithm_and_a_faulty_one_is_stopped_by_name(
    cli,
):
    cli("plugin", "new", "my-idea")
    write(".", source("mutation", "return genes + 100"))
    listed = cli("list", "algorithm", "--json").json["plugins"]
    hosts = [
        each["name"]
        for each in listed
        if any(field["name"] == "mutation" for field in each["parameters"])
    ]
    specs = [f"--algo={host}:mutation={name}" for host in hosts for name in ("my-idea", "mine")]
    options = [
        "--plugin",
        MODULE,
        "--plugin",
        "mine.py",
        "--runs",
        1,
        "--jobs",
        1,
        "--evaluations",
        600,
        "--json",
    ]
    errors = [run["error"] for run in cli("run", *specs, *options).json["runs"]]
    assert {"ag-transf1", "ag-transf2", "nsga2"} <= set(hosts)
    assert errors[::2] == [None] * len(hosts)
    assert all("mutation 'mine' returned genes out of range" in error for error in errors[1::2])


def test_check_sets_the_cost_beside_the_thesis_operator(cli):
    write(".", source("mutation"))
    assert "of swap-neighbourhood" in cli("plugin", "check", "--plugin", "mine.py").out
    cost = cli("plugin", "check", "--plugin", "mine.py", "mine", "--json").json["plugins"][0][
        "cost"
    ]
    assert min(cost["seconds"], cost["baseline_seconds"]) > 0


@pytest.mark.parametrize(
    ("text", "status", "shown"),
    [
        (source("mutation", "return genes + 1"), 1, "failed mutation mine\n  On a network"),
        ("1 / 0", 1, "warning: plugin mine.py is skipped"),
        (
            source("mutation", fields="requires = {'absent': 'absent-lib'}"),
            0,
            "pip install absent-lib",
        ),
        (
            source("pass", fields="inner: object = pipebench.plugin('pass', 'absent')"),
            1,
            "unknown pass 'absent'",
        ),
        (
            source(
                "mutation",
                "if chromosome.instance.rules: raise pipebench.InputError('no rules')\n"
                "return genes",
            ),
            0,
            "it declines: no rules",
        ),
    ],
    ids=["faulty", "broken", "missing dependency", "unknown default", "declining"],
)
def test_check_tells_by_its_status(cli, text, status, shown):
    checked = cli("plugin", "check", "--plugin", write(".", text))
    assert checked.status == status
    assert shown in checked.out + checked.err


def test_what_a_plugin_prints_does_not_spoil_the_json(cli):
    path = write(".", source("mutation", "print('debugging'); return genes"))
    assert cli("plugin", "check", "--plugin", path, "--json").json["passed"]


def test_check_suggests_the_nearest_name(cli):
    refused = cli("plugin", "check", "swop")
    assert (refused.status, refused.err) == (
        2,
        "error: unknown plugin 'swop'; did you mean 'swap'?\n",
    )


def test_the_help_of_new_lists_every_kind():
    assert set(_KINDS.replace(" or ", ", ").split(", ")) == set(HOOKS)
