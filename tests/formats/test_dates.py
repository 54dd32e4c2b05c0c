from datetime import datetime

import pytest

from pipebench.formats.cells.dates import date_readings


@pytest.mark.parametrize(
    "text",
    [
        *(
            "8 Mar 2027 19:00",
            "08-MAR-27 19:00",
            "March 8, 2027 7:00 PM",
            "Mon, 8th March 2027 at 7 pm",
        ),
        *(
            "segunda-feira, 8 de março de 2027 às 19h",
            "08/mar/2027 19h00",
            "8 marzo 2027, 19:00",
            "2027-Mar-08 19:00",
        ),
        *(
            "Mar 8 2027 19:00",
            "8Mar2027 19:00",
            "46454.7916666667",
            "46454,79167",
            "2027-03-08T19:00",
        ),
    ],
)
def test_a_date_as_people_write_it(text):
    assert set(date_readings(text).values()) == {datetime(2027, 3, 8, 19)}


@pytest.mark.parametrize(
    "value", ["March 2027", "8 March", "31 Feb 2027", "8 Smarch 2027", 2027, 20270308, True]
)
def test_what_is_no_date(value):
    assert not date_readings(value)
