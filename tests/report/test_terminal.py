import io
import sys
from fractions import Fraction

import pytest

from pipebench.report.terminal import make_console, table
from tests.support.pictured import AWKWARD


def printed(capsys, *things):
    console = make_console()
    for thing in things:
        console.print(thing)
    return capsys.readouterr().out


def test_piped_output_is_neither_cut_nor_coloured_whatever_the_environment_asks(
    capsys, monkeypatch
):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("FORCE_COLOR", "1")
    name, title = "long name " * 30 + "end", "a title that is wider than its table"
    out = printed(
        capsys,
        table(["algorithm", "fitness"], [[name, 10**20]]),
        table(["n"], [["a"], ["bcd"]], title),
    )
    assert f"{name}  100,000,000,000,000,000,000" in out
    assert title in out
    assert " \n" not in out
    assert "\x1b" not in out


@pytest.mark.parametrize("text", [*AWKWARD, "[/]"])
def test_text_is_never_markup(capsys, text):
    assert printed(capsys, text, table([text], [[text]], title=text)).count(text) == 4


def test_escape_codes_are_spelt_out(capsys):
    out = printed(capsys, "\x1b[2J", table(["a"], [["\x1b]0;title\x07"]], title="\x9b"))
    assert all(spelt in out for spelt in (r"\x1b[2J", r"\x1b]0;title\x07", r"\x9b"))
    assert "\x1b" not in out


def test_figures_are_set_right_and_names_left(capsys):
    rows = [["a", Fraction(2501, 2), "5.0 %"], ["8 pipe", None, "100.0 %"]]
    lines = printed(capsys, table(["name", "volume", "idle"], rows)).splitlines()
    assert lines[2:] == ["a       1,250.5    5.0 %", "8 pipe        –  100.0 %"]


def test_a_stream_that_lacks_a_character_spells_it_out(monkeypatch):
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    make_console().print("São → Santos")
    assert stream.buffer.getvalue() == b"S\\xe3o \\u2192 Santos\n"
