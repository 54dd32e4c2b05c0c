"""A cell that shows something other than it stores is read as shown, warned of, or refused."""

import re
from datetime import datetime
from fractions import Fraction

import pytest

from pipebench import InputError, read_instance
from pipebench.rules import Maintenance, PumpingTariff
from tests.support.workbooks import SHEETS, Cell, build, read_quietly, serra, warned

HEADER, *TANKS = SHEETS["tanks"]
DATE = "yyyy-mm-dd hh:mm"
WINDOW = serra(rules=[Maintenance(16, 28, "L1")])


def window(begins, ends):
    return {"maintenance": {"A2": begins, "B2": ends, "C2": "L1"}}


READ = {
    "a merged number": ({"tanks": {"C2": Cell(500, merge="C3"), "C3": None}}, serra()),
    "a merged name": ({"tanks": {"A2": Cell("Usina", merge="A3"), "A3": None}}, serra()),
    "a value under a merge": ({"tanks": {"C2": Cell(500, merge="C3"), "C3": 77}}, serra()),
    "a merged pipe of a rule": (
        {"maintenance": {"A2": 0, "B2": 4, "C2": Cell("L1", merge="C3"), "A3": 8, "B3": 12}},
        serra(rules=[Maintenance(0, 4, "L1"), Maintenance(8, 12, "L1")]),
    ),
    "a record two rows high": (
        {
            "maintenance": {
                "A2": Cell(16, merge="A3"),
                "B2": Cell(28, merge="B3"),
                "C2": Cell("L1", merge="C3"),
            }
        },
        WINDOW,
    ),
    "a merged title and a header of two rows": (
        {
            "tanks": [
                [Cell("Tanks, week 10", merge="F1")],
                [
                    Cell("area", merge="A3"),
                    Cell("product", merge="B3"),
                    Cell("Stock", merge="E2"),
                    None,
                    None,
                    "Net",
                ],
                [None, None, *HEADER[2:]],
                *TANKS,
            ]
        },
        serra(),
    ),
    "units and totals": (
        {
            "tanks": [
                HEADER,
                [None, None, "m³", "m³", "m³", "(m³)"],
                *TANKS[:2],
                ["Usina Total", None, 1000, 49000],
                TANKS[2],
                ["TOTAL:", None, None, Cell(64000, formula="=D5+D6")],
            ]
        },
        serra(),
    ),
    "formats that only round or adorn": (
        {
            "tanks": {
                "D2": Cell(40000, '#,##0.0 "m³"'),
                "F4": Cell(-5000, "#,##0;[Red]#,##0"),
                "E2": Cell(2e4, "0E+0"),
            }
        },
        serra(),
    ),
    "the right units": (
        {
            "pipes": {
                "D1": "Volume [m^3]",
                "E1": "Flow rate (m³ per hour)",
                "E2": Cell(400, '0 "m3/h"'),
            },
            "settings": {"B5": Cell(2, '0 "days"'), "A6": "period hours (h)"},
        },
        serra(),
    ),
    "words that only look like units": (
        {"tanks": [["Cuiabá (MT)", *[None] * 4, "Days"], HEADER, *TANKS]},
        serra(),
    ),
    "a cost in money": (
        {
            "pumping_tariff": [
                ["from_time", "to_time", "cost (R$/m³)"],
                [18, 21, Cell(2, "[$R$-416] 0")],
            ]
        },
        serra(rules=[PumpingTariff(18, 21, 2)]),
    ),
    "a negative in brackets": ({"tanks": {"F4": "(5000)"}}, serra()),
    "a minus at the end": ({"tanks": {"F4": "5.000,00-"}}, serra()),
    "a rate per day": (
        {"pipes": {"E2": Cell(416.666666666667, formula="=10000/24")}},
        serra(flow_rate=Fraction(1250, 3)),
    ),
    "hours between dates": (
        window(16, Cell(28.000000000291, formula="=(DATE(2027,3,9)+TIME(11,0,0)-settings!B4)*24")),
        WINDOW,
    ),
    "a result of 0": (window(Cell(0, formula="=4-4"), 4), serra(rules=[Maintenance(0, 4, "L1")])),
    "a formula that gives a blank": ({"tanks": {"A5": Cell(" ", formula='=" "')}}, serra()),
    "a window of dates": (
        window(Cell(datetime(2027, 3, 8, 23), DATE), Cell(datetime(2027, 3, 9, 11), DATE)),
        WINDOW,
    ),
    "a window in words": (window("day 1 23:00", "9 de março de 2027 11:00"), WINDOW),
    "a window of serial numbers": (window(46454 + 23 / 24, 46455 + 11 / 24), WINDOW),
    "a window of durations": (window(Cell(16 / 24, "[h]:mm"), Cell(28 / 24, "[h]:mm")), WINDOW),
    "a window that has begun": (window("2027-03-01", 28), serra(rules=[Maintenance(0, 28, "L1")])),
    "a period as a time": ({"settings": {"B6": Cell(4 / 24, "h:mm")}}, serra()),
    "times of day": (
        {
            "pumping_tariff": [
                ["from_time", "to_time", "cost"],
                [Cell(0.75, "h:mm AM/PM"), "21:30", 2],
            ]
        },
        serra(rules=[PumpingTariff(18, Fraction(43, 2), 2)]),
    ),
    "a start as a serial number": ({"settings": {"B4": 46454 + 7 / 24}}, serra()),
    "dates from 1904": (
        {"options": {"date_1904": True}, **window(46454 - 1462 + 23 / 24, 28)},
        WINDOW,
    ),
    "an error in a remark": (
        {"tanks": {"G1": "notes", "G2": Cell("#DIV/0!", formula="=1/0")}},
        serra(),
    ),
    "a list of ships": (
        {"Ships": [["Ship", "Arrival", "Product", "Volume"], ["Aurora", 3, "jet", 900]]},
        serra(),
    ),
    "own recipes": ({"blending": [["area", "product", "component", "share"]]}, serra()),
    "a list of tankers": ({"Tankers": [["Name", "Draught"], ["Aurora", 11]]}, serra()),
}

