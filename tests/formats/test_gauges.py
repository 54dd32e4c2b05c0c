"""Gauges, and through them the ways in which CSV is saved."""

import re

import pytest

from pipebench import InputError
from pipebench.formats.gauges import read_stocks
from tests.support.workbooks import serra, warned

HEAD = "area,product,stock"
READINGS = {("Usina", "diesel"): 17250, ("Usina", "jet"): 900}
READ = {
    "an exponent": f"{HEAD}\nUsina,diesel,1.725E+04\nUsina,jet,9E2",
    "an exponent with a comma": "area;product;stock\nUsina;diesel;1,725E+04\nUsina;jet;900",
    "full-width digits": f"{HEAD}\nUsina,diesel,17250\nUsina,jet,\uff19\uff10\uff10\uff0e\uff10",
    "an index": f",{HEAD}\n0,Usina,diesel,17250\n1,Usina,jet,900",
    "a filtered index": f'"",{HEAD}\n412,Usina,diesel,17250\n7,Usina,jet,900',
    "a long note": f'{HEAD},notes\nUsina,diesel,17250,"dipped\ndry, no rust, ok"\nUsina,jet,900',
    "a heading of two lines": '"area",product,"stock\n(m³)"\nUsina,diesel,17250\nUsina,jet,900',
    "a quoted number as a note": f'{HEAD},notes\nUsina,diesel,17250,\nUsina,jet,900,"250"',
    "a ticket": f"{HEAD},notes\nUsina,diesel,17250,4471\nUsina,jet,900,06:00",
    "a column of numbers": f"{HEAD},density\nUsina,diesel,17250,840\nUsina,jet,900,800",
    "a row of units": f"{HEAD}\n-,-,m3\nUsina,diesel,17250\nUsina,jet,900",
    "a column of units": f"{HEAD},unit\nUsina,diesel,17250,m³\nUsina,jet,900,cubic metres",
}
REFUSED = {
    "thousands in the notes": (
        f"{HEAD},notes\nUsina,diesel,17,250",
        "line 2: .* 17,250, which its",
    ),
    "decimals in the notes": (f"{HEAD},notes\nUsina,jet,900,5", "line 2: .* 900,5, which its"),
    "among names": (f"{HEAD},by\nUsina,jet,900,Ana\nUsina,diesel,17,250", "line 3: .* splits"),
    "among blanks": (f"{HEAD},by\nUsina,jet,900,\nUsina,diesel,17,250", "line 3: .* splits"),
    "a long row": (f"{HEAD},t,by\nUsina,jet,900,21,\nUsina,diesel,17,250,21,", "line 3: .* splits"),
    "an open quote": (f'{HEAD},notes\nUsina,diesel,17250,"ok\nUsina,jet', "line 2: a quote is not"),
    "ditto marks": (
        f'{HEAD},notes\nUsina,diesel,17250,"\nUsina,jet,900,"',
        "line 2: a quote is not",
    ),
    "a heading's unit": ("area,product,stock [bbl]\nUsina,jet,900", "line 1: the unit is bbl"),
    "a heading's hours": ("area,product,stock (h)\nUsina,jet,900", "line 1: the unit is h,"),
    "a row of units": (f"{HEAD}\n,,1000 m³\nUsina,jet,900", "line 2: the unit is 1000 m³"),
    "a column of units": (f"{HEAD},UoM\nUsina,jet,900,t", "line 2: the unit is t,"),
    "units above": (f",,litres\n{HEAD}\nUsina,jet,900", "line 1: the unit is litres"),
    "a title": (f"Stocks in barrels\n{HEAD}\nUsina,jet,900", "line 1: the unit is barrels"),
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "gauges.csv").write_text(text, "utf-8")
        return warned(read_stocks, path, serra())

    return read


@pytest.mark.parametrize("case", READ)
def test_it_is_read(read, case):
    stocks, warnings = read(READ[case])
    assert stocks == READINGS
    assert all(warning.endswith("is not read") for warning in warnings)


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused_with_the_cause(read, case):
    with pytest.raises(InputError, match=REFUSED[case][1]):
        read(REFUSED[case][0])


@pytest.mark.parametrize(
    ("stock", "doubt"),
    [(125_800, "far above its maximum of 40,000"), (200, "far below the 20,000 that were planned")],
)
def test_a_reading_that_cannot_be_right_gets_a_question(read, stock, doubt):
    stocks, (warning,) = read(f"{HEAD}\nUsina,diesel,{stock}\nUsina,jet,9400")
    assert stocks["Usina", "diesel"] == stock
    assert re.search(f"line 2: .* {doubt}: is the unit m³, .* separator", warning)
