import warnings
from dataclasses import replace
from datetime import datetime

import pytest

from pipebench import InputError, InputWarning, Plan, advance, read_plan, rules, write_schedule
from tests.support.networks import one_pipe

PLAN = Plan([[0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0]])


@pytest.mark.parametrize("start", [None, datetime(2027, 3, 1, 6)])
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_yesterdays_plan_is_refused_with_both_days_and_news_is_no_mismatch(tmp_path, suffix, start):
    monday = one_pipe(periods=12, start=start)
    tuesday, _ = advance(monday, PLAN, 6, keep_horizon=True)
    write_schedule(PLAN, monday, path := tmp_path / f"plan.{suffix}")
    with pytest.raises(InputError, match=r"for one pipe, from .* is one pipe\+6, from "):
        read_plan(path, tuesday)
    news = replace(monday, rules=[rules.Maintenance(0, 4, "P")], tanks=monday.tanks[1:])
    with warnings.catch_warnings(action="error"):
        assert read_plan(path, news) == PLAN


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        (
            "x.json",
            '{"instance": "one pipe", "lots": [[0, 0, 0, 0, 0, 1]]}',
            "is for one pipe, but",
        ),
        ("x.csv", "pipe,direction,product,start,end\nP,forward,fuel,hour 20,hour 24", "no dates"),
    ],
)
def test_a_file_that_does_not_state_its_day_opens_with_a_warning(tmp_path, name, text, doubt):
    (path := tmp_path / name).write_text(text)
    with warnings.catch_warnings(action="error"):
        plan = read_plan(path, one_pipe())
    with pytest.warns(InputWarning, match=doubt):
        assert read_plan(path, replace(one_pipe(), name="one pipe+6")) == plan
