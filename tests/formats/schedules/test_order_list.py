from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

from pipebench import InputError, Schedule, read_schedule, write_schedule
from tests.support.files import BAIXADA, SAVINGS, renamed
from tests.support.networks import one_pipe

SCHEDULE = Schedule([[1, 1, 0, 2, -2, 0, 0, 0, 0, 0, 0, 0], [0] * 11 + [2]])
ORDERS = """\
pipe,direction,product,start,end,volume
SSPT,forward,óleo,2026-03-02 06:00,2026-03-02 14:00,2800
SSPT,forward,LCO,2026-03-02 18:00,2026-03-02 22:00,1400
SSPT,backward,LCO,2026-03-02 22:00,2026-03-03 02:00,1400
R7,forward,LCO,2026-03-04 02:00,2026-03-04 06:00,1000
"""


@pytest.fixture
def read(tmp_path):
    def read(text, instance=BAIXADA):
        (tmp_path / "o.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_schedule(tmp_path / "o.csv", instance)

    return read


def test_there_is_an_order_for_each_unbroken_stretch(tmp_path):
    write_schedule(SCHEDULE, BAIXADA, tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_bytes() == ORDERS.encode("utf-8-sig")


def test_without_a_start_times_are_days(tmp_path):
    write_schedule(Schedule([[0, 0, 0, 0, 3, 3]], [1]), one_pipe(), tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_text().splitlines()[
        1
    ] == "P,backward,bunker,day 1 16:00,day 2 00:00,200"


def test_a_sheet_has_real_dates_and_no_formula(tmp_path):
    write_schedule(SCHEDULE, renamed(BAIXADA, {"SSPT": "=1+1"}), tmp_path / "o.xlsx")
    pipe, *_, start, _, volume = openpyxl.load_workbook(tmp_path / "o.xlsx")["orders"][3]
    assert (pipe.value, pipe.data_type, start.value, volume.value) == (
        "=1+1",
        "s",
        datetime(2026, 3, 2, 6),
        2800,
    )


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_was_saved(read, saving):
    assert read(SAVINGS[saving](ORDERS)) == SCHEDULE


@pytest.mark.parametrize(
    "text",
    [
        ORDERS.replace(",", ";").replace("2800", "2.800,0").replace("1400", "1.400"),
        "sep=\t\n" + ORDERS.replace(",", "\t"),
        "Orders, week 10\n,,,,,\n" + ORDERS.upper().replace(",", " , ") + ",,,,,\n",
        ORDERS.replace("volume", "Volume (m³),Notes").replace(",2800", ',,"ask first, please"'),
        ORDERS.replace("2026-03-02", "02/03/2026")
        .replace("2026-03-03", "03/03/26")
        .replace("2026-03-04", "4.3.2026"),
        ORDERS.replace("2026-03-02", "3/2/2026")
        .replace("2026-03-04", "3/4/2026")
        .replace("22:00", "10:00:00 PM"),
        ORDERS.replace("2026-03-02 06:00", "Day 1 6:00").replace("2026-03-04 06:00", "hour 48"),
    ],
    ids=["Brazilian", "tabs", "title and capitals", "notes", "day first", "month first", "days"],
)
def test_however_it_was_typed(read, text):
    assert read(text) == SCHEDULE


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("14:00,2800", "22:00,", "line 3: this order for SSPT overlaps the one at line 2"),
        (
            "14:00",
            "13:59",
            "line 2: .* inside a period: choose 2026-03-02 10:00 or 2026-03-02 14:00",
        ),
        ("14:00", "10:00", r"line 2: the times give 1400 m³ \(1 × 1400\), not 2800"),
        ("2800", "2.900", "line 2: the times give 2800 .* 2.900 is ambiguous"),
        ("2800", "2800,5", "line 2: a value too many"),
        (
            "04 06:00",
            "04 10:00",
            "line 5: .* outside the horizon, 2026-03-02 06:00 to 2026-03-04 06:00",
        ),
        ("02 14:00", "02 06:00", "line 2: the order must end after it starts"),
        ("R7,forward", "R7,backward", "line 5: R7 is not reversible"),
        ("R7,forward", "R7,", "line 5: the direction is missing"),
        ("óleo", "oleo", "line 2: unknown product 'oleo'; did you mean 'óleo'"),
        ("óleo", '"óleo', "line 2: a quote is not closed"),
        ("volume", "volumes", "line 1: unknown column 'volumes'; did you mean 'volume'"),
        ("pipe,direction,product,start,end,volume\n", "", "no row has the headings"),
    ],
)
def test_a_mistake_names_its_line_and_cause(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(ORDERS.replace(old, new))


def test_a_date_that_the_horizon_does_not_settle_is_refused(read):
    two_months = one_pipe(periods=60, period_hours=24, start=datetime(2026, 2, 1))
    with pytest.raises(InputError, match="02/03/2026 is ambiguous"):
        read("pipe,direction,product,start,end\nP,forward,fuel,02/03/2026,03/03/2026", two_months)


def test_dates_need_an_instance_with_a_start(read):
    with pytest.raises(InputError, match="no start date, so write a time such as 'day 1 04:00'"):
        read(ORDERS, replace(BAIXADA, start=None))
