import csv
import io
from fractions import Fraction
from pathlib import Path

import pytest

from pipebench import InputError
from pipebench.formats.output import check_writable, csv_text, write_atomically


def test_text_that_looks_like_a_formula_is_guarded_and_numbers_are_not():
    text = csv_text(
        [["=1+1", "+x", "-x", "@x", "\t=1", "a\r=1", "plain", -5, -0.5, Fraction(-1, 4), None]]
    )
    (row,) = csv.reader(io.StringIO(text, newline=""))
    assert row == [
        "'=1+1",
        "'+x",
        "'-x",
        "'@x",
        "'\t=1",
        "a\n=1",
        "plain",
        "-5",
        "-0.5",
        "-0.25",
        "",
    ]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.toml").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match=r"cannot write .*plan\.toml: No space left"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_link_and_its_permissions_survive(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o600)
    (link := tmp_path / "link").symlink_to(real)
    write_atomically(link, "são")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (
        True,
        "são".encode(),
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "it is a folder"), ("absent/x.csv", "there is no folder")]
)
def test_a_path_is_checked_before_any_work(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)