WARNED = {
    "a hidden row": (
        {"tanks": lambda s: s.set_row(2, options={"hidden": True})},
        "tanks, row 3: the row is hidden",
    ),
    "a hidden column": (
        {"tanks": lambda sheet: sheet.set_column("C:C", options={"hidden": True})},
        "tanks, cell C1: the column is hidden",
    ),
    "a hidden sheet": ({"tanks": lambda sheet: sheet.hide()}, "sheet tanks: the sheet is hidden"),
    "a struck cell": (
        {"tanks": {"A4": Cell("São João", struck=True)}},
        "cell A4: the cell is struck through",
    ),
    "thousands": (
        {"tanks": {"D2": Cell(40000, "#,##0,"), "D3": Cell(9000, "0.0,")}},
        "D2 and 1 more: .* another number",
    ),
    "an invisible number": ({"tanks": {"C2": Cell(500, ";;;")}}, "cell C2: .* another number"),
    "an unknown unit": ({"tanks": {"C2": Cell(500, '0 "Fass"')}}, "C2: .* shown as 'Fass'"),
    "remarks": (
        {"tanks": {"G1": "Observações", "G2": "em obras"}},
        "cell G1: the column 'Observações' is not read",
    ),
    "a date of change": (
        {"pipes": {"G1": "Last checked", "G2": "May"}},
        "the column 'Last checked' is not read",
    ),
    "text beside the table": (
        {"tanks": {"I2": "ask Operations"}},
        "cell I2: text without a heading is not read",
    ),
    "a second column in barrels": (
        {"tanks": {"G1": "opening (bbl)", "G2": 125_796}},
        r"the column 'opening \(bbl\)' is not read",
    ),
    "thousands that say so": ({"tanks": {"D2": Cell(40000, '0.0, "k m³"')}}, "another number"),
    "a caption": (
        {"tanks": {"A6": Cell("Gauged on Monday", merge="F6")}},
        "cell A6: text that is merged across",
    ),
    "an old copy": ({"tanks (2)": SHEETS["tanks"]}, r"sheet tanks \(2\): it is not read"),
    "own transmix": ({"Transmix": [["Month", "Tonnes"], ["May", 40]]}, "it is not read"),
    "own movements": (
        {"Movements": [["Ship", "Product", "Volume"], ["Aurora", "jet", 900]]},
        "it is not read",
    ),
    "a window that is over": (
        window("2027-03-01", "2027-03-02"),
        "row 2: the window is over before the start",
    ),
}

