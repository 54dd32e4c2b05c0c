"""What files hold of a plan, beyond its lots."""

import csv
import json
from datetime import datetime

import pytest
from openpyxl import load_workbook

from pipebench import InputError, Plan, Schedule, read_plan, read_schedule, write_schedule
from pipebench.formats.mistakes import InputWarning
from tests.support.networks import one_pipe
from tests.support.plans import depot

PLAN = Plan([[1, 1, 2, 0, 0]], fixed={(0, 1), (0, 2)}, outlook=Schedule([[0, -3, -3]]))


@pytest.mark.parametrize("start", [None, datetime(2027, 3, 8, 7)])
@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_its_end_its_fixed_lots_and_its_outlook_come_back(tmp_path, suffix, start, recwarn):
    instance, path = one_pipe(start=start), tmp_path / f"plan.{suffix}"
    write_schedule(PLAN, instance, path)
    found = read_plan(path, instance)
    assert (found.lots, found.fixed) == (PLAN.lots, PLAN.fixed)
    assert (found.outlook and found.outlook.to_array().tolist()) == (
        None if suffix == "csv" else [[0, -3, -3]]
    )
    assert read_schedule(path, instance) == Schedule([[1, 1, 2, 0, 0, 0]])
    assert not [each for each in recwarn if each.category is InputWarning]


def test_orders_cover_the_horizon_unless_they_say_otherwise_and_a_later_order_moves_their_end(
    tmp_path,
):
    path, order = tmp_path / "plan.csv", "P,forward,fuel,day 1 08:00,day 1 12:00"
    path.write_text(f"pipe,direction,product,start,end,Fixed,note\n{order},no\n")
    assert read_plan(path, one_pipe()) == Schedule([[0, 0, 1, 0, 0, 0]])
    path.write_text(
        f"pipe,direction,product,start,end,Fixed,note\n"
        f",,,,day 1 04:00,,The plan ends here.\n{order},YES\n"
    )
    assert read_plan(path, one_pipe()) == Plan([[0, 0, 1]], fixed={(0, 2)})


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("P,forward,fuel,day 1 08:00,day 1 12:00,maybe", "must be true or false"),
        (",,,,day 1 12:00", "pipe is missing"),
    ],
)
def test_a_doubtful_row_is_refused(tmp_path, row, message):
    (path := tmp_path / "plan.csv").write_text(f"pipe,direction,product,start,end,fixed\n{row}\n")
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        read_plan(path, one_pipe())


@pytest.mark.parametrize(
    "keys",
    [
        {"periods": 0},
        {"fixed": [1, 2]},
        {"fixed": [[1, 7]]},
        {"fixd": []},
        {"outlook": [[9]]},
        {"outlook": 1},
    ],
)
def test_a_mistake_in_json_names_the_file(tmp_path, keys):
    (path := tmp_path / "plan.json").write_text(json.dumps({"lots": [[0] * 6], "plan": keys}))
    with pytest.raises(InputError, match=r"plan\.json: "):
        read_plan(path, one_pipe())


@pytest.mark.parametrize("lots", [[0] * 6, [1, 0, 0, 0, 0, 0]])
def test_an_infeasible_plan_says_so_even_without_an_order(tmp_path, lots):
    for name in ("plan.csv", "plan.xlsx"):
        write_schedule(Plan([lots]), depot(), tmp_path / name)
        assert read_schedule(tmp_path / name, depot()) == Schedule([lots])
    (row,) = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    when, worst = ("20:00", 200) if any(lots) else ("16:00", 300)
    fault = f"by day 1 {when}, fuel at Depot is up to {worst} m³ below its limit."
    assert row["note"] == f"This plan is infeasible: {fault} Planned for depot from day 1 00:00."
    assert load_workbook(tmp_path / "plan.xlsx")["orders"]["A1"].value.startswith(
        "This plan is infeasible"
    )


def test_a_workbook_says_what_arrives_and_where_the_tanks_stand(tmp_path):
    write_schedule(
        Schedule([[2, 0, 2, 2, 2, 0, 0, 1]]), one_pipe(periods=8), tmp_path / "plan.xlsx"
    )
    book = load_workbook(tmp_path / "plan.xlsx")
    assert list(book["deliveries"].values)[2:] == [
        ("B", "fuel", 100, "day 1 00:00", "day 1 04:00", "P", "B1"),
        ("B", "fuel", 100, "day 1 08:00", "day 1 12:00", "P", "B1"),
        ("B", "LCO", 200, "day 1 12:00", "day 1 20:00", "P", "B2"),
        ("B", "LCO", 100, "day 2 04:00", "day 2 08:00", "P", "B2"),
    ]
    header, *rows = list(book["levels"].values)[1:]
    assert header[5:] == ("day 1", "day 2")
    assert [row[2:] for row in rows if row[:2] == ("B", "LCO")] == [
        ("lowest", 0, 10_000, 5000, 5200),
        ("highest", 0, 10_000, 5200, 5300),
        ("last", 0, 10_000, 5200, 5300),
    ]
