from pipebench import Budget
from tests.support.runs import named, point, runs_of, stored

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
