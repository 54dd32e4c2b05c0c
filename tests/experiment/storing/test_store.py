import pickle
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipebench import Budget, InputError, Result, Run, Schedule, Solution, load_runs, score
from pipebench.experiment.run import seed_of
from pipebench.experiment.storing import database
from pipebench.experiment.storing.store import Store
from pipebench.search.problem import Improvement
from tests.support.networks import generators, one_pipe, random_instance, random_lots


def made_up(seed=0, instance=None, **fields):
    rng, instance = np.random.default_rng(seed), instance or one_pipe()
    schedules = map(Schedule.from_array, random_lots(rng, instance, 3, turning=True))
    best, *front = (Solution(schedule, score(instance, schedule)) for schedule in schedules)
    trace = tuple(Improvement(10**n, n / 3, 1e12 / (n + 1), n > 7) for n in range(15))
    front = (None, (), tuple(front))[seed % 3]
    result = Result(
        best,
        front,
        (9, None)[seed % 2],
        0.25,
        trace,
        4,
        0.5,
        Fraction(1, 3),
        ("é",),
        "unknown",
        "a note",
    )
    when = datetime(2026, 1, 2, tzinfo=UTC)
    run = Run(
        instance,
        "x",
        "x:a=1",
        "compiled",
        "c0de",
        Budget(9, 1.5),
        0,
        1,
        seed,
        {"numpy": "2"},
        result,
        None,
        when,
    )
    return replace(run, **fields)


def stored(folder, *runs):
    with Store(folder) as store:
        store.add(runs)
    return folder


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def execute(folder, script):
    with closing(sqlite3.connect(folder / "runs.sqlite")) as connection:
        connection.executescript(script)


def assert_refused_and_untouched(folder, message):
    before = contents(folder)
    for use in (load_runs, Store):
        with pytest.raises(InputError, match=message):
            use(folder)
    assert contents(folder) == before


@settings(max_examples=20)
@given(generators, st.integers(0, 2**52))
def test_a_run_comes_back_exactly(tmp_path_factory, rng, seed):
    run = made_up(seed, random_instance(rng, with_rules=True))
    failed = replace(run, seed=seed + 1, result=None, error="it broke")

    assert load_runs(stored(tmp_path_factory.mktemp("store"), run, failed)) == [run, failed]


def test_a_stored_result_serves_wherever_a_fresh_one_does(tmp_path):
    fresh = made_up().result
    (loaded,) = (run.result for run in load_runs(stored(tmp_path, made_up())))

    assert pickle.loads(pickle.dumps(loaded)) == fresh
    assert {loaded} == {fresh}
    assert replace(loaded.best.schedule, reversed_pipes=()) == Schedule(fresh.best.schedule.lots)
    assert (loaded.improvements[-1], loaded.improvements[2:4]) == (
        fresh.improvements[-1],
        fresh.improvements[2:4],
    )
    assert np.array_equal(
        np.asarray(loaded.improvements, float), np.asarray(fresh.improvements, float)
    )


def test_a_result_replaces_a_failure_but_not_the_other_way_round(tmp_path):
    failed = made_up(result=None, error="it broke")
    with Store(stored(tmp_path, failed)) as store:
        assert store.recall([failed]) == []
    assert load_runs(stored(tmp_path, made_up(), failed)) == [made_up()]


def test_runs_go_by_the_names_that_were_typed_last(tmp_path):
    renamed = {"algorithm": "x:a=1.0", "instance": replace(one_pipe(), name="renamed")}
    with Store(stored(tmp_path, made_up(0), made_up(1))) as store:
        assert store.recall([made_up(0, result=None, **renamed)]) == [made_up(0, **renamed)]
    assert load_runs(tmp_path) == [made_up(0, **renamed), made_up(1, **renamed)]


def test_folders_merge_with_each_run_once_and_nothing_dropped(tmp_path):
    others = [
        made_up(0, code="ed17"),
        made_up(0, budget=Budget(5)),
        made_up(0, one_pipe(periods=7)),
    ]
    first = stored(tmp_path / "a", made_up(0), made_up(1, result=None, error="it broke"))
    second = stored(
        tmp_path / "b?#%20", made_up(0, result=None, error="it broke"), made_up(1), *others
    )

    assert load_runs(first, second, first) == [made_up(0), made_up(1), *others]


