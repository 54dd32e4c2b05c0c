import json
import re
from contextlib import closing
from dataclasses import replace

from pipebench import Budget
from pipebench.experiment.executing.pool import Pool
from tests.support.experiments import has_ended, planned, planner


def perform(runs, size=1, stall_seconds=60):
    """In the order of their endings."""
    sources = planner().sources
    jobs = {str(index): sources.job(run)._replace(key=str(index)) for index, run in enumerate(runs)}
    with closing(Pool(stall_seconds, size)) as pool:
        return [
            replace(jobs[key].run, result=end.result, error=end.error)
            for key, end in pool.perform(jobs.values())
        ]


def test_each_kind_of_failure_is_one_failed_run_with_its_reason_and_the_rest_go_on():
    reasons = {
        "raise": r"ValueError: all input arrays must have the same shape "
        r"\(trial_plugins.py, line \d+\)",
        "exit": r"SystemExit: 3 \(trial_plugins.py, line \d+\)",
        "nonsense": "algorithm 'faulty' returned str, not a Schedule, an Outcome or None",
        "vanish": "its worker exited with status 7",
        "crash": r"its worker crashed: Segmentation fault.* \(signal 11\)",
    }
    *failed, edited, last = perform(
        [
            *planned(*(f"faulty:fault={fault}" for fault in reasons)),
            replace(planned("guess")[0], resolved="guess:size=3"),
            *planned("guess"),
        ]
    )

    for run, reason in zip(failed, reasons.values(), strict=True):
        assert run.result is None
        assert re.fullmatch(reason, run.error)
    assert "other code" in edited.error
    assert (last.error, last.result.evaluations) == (None, 6)


def test_a_hang_is_ended_but_compiling_and_a_long_pass_are_no_hang():
    """A run may go about 4 s past a limit of 0.1 s. Two of these four take 5 s for good reasons."""
    timed = planned(
        "guess+slow:duration=5", "compiling:seconds=5", "faulty:fault=sleep", budget=Budget(6, 0.1)
    )
    done = {
        run.algorithm: run
        for run in perform([*timed, *planned("faulty:fault=spin")], size=4, stall_seconds=3)
    }

    assert (
        done["faulty:fault=sleep"].error
        == "it hung: it was still running 4 s past its limit of 0.1 s"
    )
    assert done["faulty:fault=spin"].error.startswith("it hung: it made no evaluation for 3 s")
    assert done["guess+slow:duration=5"].error is None
    assert done["compiling:seconds=5"].result.seconds < 4


def test_workers_run_side_by_side_on_one_thread_each_and_end_with_the_pool(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    (tmp_path / "numpy.py").write_text(
        "raise SystemExit('a file in the working folder hid a library')"
    )
    notes = [json.loads(run.result.note) for run in perform(planned("meeting", runs=2), size=2)]

    assert all(
        note["met"] and set(note["threads"]) == {1} and has_ended(note["pid"]) for note in notes
    )
    assert notes[0]["pid"] != notes[1]["pid"]


def test_a_worker_that_has_grown_large_is_replaced():
    first, second = perform(planned("hoarding", runs=2))
    assert first.result.note != second.result.note
