"""Stores of the releases, beside what their `compare --json` made of them. None is made again."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pipebench.model.criterion import Criterion

DUMP = Path(__file__).parents[1] / "experiment" / "storing" / "store-version-1.sql"
RELEASED = json.loads(
    Path(__file__).with_name("comparison-version-1.json").read_text(encoding="utf-8")
)


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "old.sqlite")) as connection:
        connection.executescript(DUMP.read_text(encoding="utf-8"))
    return path


def leaves(document, path=()):
    if not isinstance(document, dict | list) or not document:
        return {path: round(document, 9) if isinstance(document, float) else document}
    items = document.items() if isinstance(document, dict) else enumerate(document)
    return {
        where: value for key, item in items for where, value in leaves(item, (*path, key)).items()
    }


def test_every_released_key_has_its_released_value(cli, old):
    then, today = leaves(RELEASED), leaves(cli("compare", old, "--json").json)
    figures = [where for where in then if where[-1] != "verdict" and where[0] != "warnings"]
    assert {where: today[where] for where in figures} == {where: then[where] for where in figures}
    assert today["verdict",].startswith(RELEASED["verdict"].partition(";")[0])


def test_so_does_a_store_of_version_2(cli, tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "two.sqlite")) as connection:
        connection.executescript(DUMP.with_name("store-version-2.sql").read_text(encoding="utf-8"))
    released = json.loads(Path(__file__).with_name("comparison-version-2.json").read_bytes())
    then, today = leaves(released), leaves(cli("compare", path, "--json").json)
    figures = [where for where in then if where[-1] != "verdict"]
    assert {where: today[where] for where in figures} == {where: then[where] for where in figures}


@pytest.mark.parametrize("by", list(Criterion))
def test_it_compares_by_every_criterion(cli, old, by):
    done = cli("compare", old, "--by", by, "--table", "all")
    assert done.status == 0
    assert all(
        name in done.out
        for name in (*RELEASED["algorithms"], "stored without an archive", "Tests by")
    )


def test_it_reports_and_exports_with_fronts_in_place_of_archives(cli, old):
    assert cli("report", old, "--html", "page.html", "--by", "hypervolume").status == 0
    assert "Hypervolume of each feasible run" in Path("page.html").read_text(encoding="utf-8")
    assert (
        cli("export", old, "--fronts", "f.csv", "--archives", "a.csv", "--runs", "r.csv").status
        == 0
    )
    assert Path("a.csv").read_bytes() == Path("f.csv").read_bytes()
    assert Path("r.csv").read_bytes().count(b"S\xc3\xa3o Paulo") == RELEASED["run_count"]
