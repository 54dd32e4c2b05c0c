"""Small files that ask for much work. Each once took minutes, or all the memory."""

import shutil
from pathlib import Path

import pytest

from pipebench import InputError, read_instance, read_schedule
from pipebench.formats.cells import csv_grid
from pipebench.formats.workbooks.reading import read_workbook
from tests.support.workbooks import build, read_quietly, rewrite, serra, warned


@pytest.mark.parametrize("filling", ["\n" * 101, "a," * 501])
def test_long_csv_is_refused_before_it_is_parsed(tmp_path, monkeypatch, filling):
    monkeypatch.setattr(csv_grid, "MAX_LINES", 100)
    monkeypatch.setattr(csv_grid, "MAX_CELLS", 500)
    (path := tmp_path / "o.csv").write_text(f"pipe,direction,product,start,end\n{filling}")
    with pytest.raises(InputError, match="past the limits of 100 lines and 500 cells"):
        read_schedule(path, serra())


def test_an_array_without_results_is_not_written_out(tmp_path):
    path = build(tmp_path / "x.xlsx", {"mine": [[12345]]})
    rewrite(path, b"<v>12345</v>", b'<f t="array" ref="A1:A60000"/>')
    assert len(read_workbook(path)[0].rows) < 30_000


def test_styles_of_whole_sheets_do_not_count_as_cells(tmp_path):
    columns = b"<cols>%s</cols>" % (b'<col min="1" max="16384" style="1"/>' * 13_000)
    path = build(tmp_path / "x.xlsx", mine=[[12345]])
    rewrite(path, b'<sheetData><row r="1" spans="1:1">', columns + b'<sheetData><row r="1">')
    assert not any(grid.fault for grid in read_workbook(path))
    assert read_quietly(path) == serra()


def test_a_style_that_is_its_own_parent(tmp_path):
    path = shutil.copy(Path(__file__).parent / "workbooks/libreoffice/looks.ods", tmp_path)
    expected = warned(read_instance, path)
    rewrite(
        path, b'style:name="Default"', b'style:name="Default" style:parent-style-name="Default"'
    )
    assert warned(read_instance, path) == expected
