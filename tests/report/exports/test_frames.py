import sys
from fractions import Fraction

import pytest

from pipebench import InputError
from pipebench.report.exports.frames import to_frame
from tests.support.runs import archived, compared, result, runs_of

RUNS = runs_of(
    "a:x=1",
    [
        result(Fraction(5, 2), lower_bound=Fraction(1, 4)),
        archived((1, 20), (2, 10), series={"rate": ((7, 0.5),)}),
    ],
    label="ours",
)


def test_runs_have_plain_numbers_that_pandas_can_group():
    frame = to_frame(RUNS)
    assert frame.groupby("algorithm")["fitness"].mean().to_dict() == {"ours": (2.5 + 100_020) / 2}
    kinds = [
        frame[name].dtype.kind
        for name in ("fitness", "lower_bound", "budget_seconds", "stops", "seed", "feasible")
    ]
    assert kinds == ["f", "f", "f", "i", "i", "b"]
    assert (frame["spec"][0], frame["lower_bound"][0]) == ("a:x=1", 0.25)


def test_a_failed_run_is_a_row_without_figures_that_is_not_feasible():
    frame = to_frame(runs_of("=a", [7, "crashed"]))
    assert frame[frame["feasible"]]["fitness"].tolist() == [7]
    assert (frame["algorithm"][1], frame["error"][1], frame["stops"].isna().tolist()) == (
        "=a",
        "crashed",
        [False, True],
    )


@pytest.mark.parametrize(
    ("table", "column", "values"),
    [
        ("traces", "fitness", [2.5, 100_020]),
        ("fronts", "volume", [2.5, 20]),
        ("archives", "volume", [2.5, 20, 10]),
        ("series", "value", [0.5]),
    ],
)
def test_each_table_of_a_comparison(table, column, values):
    assert to_frame(compared(RUNS), table)[column].tolist() == values


def test_a_table_without_rows_keeps_its_columns():
    assert to_frame(RUNS[:1], "series").shape == (0, 7)


def test_a_result_that_is_dropped_is_warned_of():
    with pytest.warns(UserWarning, match="two different results"):
        assert len(to_frame(runs_of("a", [1]) + runs_of("a", [2]))) == 1


def test_mistakes_name_their_remedy(monkeypatch):
    with pytest.raises(InputError, match="did you mean 'traces'"):
        to_frame(RUNS, "trace")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"pip install 'pipebench\[pandas\]'"):
        to_frame(RUNS)
