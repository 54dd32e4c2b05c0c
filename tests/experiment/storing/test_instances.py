import inspect
from pathlib import Path

import pytest

import pipebench
from pipebench.cli.scaffold.examples import rules
from tests.support.networks import one_pipe

FOLDER = "pipebench-results"


@pytest.fixture
def stored(cli):
    """A folder of runs on an instance with a plugin's rule, which allows two lots in a row."""
    Path("pause.py").write_text(inspect.getsource(rules))
    pipebench.write_instance(one_pipe(rules.Example(2)), "line.toml")
    flags = (
        "--algo",
        "ag-transf1",
        "--algo",
        "anneal",
        "--runs",
        2,
        "--evaluations",
        300,
        "--jobs",
        1,
    )
    assert cli("run", "--plugin", "pause.py", "--instance", "line.toml", *flags).status == 0
    return flags


def test_without_the_plugin_the_instance_is_refused_but_its_runs_open(cli, stored):
    refused = cli("run", "--instance", "line.toml", *stored)
    assert (refused.status, "'example' comes from a plugin" in refused.err) == (2, True)
    assert (
        cli("compare", FOLDER, "--json").json
        == cli("compare", FOLDER, "--plugin", "pause.py", "--json").json
    )
    for command in (
        ["compare"],
        ["report", "--html", "page.html"],
        ["export", "--runs", "runs.csv"],
    ):
        assert cli(*command, FOLDER).status == 0

    schedule = pipebench.Schedule([[1, 1, 1, 0, 0, 0]])
    assert (
        pipebench.score(pipebench.load_runs(plugins=["pause.py"])[0].instance, schedule).breaches
        == 1
    )
    with pytest.warns(pipebench.InputWarning, match="'example' is not here"):
        without = pipebench.load_runs()[0].instance
    with pytest.raises(pipebench.PluginError, match="'example' comes from a plugin"):
        pipebench.score(without, schedule)
