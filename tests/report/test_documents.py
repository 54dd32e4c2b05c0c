import json
from fractions import Fraction

import pytest

from pipebench.report.documents import comparison_to_json, run_to_json, runs_to_json
from tests.support.runs import (
    archived,
    compared,
    front,
    infeasible,
    known,
    known_front,
    named,
    result,
    runs_of,
)

PROMISED = {
    *(
        "feasible",
        "fitness",
        "volume",
        "interfaces",
        "violation",
        "stops",
        "schedule",
        "lower_bound",
        "bound_assumes",
    ),
    *("instance", "algorithm", "seed", "evaluations", "seconds", "error"),
}


def strictly(document):
    return json.loads(json.dumps(document, allow_nan=False))


def test_a_run_has_the_promised_keys_and_a_failed_one_the_same_with_null_figures():
    done, failed = map(
        strictly,
        map(run_to_json, runs_of("a", [result(Fraction(5, 2), lower_bound=Fraction(2)), "hung"])),
    )
    assert PROMISED <= set(done) == set(failed)
    assert (done["fitness"], done["lower_bound"], done["error"]) == (2.5, 2, None)
    assert done["schedule"] == {"lots": [[1, 1, 0, 0, 0, 0]], "reversed_pipes": []}
    assert [failed[key] for key in ("error", "feasible", "fitness", "schedule", "seconds")] == [
        "hung",
        *[None] * 4,
    ]


def test_only_a_multi_objective_run_has_a_front_even_an_empty_one():
    some, empty, single = map(
        run_to_json, runs_of("a", [front((1, 20), (2, 10)), result(infeasible(1), front=()), 1])
    )
    assert [(each["interfaces"], each["volume"], "schedule" in each) for each in some["front"]] == [
        (1, 20, True),
        (2, 10, True),
    ]
    assert empty["front"] == []
    assert "front" not in single


def test_a_comparison_is_strict_json_whatever_is_missing():
    outcomes = {
        "good": [110, 120, 130, 140, 150],
        "misses": [infeasible(1)] * 5,
        "fails": ["hung"] * 5,
    }
    groups = [
        runs_of(name, each, named(f"I{n}", n)) for name, each in outcomes.items() for n in range(2)
    ]
    document = strictly(
        comparison_to_json(compared(*groups, known=[known("fixed-directions", 125)]))
    )
    assert (document["winner"], document["run_count"], document["friedman"]["instances"]) == (
        "good",
        30,
        2,
    )
    good, misses, fails = document["instances"][0]["algorithms"]
    assert (good["median"], good["median_gap"], good["best_gap"]) == (130, 0.04, -0.12)
    assert good["interval"] == {"low": 110, "high": 150, "coverage": 0.9375}
    assert (misses["median"], misses["best_gap"], misses["hypervolume"], misses["igd_plus"]) == (
        None,
        None,
        0,
        None,
    )
    assert (fails["best"], fails["rank"], fails["failed"][0]["error"]) == (None, 3, "hung")
    assert document["instances"][0]["records"][0]["fitness"] == 110


def test_the_archive_its_share_and_a_paired_test_have_keys_of_their_own():
    plain = runs_of(
        "a", [archived((6, 120), (9, 110), series={"rate": ((5, 0.5),)})] * 5, label="ours"
    )
    comparison = compared(
        plain, runs_of("a+pass", [archived((5, 100))] * 5), known=[known_front((5, 100))]
    )
    run, document = (
        strictly(runs_to_json(plain, comparison))[0],
        strictly(comparison_to_json(comparison)),
    )
    assert (run["algorithm"], run["label"], run["series"], "front" in run) == (
        "a",
        "ours",
        {"rate": [[5, 0.5]]},
        False,
    )
    assert [(each["interfaces"], "schedule" in each) for each in run["archive"]] == [
        (6, True),
        (9, True),
    ]
    (contest,), (pair,) = document["instances"], document["pairs"]
    assert contest["archive_scale"]["reference"] == pytest.approx([7, 110])
    assert [
        run["hypervolume_share"],
        *(each["hypervolume_share"] for each in contest["algorithms"]),
    ] == [0, 0, 1]
    assert [len(contest["algorithms"][0][key]) for key in ("front", "archive")] == [1, 2]
    assert (pair["test"], pair["paired"]) == (
        "one-sided sign",
        {"better": 5, "equal": 0, "worse": 0},
    )