REFUSED = {
    "a percentage": ({"tanks": {"C2": Cell(0.1, "0%")}}, r"C2: minimum: .* a percentage \(10 %\)"),
    "a per cent sign": ({"tanks": {"C2": Cell(10, '0"%"')}}, "C2: minimum: .* a percentage"),
    "an error": (
        {"tanks": {"C2": Cell("#DIV/0!", formula="=1/0")}},
        "C2: minimum: .* the error #DIV/0!",
    ),
    "a number as a date": (
        {"tanks": {"D2": Cell(40000, "dd/mm/yyyy")}},
        "D2: maximum: .* the date 2009-07-06",
    ),
    "a volume as a time": ({"tanks": {"C2": Cell(0.5, "h:mm")}}, "C2: minimum: .* the time 12:00"),
    "hours as a time": (window(16, Cell(28, "h:mm")), "B2: to_hour: .* 28 shown as a date or time"),
    "hours as a date": (window(Cell(500, DATE), 600), "A2: from_hour: .* decades before the start"),
    "a time without a day": (
        window(Cell(8 / 24, "h:mm"), 28),
        "A2: .* a time of day or hours from the start",
    ),
    "an ambiguous date": (window("08/03/2027 23:00", 28), "A2: .* ambiguous"),
    "a date without a start": (
        {"settings": {"B4": None}, **window("2027-03-09", 28)},
        "A2: .* has no start date",
    ),
    "a merge across columns": (
        {"tanks": {"D2": Cell(40000, merge="E2"), "E2": None}},
        "D2: .* columns D to E",
    ),
    "a misspelt heading": (
        {"tanks": {"C1": "Mínimo"}},
        "C1: unknown column 'Mínimo'; did you mean 'minimum'",
    ),
    "a short heading": ({"tanks": {"C1": "Min. stock"}}, "C1: .* did you mean 'minimum'"),
    "a heading with another unit": (
        {"tanks": {"E1": "opening (bbl)"}},
        "E1: the unit is bbl, but opening is in m³",
    ),
    "a flow per hour": (
        {"tanks": {"F1": "flow (m³/h)"}},
        "F1: the unit is m³/h, but flow is in m³",
    ),
    "a unit in a format": ({"tanks": {"C2": Cell(500, '0 "bbl"')}}, "C2: the unit is bbl"),
    "a daily rate": (
        {"pipes": {"E2": Cell(400, '0 "m³/d"')}},
        "E2: the unit is m³/d, but flow_rate",
    ),
    "a row of other units": (
        {"tanks": [HEADER, ["unit", None, "m³", "m³", "m³", "m³ a day"], *TANKS]},
        "F2: the unit is m³ a day, but flow is in m³:",
    ),
    "a unit over several columns": (
        {"tanks": [[None, None, Cell("Stock (mil m³)", merge="E1")], HEADER, *TANKS]},
        "C1: the unit is mil m³",
    ),
    "a setting's format": ({"settings": {"B6": Cell(4, '0 "min"')}}, "B6: the unit is min"),
    "a setting's name": ({"settings": {"A5": "days (h)"}}, "B5: the unit is h, but days"),
    "a setting's unit": ({"settings": {"C1": "unit", "C5": "weeks"}}, "the unit is weeks"),
    "a cost per barrel": (
        {"pumping_cost": [["cost", "pipe"], [Cell(2, '"US$ "0.00"/bbl"'), "L1"]]},
        r"A2: the unit is US\$ +/bbl",
    ),
    "a number without a heading": ({"tanks": {"C1": None}}, "C2: a value too many"),
    "a renamed table": ({"Limits": [["area", "feeds"], ["Usina", 1]]}, "did you mean 'area_limit'"),
    "a row that begins with Total": (
        {"tanks": [HEADER, ["Total", "jet", 0, 10]]},
        "A2: area: unknown area 'Total'",
    ),
    "commas in the areas": ({"settings": {"B7": "Usina, São João"}}, "semicolons"),
    "commas in the contents": (
        {"pipes": {"F2": "3200 m³ diesel, 1600 m³ jet"}},
        "F2: .* semicolons",
    ),
    "more than noise": (
        {"pipes": {"D2": 4800.001}},
        "adds up to 4,800 m³, but the pipe holds 4,800.001",
    ),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "x.xlsx"


@pytest.mark.parametrize("case", READ)
def test_it_is_read_as_shown(path, case):
    edits, expected = READ[case]
    assert read_quietly(build(path, **edits)) == expected


@pytest.mark.parametrize("case", WARNED)
def test_it_is_read_with_a_warning(path, case):
    edits, message = WARNED[case]
    instance, (warning,) = warned(read_instance, build(path, **edits))
    assert instance == serra()
    assert re.search(message, warning)


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused_with_the_cause(path, case):
    edits, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read_instance(build(path, **edits))


@pytest.mark.parametrize("stored", [0, ""])
def test_a_formula_that_was_never_calculated_is_refused(path, stored):
    build(path, calculated=False, tanks={"F2": Cell(stored, formula="=3000*2")})
    with pytest.raises(
        InputError, match=r"F2: flow: .* open and save the file in a spreadsheet program"
    ):
        read_instance(path)


def test_a_result_that_a_library_supplied_gets_a_warning(path):
    instance, (warning,) = warned(
        read_instance, build(path, calculated=False, tanks={"F2": Cell(6000, formula="=6e3")})
    )
    assert instance == serra()
    assert "F2: the file says that its formulas are not calculated" in warning


def test_a_plain_value_stays_exact_and_checks_allow_for_its_noise(path):
    tanks = {"E2": 19999.9999999998, "C3": 9000.00000000002}
    instance = read_quietly(build(path, pipes={"D2": 4799.9999999998}, tanks=tanks))
    assert instance.pipes[0].dimensions.volume == Fraction("4799.9999999998")
    assert (instance.tanks[0].opening, instance.tanks[1].minimum) == (
        Fraction("19999.9999999998"),
        9000,
    )


def test_a_pasted_period_still_divides_the_horizon(path):
    assert read_quietly(build(path, settings={"B6": 1 / 3})) == serra(
        period_hours=Fraction(1, 3), periods=144
    )