def test_runs_added_in_the_background_are_all_there_at_the_end_and_a_failed_write_is_not_silent(
    tmp_path,
):
    runs = list(map(made_up, range(20)))
    with Store(tmp_path) as store:
        for run in runs:
            store.add_soon(run)
    assert load_runs(tmp_path) == runs

    store = Store(tmp_path)
    execute(tmp_path, "DROP TABLE runs")
    with pytest.raises(InputError, match="is damaged"), store:
        store.add_soon(made_up())


def test_reading_changes_nothing(tmp_path):
    before = contents(stored(tmp_path, made_up()))
    assert len(load_runs(tmp_path)) == 1
    assert contents(tmp_path) == before


def test_a_folder_without_a_store_is_named_and_stays_so(tmp_path):
    with pytest.raises(InputError, match=r"no runs are stored in .*: it has no runs\.sqlite"):
        load_runs(tmp_path)
    with pytest.raises(InputError, match="no such folder"):
        load_runs(tmp_path / "missing")
    assert not contents(tmp_path)


def test_a_newer_store_is_refused(tmp_path):
    execute(stored(tmp_path, made_up()), "PRAGMA user_version = 99")
    assert_refused_and_untouched(tmp_path, "version 99, from a newer pipebench")


def test_another_programs_database_is_refused(tmp_path):
    execute(tmp_path, "CREATE TABLE runs (distance)")
    assert_refused_and_untouched(tmp_path, "is not a pipebench store")


@pytest.mark.parametrize(
    "script",
    [
        "DROP TABLE specs",
        "UPDATE runs SET trace = NULL",
        """UPDATE runs SET record = replace(record, '"stops":', '"stops":1')""",
    ],
)
def test_a_store_that_was_edited_is_refused(tmp_path, script):
    execute(stored(tmp_path, made_up()), script)
    assert_refused_and_untouched(tmp_path, "is damaged")


@pytest.mark.parametrize(
    "mangle", [lambda data: b"no database\n" * 99, lambda data: data[:-5000], lambda data: data[:1]]
)
def test_a_cut_or_overwritten_store_is_refused(tmp_path, mangle):
    path = stored(tmp_path, *map(made_up, range(9))) / "runs.sqlite"
    path.write_bytes(mangle(path.read_bytes()))
    assert_refused_and_untouched(tmp_path, "is damaged")


def test_a_run_without_its_instance_is_not_passed_over(tmp_path):
    execute(stored(tmp_path, made_up()), "DELETE FROM instances")
    with pytest.raises(InputError, match="is damaged"):
        load_runs(tmp_path)


def test_no_wrong_byte_anywhere_gives_a_wrong_run(tmp_path):
    runs = list(map(made_up, range(6)))
    whole = (stored(tmp_path, *runs) / "runs.sqlite").read_bytes()
    used = np.flatnonzero(np.frombuffer(whole, np.uint8))
    refused = 0
    for place in (*range(100), *np.random.default_rng(0).choice(used, 300)):
        (tmp_path / "runs.sqlite").write_bytes(
            whole[:place] + bytes([whole[place] ^ 0x81]) + whole[place + 1 :]
        )
        try:
            assert load_runs(tmp_path) == runs
        except InputError:
            refused += 1
    assert refused > 250


def test_a_write_that_was_killed_halfway_leaves_no_trace(tmp_path):
    runs = list(map(made_up, range(30)))
    killed_writer = """
import os, sqlite3
connection = sqlite3.connect("runs.sqlite")
connection.execute("PRAGMA cache_size = 1")  # so the change reaches the file uncommitted
connection.execute("UPDATE runs SET trace = zeroblob(9000)")
os.kill(os.getpid(), 9)
"""
    whole = contents(stored(tmp_path, *runs))
    subprocess.run([sys.executable, "-c", killed_writer], cwd=tmp_path, check=False)
    torn = contents(tmp_path)
    assert torn["runs.sqlite"][0] != whole["runs.sqlite"][0]

    assert load_runs(tmp_path) == runs
    assert contents(tmp_path) == torn
    assert load_runs(stored(tmp_path, made_up(30))) == [*runs, made_up(30)]


