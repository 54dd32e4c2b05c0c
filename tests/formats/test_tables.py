"""Orders, as the file of one table."""

from datetime import datetime

import pytest

from pipebench import InputError, Schedule, read_schedule
from tests.support.workbooks import Cell, build, serra, warned

HEADER = ["pipe", "direction", "product", "start", "end", "volume"]
FIRST = ["L1", "forward", "diesel", "2027-03-08 07:00", "2027-03-08 15:00", 3200]
SECOND = ["L1", "forward", "jet", "2027-03-08 19:00", "2027-03-08 23:00", 1600]
ORDERS = {"orders": [HEADER, FIRST, SECOND]}
SCHEDULE = Schedule([[1, 1, 0, 2] + [0] * 8])

READ = {
    "merged cells": {
        "orders": {"A2": Cell("L1", merge="A3"), "A3": None, "B2": Cell("forward", merge="B3")}
    },
    "a total": {"orders": {"A5": "Total", "F5": Cell(4800, formula="=SUM(F2:F3)")}},
    "no end": {"orders": {"E2": None, "E3": None, "F3": "1.600"}},
    "no column of ends": {"orders": [row[:4] + row[5:] for row in ORDERS["orders"]]},
    "serial numbers": {"orders": {"D2": 46454 + 7 / 24, "E2": "46454,625"}},
    "a time that drifted": {
        "orders": {"E2": Cell(datetime(2027, 3, 8, 14, 59, 59, 995_000), "d mmm hh:mm")}
    },
    "a row of formats": {
        "orders": [HEADER, [*"---", "dd/mm/yyyy hh:mm", "h", "m³"], FIRST, SECOND]
    },
    "month names": {"orders": {"D2": "8 Mar 2027 7:00 AM"}},
    "an old plan": {"last week": [HEADER, FIRST]},
}
REFUSED = {
    "part of a lot": (
        {"E2": None, "F2": 2000},
        "row 2: 2000 m³ is no whole number of lots of 1600: choose 1600 or 3200",
    ),
    "too many lots": (
        {"E3": None, "F3": 16000},
        "row 3: this volume takes the order past the end of the horizon",
    ),
    "no end and no volume": (
        {"E2": None, "F2": None},
        "E2: the end is missing, and so is the volume",
    ),
    "a percentage": ({"E2": None, "F2": Cell(0.5, "0%")}, "a percentage"),
    "an error": (
        {"D2": Cell("#REF!", formula="=#REF!")},
        "D2: must be a time such as .* the error #REF!",
    ),
}


@pytest.mark.parametrize("case", READ)
def test_ordinary_orders_are_read(tmp_path, case):
    assert warned(read_schedule, build(tmp_path / "o.xlsx", ORDERS, **READ[case]), serra()) == (
        SCHEDULE,
        [],
    )


@pytest.mark.parametrize("case", REFUSED)
def test_a_mistake_names_its_place_and_cause(tmp_path, case):
    with pytest.raises(InputError, match=REFUSED[case][1]):
        read_schedule(build(tmp_path / "o.xlsx", ORDERS, orders=REFUSED[case][0]), serra())


def test_a_filtered_order_counts_and_gets_a_warning(tmp_path):
    path = build(
        tmp_path / "o.xlsx", ORDERS, orders=lambda sheet: sheet.set_row(2, options={"hidden": True})
    )
    schedule, (warning,) = warned(read_schedule, path, serra())
    assert (schedule, "row 3: the row is hidden or filtered out" in warning) == (SCHEDULE, True)


def test_of_two_plans_neither_is_chosen_by_a_guess(tmp_path):
    with pytest.raises(InputError, match="'Monday' and 'Tuesday' both hold orders"):
        read_schedule(
            build(tmp_path / "o.xlsx", {"Monday": [HEADER, FIRST], "Tuesday": [HEADER, SECOND]}),
            serra(),
        )


def test_csv_may_have_a_total_and_remarks(tmp_path):
    rows = [[*HEADER, "Status"], [*FIRST, "done"], SECOND, ["Total", "", "", "", "", 4800]]
    (path := tmp_path / "o.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert warned(read_schedule, path, serra()) == (
        SCHEDULE,
        [f"{path}, line 1: the column 'Status' is not read"],
    )


def test_a_volume_that_spills_into_the_batch_is_refused(tmp_path):
    rows = "pipe,product,start,rate,volume,batch,fixed\nL1,jet,hour 0,400,1,600"
    (path := tmp_path / "o.csv").write_text(rows)
    with pytest.raises(InputError, match=r"line 2: .*1,600, which its comma splits"):
        read_schedule(path, serra(model="volumes"))
