import re
from datetime import UTC, datetime
from pathlib import Path

import pytest

from pipebench import (
    Budget,
    Schedule,
    load_runs,
    read_schedule,
    score,
    write_instance,
    write_schedule,
)
from pipebench.experiment.storing.store import Store
from tests.support.runs import SMALL, named, point, runs_of, stored

LOW, HIGH = [10, 11, 12, 13, 14], [20, 21, 22, 23, 24]


def test_separate_jobs_merge_into_one_verdict_and_a_shared_run_counts_once(cli):
    stored("one", runs_of("a", LOW[:3]), runs_of("b", HIGH))
    stored("two", runs_of("a", LOW))
    done = cli("compare", "one", "two", "one")
    assert done.status == 0
    assert done.out.startswith("a beats b on small: median fitness 12 against 22, a gain of")
    assert "warning" not in done.out + done.err
    assert cli("compare", "one", "two", "--json").json["run_count"] == 10


def test_merging_warns_where_budgets_or_instances_differ(cli):
    stored("one", runs_of("a", LOW))
    stored("two", runs_of("a", HIGH, budget=Budget(10)), runs_of("a", HIGH, named("small", 1)))
    as_text, as_json = cli("compare", "one", "two"), cli("compare", "one", "two", "--json")
    for warning in ("a ran with different budgets", "2 different instances are named small"):
        assert f"warning: {warning}" in as_text.out
        assert f"warning: {warning}" in as_json.err
    assert [
        each["runs"] for contest in as_json.json["instances"] for each in contest["algorithms"]
    ] == [5, 5, 5]


def test_a_folder_without_runs_is_a_mistake(cli):
    for folder in ("missing", stored("empty")):
        done = cli("compare", folder)
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
        assert "no runs" in done.err


def test_by_changes_the_verdict(cli):
    stored("out", runs_of("a", [point(1, 900)] * 5), runs_of("b", [point(2, 100)] * 5))
    documents = [cli("compare", "out", "--json", *by).json for by in ([], ["--by", "volume"])]
    assert [(each["by"], each["winner"]) for each in documents] == [
        ("fitness", "a"),
        ("volume", "b"),
    ]
    assert cli("compare", "out", "--by", "speed").status == 2


def edited(code, day, spec="mine", instance=SMALL):
    return runs_of(spec, LOW, instance, code=code, finished=datetime(2026, 1, day, tzinfo=UTC))


def test_only_the_latest_code_is_shown_and_the_rest_can_be_seen_chosen_or_pruned(cli):
    elsewhere = edited("apart", 1, instance=named("other", 1))
    stored(
        "out", edited("v1", 1), edited("v3", 3), edited("v2", 2), edited("v1", 1, "b"), elsewhere
    )

    def algorithms(*options):
        return cli("compare", "out", "--json", "--instance", "small", *options).json["algorithms"]

    assert "without 10 runs of 2 earlier versions of mine" in cli("compare", "out").out
    assert algorithms() == ["mine", "b"]
    assert len(algorithms("--all")) == 4
    assert len(algorithms("--algo", "mine [code v1]", "--algo", "mine [code v3]")) == 2
    assert algorithms("--algo", "b") == ["b"]
    assert cli("compare", "out", "--algo", "c").status == 2
    assert cli("export", "out", "--runs", "runs.csv").status == 0
    assert len(Path("runs.csv").read_text(encoding="utf-8").splitlines()) == 1 + 25

    assert "deleted 10 runs" in cli("compare", "out", "--prune").err
    kept = {(run.algorithm, run.code) for run in load_runs("out")}
    assert kept == {("mine", "v3"), ("b", "v1"), ("mine", "apart")}


def test_code_that_is_asked_for_again_is_the_latest_again(tmp_path):
    with Store(stored(tmp_path, edited("v1", 1), edited("v2", 2))) as store:
        assert {run.code for run in load_runs(tmp_path, latest=True)} == {"v2"}
        store.recall(edited("v1", 1))
    assert {run.code for run in load_runs(tmp_path, latest=True)} == {"v1"}


@pytest.fixture
def listing(cli):
    """Two schedules of another program, which pump 100 and 200 m³ of what the pipe holds."""
    write_instance(SMALL, "small.toml")
    for lots in (1, 2):
        write_schedule(Schedule([[1] * lots + [0] * (6 - lots)]), SMALL, f"{lots}.json")
    stored("out", runs_of("ours", LOW))

    def compare(*rows, headings="algorithm,instance,schedule,evaluations,seconds,fitness"):
        Path("theirs.csv").write_text("\n".join([headings, *rows]), encoding="utf-8")
        return cli("compare", "out", "theirs.csv", "--table", "all")

    return compare


def test_results_from_elsewhere_are_scored_here_and_their_effort_is_marked(listing):
    done = listing("cpp,small.toml,1.json,1000,2.5,7", "cpp,small.toml,2.json,900,2.5,")
    true = [score(SMALL, read_schedule(f"{n}.json", SMALL)).fitness for n in (1, 2)]
    assert [run.result.best.score.fitness for run in load_runs("theirs.csv")] == true
    assert "; the effort of cpp is only declared." in done.out.splitlines()[0]
    assert "(2.50 s)" in done.out
    assert "budgets differ" not in done.out
    assert f"line 2: it claims a fitness of 7, but scores {int(true[0]):,}" in done.err


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("cpp,small.toml,1.json,,,", "line 3: line 2 names this file too"),
        ("cpp,small.toml,9.json,,,", "line 3: .*9.json"),
        ("cpp,small.toml,2.json,1,000,,", "line 3: it has 7 cells under 6 headings"),
        ("cpp,small.toml,2.json,-1,,", "line 3: evaluations must be a number of at least 0"),
        ("cpp,P07-2,2.json,,,", "line 3: "),
    ],
)
def test_a_mistake_in_a_listing_is_named_with_its_line(listing, row, cause):
    done = listing("cpp,small.toml,1.json,,,", row)
    assert done.status == 2
    assert re.search(cause, done.err)


def test_a_table_with_nothing_to_show_is_explained_below_the_verdict_and_is_not_exported(cli):
    stored("out", runs_of("a", LOW), runs_of("b", HIGH))
    shown = cli("compare", "out", "--table", "features")
    assert (shown.status, shown.out[:9]) == (0, "a beats b")
    assert "warning: the table 'features' needs" in shown.out
    refused = cli("export", "out", "--table", "features", "--latex", "t.tex", "--runs", "r.csv")
    assert (refused.status, Path("r.csv").exists()) == (2, False)