def test_a_store_that_was_killed_before_its_first_write_is_an_empty_one(tmp_path):
    (tmp_path / "runs.sqlite").touch()
    assert load_runs(tmp_path) == []
    assert load_runs(stored(tmp_path, made_up())) == [made_up()]


def test_a_store_of_version_1_opens_whole(tmp_path):
    """The dump stands for the stores that users have. It must never be made again."""
    execute(tmp_path, Path(__file__).with_name("store-version-1.sql").read_text(encoding="utf-8"))
    single, front, bounded, failed = runs = load_runs(tmp_path)

    assert [run.algorithm for run in runs] == [
        "ag-transf2+postprocess",
        "fronted",
        "cpsat",
        "faulty",
    ]
    assert (single.instance.name, single.instance.shape, single.budget) == (
        "São Paulo",
        (1, 6),
        Budget(600),
    )
    for run in runs[:3]:
        for solution in (run.result.best, *(run.result.front or ())):
            assert solution.score == score(run.instance, solution.schedule)
        assert run.result.improvements[-1].fitness == float(run.result.best.score.fitness)
    assert single.seed == seed_of(single.master_seed, single.instance, single.number)
    assert single.result.front is None
    assert front.result.front
    assert (bounded.result.evaluations, bounded.result.status) == (None, "optimal")
    assert bounded.result.lower_bound == bounded.result.best.score.fitness
    assert failed.error.startswith("ValueError")
    assert load_runs(stored(tmp_path, made_up())) == [*runs, made_up()]


def test_a_half_read_query_stops_no_write_and_loses_no_run(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_WRITE_PATIENCE_SECONDS", 0.01)
    runs = list(map(made_up, range(6)))
    with closing(sqlite3.connect(stored(tmp_path, *runs[:3]) / "runs.sqlite")) as notebook:
        query = notebook.execute("SELECT key FROM runs")
        query.fetchone()
        with pytest.warns(UserWarning, match="another program is using it"):
            stored(tmp_path, runs[3], runs[4], made_up(0, result=None, error="it broke"))
        with pytest.warns(UserWarning, match="beside it"), Store(tmp_path) as store:
            assert store.recall(runs) == runs[:5]
        assert load_runs(tmp_path) == runs[:5]
        assert len(query.fetchall()) == 2

    assert load_runs(stored(tmp_path, runs[5])) == runs
    assert [path.name for path in tmp_path.iterdir()] == ["runs.sqlite"]


def test_a_store_keeps_version_1_until_a_run_is_added(tmp_path):
    def version():
        with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    execute(tmp_path, Path(__file__).with_name("store-version-1.sql").read_text(encoding="utf-8"))
    with Store(tmp_path) as store:
        store.recall(load_runs(tmp_path))
        assert version() == 1
        store.add([made_up()])
    assert version() == database.VERSION


def test_a_run_with_two_results_comes_twice_and_one_that_only_took_longer_once(tmp_path):
    run = made_up()
    other, slower = (
        replace(run, result=made_up(3).result),
        replace(run, result=replace(run.result, seconds=9.0)),
    )
    folders = [
        stored(tmp_path / str(number), each) for number, each in enumerate((run, other, slower))
    ]
    assert load_runs(*folders) == [slower, other]


def test_sqlite_accepts_the_address_of_a_store_on_a_windows_share(tmp_path):
    """`//tmp/x` is `/tmp/x` here, so a share whose server is named like the first folder can really
    be opened.
    """
    assert (
        database._uri(PureWindowsPath(r"\\server\share\a b\runs.sqlite"))
        == "file:////server/share/a%20b/runs.sqlite"
    )
    assert database._uri(PureWindowsPath(r"C:\runs.sqlite")) == "file:///C:/runs.sqlite"
    share = PureWindowsPath(f"/{stored(tmp_path, made_up())}/runs.sqlite")
    with closing(sqlite3.connect(f"{database._uri(share)}?mode=ro", uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM runs").fetchone() == (1,)
