import pytest

from tests.support.plugins import source, write

FIELDS = """
requires = {"absent": "absent-lib"}
rate: float = pipebench.parameter(0.125, "[red]how often", minimum=0, maximum=1)
side: Literal["left", "right"] = "left"
limit: int | None = None
then: object = pipebench.plugin("mutation", "swap:rate=0.5")
"""
THESIS = ["P07-1", "P07-2", "P07-3", "P07-3r", "P14-1", "P14-2"]


@pytest.fixture
def listed(cli):
    write(".", source("mutation", fields=FIELDS))
    return lambda *arguments: cli("list", *arguments, "--plugin", "mine.py")


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_list_has_each_plugin_with_what_it_lacks_and_the_instances(listed):
    shown = rows(listed().out)
    assert "mutation mine mine.py A test's own. Needs: pip install absent-lib" in shown
    assert any(row.startswith("algorithm ag-transf1 pipebench ") for row in shown)
    assert f"thesis {', '.join(THESIS)}" in shown


def test_a_plugins_parameters_come_from_its_class(listed):
    assert {
        "Use: --algo ALGORITHM:mutation=mine",
        "rate float 0.125 from 0 to 1 [red]how often",
        "side str left left, right",
        "limit int or none none",
        "then mutation swap:rate=0.5",
    } <= set(rows(listed("mine").out))


def test_json_has_the_same(listed):
    (mine,) = listed("mine", "--json").json["plugins"]
    assert (mine["kind"], mine["origin"], mine["missing"]) == (
        "mutation",
        "mine.py",
        ["absent-lib"],
    )
    assert {"name": "rate", "type": "float", "default": 0.125, "maximum": 1}.items() <= mine[
        "parameters"
    ][0].items()
    everything = listed("--json").json
    assert mine in everything["plugins"]
    assert {"name": "P07-2"} in everything["instances"]
    assert all(each["summary"] for each in everything["plugins"])


def test_an_endless_limit_is_no_limit_in_json(cli):
    path = write(
        ".", source("mutation", fields="heat: float = pipebench.parameter(np.inf, maximum=np.inf)")
    )
    (heat,) = cli("list", "mine", "--plugin", path, "--json").json["plugins"][0]["parameters"]
    assert (heat["default"], heat["maximum"]) == (None, None)


def test_a_kind_a_group_or_an_instance_narrows_the_list(listed):
    assert {each["kind"] for each in listed("crossover", "--json").json["plugins"]} == {"crossover"}
    assert [each["name"] for each in listed("thesis", "--json").json["instances"]] == THESIS
    assert any(row.startswith("P14-1 8 8 5 0 84") for row in rows(listed("P14-1").out))


def test_a_misspelt_name_gets_the_nearest(listed):
    refused = listed("ag-transf")
    assert (refused.status, "did you mean 'ag-transf" in refused.err) == (2, True)


def test_a_broken_plugin_costs_one_warning(cli):
    shown = cli("list", "--plugin", write(".", "1 / 0"), "--json")
    assert (shown.status, shown.err.count("\n"), "mine.py" in shown.err) == (0, 1, True)
    assert shown.json == cli("list", "--json").json


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("run --algo ag-", ["ag-transf1", "ag-transf2"]),
        ("run --algo ag-transf1+post", ["ag-transf1+postprocess"]),
        ("run --instance thes", ["thesis"]),
        ("evaluate --instance P07-3r", ["P07-3r"]),
        ("list swap", ["swap", "swap-neighbourhood"]),
        ("plugin check tourn", ["tournament"]),
    ],
)
def test_the_shell_completes_names(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_PIPEBENCH_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"pipebench {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().out.split() == offered


def test_an_instance_is_shown_with_its_features(cli):
    assert "\nFeatures: size 336, products 5, tightness 0." in cli("instance", "show", "P07-2").out
