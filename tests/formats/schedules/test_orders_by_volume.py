from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given, settings
from openpyxl import load_workbook

from pipebench import (
    InputError,
    Order,
    Orders,
    load_instance,
    read_plan,
    read_schedule,
    write_schedule,
)
from tests.support.networks import generators, one_pipe
from tests.support.random_orders import line, random_network, random_orders

HEADER = "pipe,direction,product,fed_by,start,end,rate,volume\n"


def read(tmp_path, *rows, instance=None):
    (path := tmp_path / "orders.csv").write_text(HEADER + "\n".join(rows))
    return read_schedule(path, instance or line())


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@settings(max_examples=12)
@given(rng=generators)
def test_a_plan_is_read_back_exactly(tmp_path, suffix, rng):
    start = datetime(2027, 3, 1, 6) if rng.random() < 0.5 else None
    instance = replace(random_network(rng), start=start, periods=6)
    step = Fraction(1, int(rng.choice([60, 7])))
    orders = random_orders(rng, instance, rates=(Fraction(9, 8), Fraction(7, 3)), step=step).orders
    marked = [replace(o, fixed=True, batch="=1" if o.product == "p" else None) for o in orders[::2]]
    outlook = [] if suffix == "csv" else [Order("pipe 0", 13, Fraction(200, 7), 2, "p")]
    plan = Orders([*marked, *orders[1::2]], until=13, outlook=outlook)
    write_schedule(plan, instance, path := tmp_path / f"plan.{suffix}")
    assert read_plan(path, instance) == plan
    path.unlink()


@pytest.mark.parametrize(
    "amounts", ["day 1 03:00,400,", "day 1 03:00,,1200", ",400,1200", "day 1 03:00,400,1.200"]
)
def test_any_two_of_the_end_the_rate_and_the_volume_give_the_third(tmp_path, amounts):
    orders = read(tmp_path, f"upper,,jet,,day 1 00:00,{amounts}")
    assert orders == Orders([Order("upper", 0, 3, 400, "jet")])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            ["upper,,jet,,hour 0,hour 3,400,1300"],
            "line 2.*3 h at 400 m³/h give 1,200 m³, not 1,300",
        ),
        (["upper,,jet,,hour 0,hour 3,,"], "line 2.*give two of"),
        (["upper,,jet,,hour 0,hour 3,0,"], "line 2.*must be above 0"),
        (["upper,,jet,,hour 0,,100,9000"], "line 2.*past the end of the horizon"),
        (["lower,,jet,upper,hour 0,hour 3,400,"], "line 2.*either a product or"),
        (["upper,,,lower,hour 0,hour 3,400,"], "line 2.*does not meet upper"),
        (
            ["upper,,jet,,hour 0,hour 3,400,", "upper,,jet,,hour 2,hour 4,400,"],
            "line 3.*overlaps the one at line 2",
        ),
        (
            ["upper,backward,,lower,hour 0,hour 3,400,", "lower,,,upper,hour 1,hour 3,400,"],
            "line 3.*in a circle",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *rows)


@pytest.mark.filterwarnings("ignore::pipebench.InputWarning")
def test_orders_by_volume_are_not_taken_for_lots(tmp_path):
    with pytest.raises(InputError, match="give --model volumes"):
        read(tmp_path, "P,forward,fuel,,day 1 00:00,day 1 04:00,20,", instance=one_pipe())


def test_the_workbook_follows_each_batch(tmp_path):
    jet = [Order("upper", 0, 3, 500, "jet", batch="J-7"), Order("upper", 3, 9, 500, "diesel")]
    write_schedule(Orders(jet), load_instance("small"), tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    arrival = "J-7", "jet", "Depot", "day 1 04:36", "day 1 07:36", 1500, None
    assert arrival in list(book["batches"].values)
    assert ("day 1 00:00", "lower", "B1", "diesel", 0, 750) in list(book["linefill"].values)
