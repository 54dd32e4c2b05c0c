from pipebench import load_runs
from tests.support.experiments import small_flags


def test_it_prints_a_spec_and_its_verdict_against_the_defaults_on_new_seeds(cli, tmp_path):
    flags = [*small_flags(tmp_path), "--jobs", 1]
    command = [
        "tune",
        "--algo",
        "tunable:start=filling",
        "--trials",
        12,
        "--runs",
        2,
        "--test-runs",
        6,
        *flags,
    ]
    document = cli(*command, "--json").json
    spec, trained = (
        document["spec"],
        {seed for trial in document["trials"] for seed in trial["seeds"]},
    )

    assert spec.startswith("tunable:start=filling,start.share=")
    assert [run["algorithm"] for run in document["runs"]] == ["tunable:start=filling"] * 6 + [
        spec
    ] * 6
    assert len(trained) == 2
    assert not trained & {run["seed"] for run in document["runs"]}
    assert document["comparison"]["winner"] == spec
    assert len(load_runs()) == 12

    again = cli(*command)
    assert f"The best SPEC:\n  {spec}\n" in again.out
    assert document["comparison"]["verdict"] in again.out
    assert "6 of 6 runs are already stored" in cli("run", "--algo", spec, "--runs", 6, *flags).err


def test_a_mistake_shows_before_any_trial(cli, tmp_path):
    for mistake in (["--test-instance", "P07-9"], ["--test-runs", 0], ["--trials", 1]):
        done = cli("tune", "--algo", "ag-transf1", *mistake)
        assert (done.status, len(done.err.splitlines())) == (2, 1)
    assert not list(tmp_path.iterdir())
