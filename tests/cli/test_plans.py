"""`pipebench compare` on plans."""

import pytest

import pipebench
from tests.support.networks import one_pipe


@pytest.fixture
def plans(tmp_path):
    """A has 450 m³ and a minimum of 100. One plan sends 300 m³, and the other 400."""
    tanks = [pipebench.Tank("A", "fuel", 1000, 450, 100), pipebench.Tank("B", "fuel", 1000, 500)]
    instance = one_pipe(tanks=tanks, periods=4)
    pipebench.write_instance(instance, tmp_path / "net.toml")
    for name, lots in (("a.xlsx", [1, 1, 1, 0]), ("b.csv", [1, 1, 1, 1])):
        pipebench.write_schedule(pipebench.Schedule([lots]), instance, tmp_path / name)


@pytest.mark.usefixtures("plans")
def test_plans_are_compared_by_figures_margins_and_orders(cli):
    first, second = cli("compare", "a.xlsx", "b.csv", "--instance", "net.toml", "--json").json[
        "plans"
    ]
    assert (first["feasible"], first["volume"], first["changes"]) == (True, 300, None)
    assert (second["feasible"], second["volume"]) == (False, 400)
    assert [each["margins"]["fuel at A"] for each in (first, second)] == [50, -50]
    assert [each["kind"] for each in second["changes"]["orders"]] == ["resized"]


@pytest.mark.usefixtures("plans")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.xlsx"], "a.xlsx is a plan. To compare plans, give --instance"),
        (["a.xlsx", ".", "--instance", "net.toml"], "compare one kind"),
        (["b.csv", "--instance", "net.toml", "--prune"], "plans take only"),
    ],
)
def test_a_plan_is_never_called_a_damaged_store(cli, arguments, message):
    done = cli("compare", *arguments)
    assert (done.status, message in done.err) == (2, True)
