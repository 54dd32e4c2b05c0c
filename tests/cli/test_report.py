from pathlib import Path

from tests.support.runs import named, runs_of, stored


def test_several_folders_give_one_page_and_its_figures(cli):
    other = named("other", 1)
    stored("first", runs_of("a", [1001, 1002, 1003]), runs_of("a", [5], other))
    stored("second", runs_of("b", [2001, 2002, 2003]), runs_of("b", [6], other))
    done = cli(
        "report",
        "first",
        "second",
        "--html",
        "page.html",
        "--figures",
        "figures",
        "--format",
        "PDF",
    )
    assert (done.status, done.out) == (0, "")
    page = Path("page.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("2 algorithms on 2 instances", ">1,002<", ">2,002<"))
    figures = {file.name for file in Path("figures").iterdir()}
    assert {
        "ranks.pdf",
        "ecdf-seconds.pdf",
        "01-small-fronts.pdf",
        "02-other-best-schedule.pdf",
    } <= figures
    assert len(figures) == page.count("<figure")


def test_a_thousand_runs_make_a_small_page(cli):
    stored("store", *(runs_of(name, range(1000, 1250)) for name in "abcd"))
    assert cli("report", "store", "--html", "page.html").status == 0
    assert Path("page.html").stat().st_size < 1_000_000


def test_it_asks_what_to_write(cli):
    done = cli("report", stored("store", runs_of("a", [1])))
    assert done.status == 2
    assert "--html FILE" in done.err


def test_a_folder_without_runs_leaves_the_old_page(cli):
    Path("page.html").write_text("old")
    done = cli("report", "nowhere", "--html", "page.html")
    assert (done.status, Path("page.html").read_text()) == (2, "old")
    assert "nowhere" in done.err
