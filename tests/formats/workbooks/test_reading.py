"""Every format. `libreoffice/` holds variants of `serra`, as LibreOffice 7.4 saved them."""

import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from pipebench import InputError, read_instance
from pipebench.formats.mistakes import FileError
from pipebench.formats.workbooks import archive, book
from pipebench.rules import Maintenance
from tests.support.workbooks import Cell, build, read_quietly, rewrite, serra, warned

SAVED = Path(__file__).parent / "libreoffice"
FORMATS = ["xlsx", "ods", "xls"]
END = b"</table:table>"


@pytest.mark.parametrize("suffix", FORMATS)
def test_merges_formulas_times_and_what_is_hidden(suffix):
    instance, warnings = warned(read_instance, SAVED / f"looks.{suffix}")
    assert instance == serra(flow_rate=Fraction(1250, 3), rules=[Maintenance(16, 28, "L1")])
    expected = [
        "D1: the column is hidden",
        "D2: the cell's format",
        "row 3: the row is hidden",
        "B4: the cell is struck",
    ]
    expected = ["does not show which cells are formulas"] * (suffix == "xls") + expected
    assert all(part in warning for part, warning in zip(expected, warnings, strict=True))


@pytest.mark.filterwarnings("ignore:.*which cells are formulas")
@pytest.mark.parametrize("suffix", FORMATS)
def test_percentages_dates_and_errors_are_no_numbers(suffix):
    with pytest.raises(FileError) as caught:
        read_instance(SAVED / f"mistakes.{suffix}")
    expected = ["a percentage (10 %)", "the date 1924-08-21", "the error #DIV/0!"]
    assert all(part in line for part, line in zip(expected, caught.value.lines, strict=True))


def test_a_workbook_with_macros(tmp_path):
    kinds = (
        b"vnd.openxmlformats-officedocument.spreadsheetml.sheet.main",
        b"vnd.ms-excel.sheet.macroEnabled.main",
    )
    rewrite(path := build(tmp_path / "x.xlsm"), *kinds)
    assert read_quietly(path) == serra()


def test_a_strict_workbook_with_its_dates_as_text(tmp_path):
    rewrite(
        path := build(tmp_path / "x.xlsx"),
        *(b"schemas.openxmlformats.org/spreadsheetml/2006/", b"purl.oclc.org/ooxml/spreadsheetml/"),
        *(
            b"schemas.openxmlformats.org/officeDocument/2006/",
            b"purl.oclc.org/ooxml/officeDocument/",
        ),
        *(b"<workbook ", b'<workbook conformance="strict" '),
        *(b"><v>46454.29166666666</v>", b' t="d"><v>2027-03-08T06:59:59.99999979045242400</v>'),
    )
    assert read_quietly(path) == serra()


def test_the_content_decides_the_format(tmp_path):
    assert read_quietly(build(tmp_path / "x.ods")) == serra()


def test_zeros_that_were_saved_without_calculating_get_a_warning(tmp_path):
    path = build(
        tmp_path / "x.xlsx",
        tanks={"F2": Cell(0, formula="=3000*2"), "F3": Cell(0, formula="=500*2")},
    )
    (warning,) = warned(read_instance, path)[1]
    assert "F2 and 1 more: every formula here gives 0" in warning


def test_a_password_is_named(tmp_path):
    (path := tmp_path / "x.xlsx").write_bytes(
        b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")
    )
    with pytest.raises(InputError, match="protected by a password"):
        read_instance(path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_limit_on_cells_holds(suffix, monkeypatch):
    monkeypatch.setattr(book, "MAX_CELLS", 50)
    with pytest.raises(InputError, match="past the limit of 50 cells"):
        read_instance(SAVED / f"looks.{suffix}")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_the_limit_on_unpacking_holds(tmp_path, suffix, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    path = shutil.copy(SAVED / f"looks.{suffix}", tmp_path)
    end = END if suffix == "ods" else b"</sheetData>"
    rewrite(path, end, b" " * 2**20 + end)
    with pytest.raises(InputError, match="unpacks past the limit of 1 MB"):
        read_instance(path)


def test_repeated_cells_are_refused_before_they_are_written_out(tmp_path):
    cell = b'<table:table-cell table:number-columns-repeated="16000" office:value-type="float"'
    cell += b' office:value="1"/>'
    rows = b'<table:table-row table:number-rows-repeated="1000000">%s</table:table-row>' % cell
    rewrite(path := shutil.copy(SAVED / "looks.ods", tmp_path), END, rows + END)
    with pytest.raises(InputError, match="past the limit of 2,000,000 cells"):
        read_instance(path)


def test_a_merge_over_a_whole_sheet_costs_nothing(tmp_path):
    path = build(tmp_path / "x.xlsx", notes={"A1": Cell("to do", merge="B2")})
    rewrite(path, b'<mergeCell ref="A1:B2"/>', b'<mergeCell ref="A1:XFD1048576"/>')
    assert read_quietly(path) == serra()


@pytest.mark.parametrize("suffix", FORMATS)
def test_half_a_file_is_damaged(tmp_path, suffix):
    data = (SAVED / f"looks.{suffix}").read_bytes()
    (path := tmp_path / f"x.{suffix}").write_bytes(data[: len(data) // 2])
    with pytest.raises(InputError, match=r"is damaged .* save it again"):
        read_instance(path)
