from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, Literal

import openpyxl
import pytest
from hypothesis import given, settings

from pipebench import InputError, Pipe, Tank, read_instance, rules, write_instance
from pipebench.formats.mistakes import FileError
from tests.support.files import BAIXADA, edit_workbook, renamed, rich_instances
from tests.support.networks import one_pipe
from tests.support.workbooks import build, rewrite


@pytest.fixture
def path(tmp_path):
    """The pipes and the tanks have their header in row 3."""
    write_instance(BAIXADA, tmp_path / "x.xlsx")
    return tmp_path / "x.xlsx"


@settings(max_examples=15)
@given(rich_instances())
def test_any_instance_round_trips(tmp_path, instance):
    write_instance(instance, tmp_path / "x.xlsx")
    assert read_instance(tmp_path / "x.xlsx") == instance


def test_it_is_a_template_with_a_sheet_for_every_rule(path):
    book, keys = openpyxl.load_workbook(path), [rule.key for rule in rules.RULES[:13]]
    assert book.sheetnames == [
        "settings",
        "pipes",
        "tanks",
        "flows",
        "movements",
        "transmix",
        "links",
        *keys,
        "notes for lists",
    ]
    assert [[cell.value for cell in book["tanks"][row]] for row in (3, 4, 5)] == [
        [
            "area",
            "product",
            "minimum",
            "maximum",
            "opening",
            "flow_per_day",
            "flow",
            "day 1",
            "day 2",
        ],
        ["Cubatão", "óleo", 1000, 50000, 12000.1, "125/21", None, None, None],
        ["São Caetano", "óleo", 0, 23000, 4000, None, None, -500, -0.25],
    ]


def test_a_number_that_excel_would_round_is_text(tmp_path):
    write_instance(
        one_pipe(tanks=[Tank("A", "fuel", 10**15 + 1, Fraction("0.07"))]), tmp_path / "x.xlsx"
    )
    tanks = openpyxl.load_workbook(tmp_path / "x.xlsx")["tanks"]
    assert (tanks["D4"].value, tanks["E4"].value) == ("1000000000000001", 0.07)


def test_a_name_is_never_a_formula(tmp_path):
    write_instance(renamed(BAIXADA, {"Cubatão": "=1+1", "LCO": "#N/A"}), tmp_path / "x.xlsx")
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "x.xlsx")
        for row in sheet
        for cell in row
    ]
    assert "=1+1" in {cell.value for cell in cells}
    formulas = [cell for cell in cells if cell.data_type in "fe"]
    assert {cell.parent.title for cell in formulas} == {"notes for lists"}
    assert not [cell for cell in formulas if "1+1" in cell.value or "#N/A" in cell.value]


def test_a_workbook_made_from_nothing_is_read(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Read me": [["Ask the control room."]],
        " Settings": [
            ["Setting", "Value"],
            ["Version", 1],
            ["days", "1"],
            ["Period hours", 4],
            ["start", "13/03/2026"],
        ],
        "PIPES": [
            ["Our pipes", "March"],
            [],
            [None, "Linefill", "Lot (m³)", "Name", "Origin", "Destination", "Notes"],
        ],
        "tanks": [
            ["area", "product", "maximum", "opening"],
            [],
            [" a ", "FUEL", "1.400,5", 0.1 + 0.2],
        ],
    }
    sheets[" Settings"] += [["areas", "A; B"], ["products", "fuel;LCO"]]
    sheets["PIPES"] += [[None, "2 × lco; fuel", "12,5", 7, "A", "b", "new pump"]]
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "mine.xlsx")
    instance = read_instance(tmp_path / "mine.xlsx")
    assert (instance.name, instance.periods, str(instance.start)) == (
        "mine",
        6,
        "2026-03-13 00:00:00",
    )
    assert instance.pipes == (Pipe("7", "A", "B", Fraction(25, 2), ("LCO", "LCO", "fuel")),)
    assert instance.tanks == (Tank("A", "fuel", Fraction(2801, 2), Fraction(3, 10)),)


def test_every_mistake_is_reported_with_its_cell(path):
    edit_workbook(
        path,
        settings={"B14": "much"},
        pipes={"D4": "1.400", "Z5": 3, "J3": "reversals?"},
        tanks={"E4": "=1+1", "C5": "#REF!", "H5": None},
        heeting={"A1": "pipe", "B1": "unheated", "A2": "R7"},
    )
    with pytest.raises(FileError) as caught:
        read_instance(path)
    expected = [
        ("sheet settings, cell B14", "volume_weight: 'much' is not a number"),
        ("sheet pipes, cell J3", "unknown column 'reversals?'"),
        ("sheet pipes, cell D4", "lot: 1.400 is ambiguous"),
        ("sheet pipes, cell Z5", "a value too many"),
        ("sheet tanks, cell E4", "opening: must be a number, not a formula without its result"),
        ("sheet tanks, cell C5", "minimum: must be a number, not the error #REF!"),
        ("sheet tanks, cell H5", "the flow of this day is blank"),
        ("sheet heeting", "unknown sheet 'heeting'"),
    ]
    for (place, message), (cell, cause) in zip(caught.value.mistakes, expected, strict=True):
        assert (place, message[: len(cause)]) == (cell, cause)


def test_a_formula_is_read_as_its_result(path):
    rewrite(path, b"<v>23000</v>", b"<f>20000+4000</f><v>24000</v>")
    assert read_instance(path).tanks[1].maximum == 24000


def test_a_row_above_the_header_is_not_passed_over(path):
    edit_workbook(path, tanks={"A2": "Cubatão", "B2": "LCO", "C2": 0, "D2": 500})
    with pytest.raises(InputError, match="cell A2: this row is above the header"):
        read_instance(path)


def test_cells_far_apart_are_refused(path):
    far = b"".join(
        b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (row, row) for row in range(100, 300)
    )
    rewrite(path, b"</sheetData>", far + b"</sheetData>")
    with pytest.raises(InputError, match="past the limit of 2,000,000 cells"):
        read_instance(path)


def test_what_a_cell_cannot_hold_is_refused_and_not_cut(tmp_path):
    with pytest.raises(InputError, match="32,767 characters"):
        write_instance(replace(BAIXADA, description="x" * 40_000), tmp_path / "x.xlsx")


def test_a_list_of_choices_that_excel_cannot_hold_is_left_out(tmp_path):
    @dataclass(frozen=True)
    class Grade(rules.PluginRule):
        """A rule with many choices."""

        key: ClassVar[str] = "grade"
        long: Literal[tuple(f"grade_{number}" for number in range(40))]
        short: Literal["a", "b"]

    write_instance(replace(one_pipe(), rules=[Grade("grade_1", "a")]), tmp_path / "x.xlsx")
    lists = openpyxl.load_workbook(tmp_path / "x.xlsx")["grade"].data_validations.dataValidation
    assert [each.formula1 for each in lists] == ['"a,b"']


def test_a_name_like_an_escape_survives_a_save_with_shared_strings(tmp_path):
    name = "_x0041_"
    assert read_instance(build(tmp_path / "x.xlsx", settings={"B3": name})).name == name
