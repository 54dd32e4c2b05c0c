import iohinspector
import pytest

from tests.support.runs import named, result, runs_of, stored


def load(cli, *groups):
    done = cli("export", stored("out", *groups), "--ioh", "ioh")
    assert done.status == 0
    manager = iohinspector.DataManager()
    manager.add_folder("ioh")
    return done, manager


def traces(manager, **which):
    data = manager.select(**which).load(monotonic=False).sort("run_id", "evaluations")
    return [run.select("evaluations", "raw_y").rows() for run in data.partition_by("run_id")]


def ids(manager):
    return set(manager.overview.select("function_name", "function_id").rows())


def test_two_exports_agree_on_an_instances_id_and_share_none(cli):
    one, two, three = (runs_of("a", [1], named(f"I{number}", number)) for number in range(3))
    manager = iohinspector.DataManager()
    for name, groups in {"first": (one, two), "second": (two, three)}.items():
        cli("export", stored(name, *groups), "--ioh", f"{name}-ioh")
        manager.add_folder(f"{name}-ioh")
    assert len(ids(manager)) == len({number for _, number in ids(manager)}) == 3


def test_instances_whose_ids_clash_are_kept_apart(cli, monkeypatch):
    monkeypatch.setattr("pipebench.report.exports.iohprofiler._LARGEST", 4)
    _, manager = load(cli, *(runs_of("a", [1], named(f"I{number}", number)) for number in range(4)))
    assert {number for _, number in ids(manager)} == {1, 2, 3, 4}


def test_iohinspector_finds_every_run_with_its_trace(cli):
    from_the_start = result(
        10.5, trace=[(1, 0, 9e12, False), (20, 0, 30, True), (70, 0, 10.5, True)]
    )
    reported_late = result(20, trace=[(400, 0, 25, True), (400, 0, 20, True)], pass_evaluations=50)
    twice_at_one = result(15, trace=[(0, 0, 40, True), (1, 0, 15, True)])
    runs = [from_the_start, reported_late, "crashed", twice_at_one]
    groups = (
        runs_of("a:x=1", runs),
        runs_of("a:x=1", [7], named("../other", 1)),
        runs_of("../b", [8]),
    )
    done, manager = load(cli, *groups, runs_of("exact", [result(1, evaluations=None)]))
    assert "count no evaluations (2)" in done.err
    assert sorted(
        manager.overview.select("algorithm_name", "function_name", "best_y", "evals").rows()
    ) == [
        ("../b", "small", 8, 1000),
        ("a:x=1", "../other", 7, 1000),
        ("a:x=1", "small", 10.5, 1000),
        ("a:x=1", "small", 15, 1000),
        ("a:x=1", "small", 20, 1050),
    ]
    assert traces(manager, algorithms=["a:x=1"], function_ids=[dict(ids(manager))["small"]]) == [
        [(1, 9e12), (20, 30), (70, 10.5), (1000, 10.5)],
        [(1, 9e12), (400, 20), (1050, 20)],
        [(1, 15), (1000, 15)],
    ]


def test_an_infeasible_schedule_never_looks_better_than_a_feasible_one(cli):
    _, manager = load(cli, runs_of("a", [result(100, trace=[(1, 0, 5, False), (9, 0, 100, True)])]))
    assert manager.load(monotonic=True)["raw_y"].min() == pytest.approx(100)
