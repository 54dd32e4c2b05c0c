"""The pages, in a real Chromium with the network off."""

import re
import statistics
import subprocess
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from itertools import combinations

import pytest
from playwright.sync_api import expect

import pipebench
from pipebench.report.pages import write_comparison_page, write_schedule_page
from pipebench_instances import data_folder
from tests.support.browser import browser, inaccessible, point, row, rows  # noqa: F401
from tests.support.networks import one_pipe
from tests.support.pictured import AWKWARD, awkward, eventful, overdrawn, published
from tests.support.runs import SMALL, compared, front, infeasible, known, named, result, runs_of


@pytest.fixture
def visit(browser, tmp_path):  # noqa: F811
    """Writes and opens a page, which must never log, fail, open a dialog or ask for a file."""
    page, path, troubles = browser.new_page(offline=True), tmp_path / "page.html", []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda trouble: troubles.append(str(trouble)))
    page.on(
        "request",
        lambda request: (
            request.url.startswith((path.as_uri(), "data:")) or troubles.append(request.url)
        ),
    )

    def opened(write, subject, **options):
        write(subject, path, **options)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert troubles == []


def drawn_charts(page):
    """The figures whose marks cover some of the screen."""
    drawn = "svg => svg.getBoundingClientRect().width > 200 && svg.getBBox().height > 20"
    return page.locator("figure svg").evaluate_all(
        f"all => all.filter({drawn}).map(svg => svg.closest('figure').id)"
    )


def small(**changed):
    """Jet reaches Depot at 04:36, and Port from 06:06 to 09:06."""
    instance = replace(pipebench.load_instance("small"), **changed)
    orders = pipebench.read_schedule(data_folder() / "volumes/orders/small.csv", instance)
    return pipebench.replay(instance, orders)


def linefills(page):
    labels = "all => all.map(each => each.getAttribute('aria-label'))"
    return page.locator(".linefills svg").evaluate_all(labels)


def test_the_schedule_page_shows_the_published_figures_and_draws_every_chart(visit):
    page = visit(write_schedule_page, published(), notes=["A note."])
    assert page.locator("dd").all_inner_texts() == ["901,680", "201,680 m³", "7", "0 m³", "9"]
    assert "A note." in page.inner_text("header")
    assert page.locator("#gantt .row").count() == page.locator(".linefills li").count() == 8
    assert page.locator("#gantt .order").count() == len(rows(page, "#orders"))
    assert page.locator("#tanks .level").count() >= len(published().instance.tanks)
    first = "1 OPASA 16", "REPLAN → Barueri", "export fuel oil", "day 1 00:00", "day 5 20:00"
    assert rows(page, "#orders")[0] == [*first, "40,600"]
    assert rows(page, "#capacity")[4][5] == "23.8 %"


@pytest.mark.parametrize("make", [published, eventful, small])
def test_the_network_shows_the_replays_contents_at_the_cursor(visit, make):
    played = make()
    instance, page = played.instance, visit(write_schedule_page, played)

    def check(hours):
        assert page.inner_text("#clock") == instance.clock(hours)
        held = (played.contents(pipe, hours) for pipe in range(len(instance.pipes)))
        assert linefills(page) == [
            ", ".join(f"{round(batch.volume):,} m³ {batch.product}" for batch in each)
            for each in held
        ]

    step = Fraction(1, 4) if instance.by_volume else instance.period_hours
    for count in range(6):
        check(count * step)
        page.keyboard.press("ArrowRight")  # with nothing in focus
    page.press("#time", "End")
    check(instance.hours)


def test_a_click_lands_on_its_time_and_every_chart_zooms_with_the_others(visit):
    page = visit(write_schedule_page, eventful())
    page.mouse.click(*point(page, "pipe P", 19.5 / 24))  # late in the fifth period
    assert page.inner_text("#clock").startswith(("day 1 19:2", "day 1 19:3"))
    assert "← 25 m³/h" in page.inner_text(".linefills")
    assert "B → A" in page.inner_text("[role=tooltip]")
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#clock") == "day 1 16:00"
    assert row(page, "tank LCO at A").locator(".reading").text_content() == "4,900 m³"
    page.keyboard.press("+")  # from 08:00 to 20:00, about the cursor
    expect(page.locator("#gantt .order")).to_have_count(2)
    order = page.locator("#gantt .outline").last.bounding_box()
    assert order["x"] == pytest.approx(point(page, "pipe P", 8 / 12)[0], abs=2)
    for cursor in page.locator(".rows .cursor").all():
        assert cursor.bounding_box()["x"] == pytest.approx(order["x"], abs=2)


def test_the_first_fault_comes_first_and_leads_to_its_place(visit):
    page = visit(write_schedule_page, overdrawn())
    first = ["fuel at A", "below 0", "2–4", "day 1 04:00", "day 1 15:59", "150", "350"]
    assert rows(page, "#violations")[0] == first
    assert page.locator("#faults li b").all_inner_texts() == ["fuel at A", "fuel at B"]
    page.fill("#find", "fuel b")
    assert page.locator("#tanks .row").count() == 1
    page.click("#faults li button")
    assert page.inner_text("#clock") == "day 1 04:00"
    expect(page.locator(".found")).to_have_attribute("data-row", "tank fuel at A")
    expect(page.locator(".found")).to_be_in_viewport()
    page = visit(write_schedule_page, eventful())
    assert [each[0] for each in rows(page, "#violations")] == ["maintenance", "reversal"]
    kinds = ["seal", "maintenance", "reversal", "maintenance", "pumping cost"]
    assert [each[0] for each in rows(page, "#rules")] == kinds


def test_the_tightest_tank_is_named(visit):
    tanks = [pipebench.Tank("A", "fuel", 1000, 450, 100), pipebench.Tank("B", "fuel", 420, 100)]
    instance = replace(overdrawn().instance, tanks=tanks)
    page = visit(write_schedule_page, pipebench.replay(instance, overdrawn().schedule))
    assert page.locator("#margins b").all_inner_texts() == ["fuel at B", "fuel at A"]
    assert "20 m³ below its maximum" in page.inner_text("#margins li")


def test_a_page_by_volume_follows_each_batch(visit):
    played = small(transmix=[pipebench.Transmix("diesel", "jet", 40)])
    page = visit(write_schedule_page, played)
    jet = {each[2]: each[3:5] for each in rows(page, "#stations") if each[1] == "jet"}
    assert (jet["Depot"][0], jet["Port"]) == ("day 1 04:36", ["day 1 06:06", "day 1 09:06"])
    assert "Transmix" in page.inner_text("#stations")
    line = page.locator(".row.line").first.get_attribute("data-row")
    page.mouse.move(*point(page, line, 7 / played.instance.hours, down=0.9))
    assert "jet" in page.inner_text("[role=tooltip]")
    assert "Port takes" in page.inner_text("[role=tooltip]")
    fills = "all => all.map(each => each.querySelector('path')?.getAttribute('d'))"
    patterns = page.locator("pattern[id^=product]").evaluate_all(fills)
    assert len(set(patterns)) == len(played.instance.products)  # none is told by colour alone


def test_paper_loses_no_day_column_or_volume(visit, tmp_path):
    def printed():
        page.pdf(path=tmp_path / "page.pdf", prefer_css_page_size=True)
        command = ["pdftotext", "-layout", tmp_path / "page.pdf", "-"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    page = visit(write_schedule_page, published("P14-2"))
    text = printed()
    assert "day 13" in text[: text.index("Pumping")]  # the axis
    levels = text[text.index("Tank levels by day") : text.index("Idle capacity")]
    assert {cell for each in rows(page, "#levels .screen") for cell in each[2:]} <= {
        *levels.split()
    }
    page = visit(write_schedule_page, small())
    page.evaluate("window.print = () => {}")
    page.click("#print-sheet")
    text = printed()
    assert (text.count("\f"), "Tanks" in text) == (1, False)
    assert re.search(r"day 1 03:00 +switch +upper +diesel +B\d +500 +5,750", text)


def test_the_axis_follows_the_clocks_as_they_go_forward(visit):
    start = {"start": datetime(2026, 3, 28, 20), "time_zone": "Europe/Lisbon"}
    page = visit(
        write_schedule_page, pipebench.replay(one_pipe(**start), pipebench.Schedule([[1] * 6]))
    )
    for shown in ("2026-03-29 00:00", "2026-03-29 05:00"):  # that night has no 01:30
        page.keyboard.press("ArrowRight")
        assert page.inner_text("#clock") == shown
    assert "Sun 29 Mar" in page.locator("#time text").all_text_contents()


def test_one_pipe_is_found_among_thirty_and_long_names_do_not_collide(visit):
    areas = [f"Terminal of the Northern Coastal Region {number}" for number in range(31)]
    pipes = [
        pipebench.Pipe(f"Line {number}.", areas[number // 2], areas[number + 1], 100, ["fuel"])
        for number in range(30)
    ]
    instance = pipebench.Instance("wide", areas, ["fuel"], pipes, [], 2, 4)
    page = visit(write_schedule_page, pipebench.replay(instance, pipebench.Schedule([[0, 0]] * 30)))
    boxes = page.locator(".map text").evaluate_all("all => all.map(t => t.getBoundingClientRect())")
    assert len(boxes) > 10
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 2
    page.keyboard.press("/")
    page.keyboard.type("line 27.")
    assert page.locator("#gantt .name b").all_text_contents() == ["Line 27."]


def test_awkward_names_stay_text_on_the_schedule_page_and_in_a_notebook(visit):
    page = visit(write_schedule_page, awkward(), notes=AWKWARD)
    assert page.inner_text("h1") == AWKWARD[0]
    assert page.locator("script").count() == 3
    assert [each[2] for each in rows(page, "#orders")] == list(AWKWARD)
    page = visit(lambda played, path: path.write_text(played._repr_html_(), "utf-8-sig"), awkward())
    expect(page.frame_locator("iframe").locator("#gantt .name b")).to_have_text(list(AWKWARD))


def test_pages_are_accessible_in_both_themes_and_keep_their_names_in_sight(visit):
    comparison = compared(runs_of("a", [1, 2], SMALL), runs_of("b", [3, 4], SMALL))
    for write, subject in ((write_comparison_page, comparison), (write_schedule_page, eventful())):
        page, grounds = visit(write, subject), []
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            grounds.append(page.evaluate("getComputedStyle(document.body).backgroundColor"))
            assert inaccessible(page) == []
        assert grounds == ["rgb(244, 246, 248)", "rgb(17, 22, 28)"]
    page.set_viewport_size({"width": 400, "height": 700})
    table = page.locator("#orders .table")
    assert table.evaluate("table => (table.scrollLeft = 150, table.scrollLeft)") == 150
    assert table.locator("td").first.bounding_box()["x"] == table.bounding_box()["x"]


def test_the_comparison_page_shows_the_figures_of_the_store(visit, tmp_path):
    algorithms = ["ag-transf1", "ag-transf1:elitism=true"]
    pipebench.run(algorithms, ["P07-2"], runs=3, evaluations=90_000, jobs=1, out=tmp_path / "store")
    runs = pipebench.load_runs(tmp_path / "store")
    page = visit(write_comparison_page, pipebench.compare(runs))
    table = {each[0]: each[1:3] for each in rows(page, "#instance-01-p07-2 > .block")}
    for name in algorithms:
        median = statistics.median(
            run.result.best.score.fitness for run in runs if run.algorithm == name
        )
        assert table[name] == ["3/3", f"{int(median):,}"]
    best = min(run.result.best.score.fitness for run in runs)
    assert f"Fitness {int(best):,};" in page.inner_text(".best")
    charts = [
        "results",
        "fronts",
        "attainment",
        "convergence-evaluations",
        "convergence-seconds",
        "best-schedule",
    ]
    assert [name for name in drawn_charts(page) if "-series-" not in name] == [
        *(f"01-p07-2-{chart}" for chart in charts),
        "ecdf-evaluations",
        "ecdf-seconds",
    ]
    assert "the thesis's best" in page.locator(".legend li").all_inner_texts()
    assert page.inner_text("pre").startswith(
        "pipebench run --algo ag-transf1 --algo ag-transf1:elitism=true"
    )


def test_awkward_names_stay_text_on_the_comparison_page(visit):
    instances = [named(name, variant) for variant, name in enumerate(AWKWARD[:2])]
    groups = [
        runs_of(name, [at + 1, name], instance)
        for at, name in enumerate(AWKWARD)
        for instance in instances
    ]
    comparison = compared(*groups)
    page = visit(write_comparison_page, comparison)
    assert page.locator("script").count() == 0
    assert page.inner_text(".verdict") == comparison.verdict
    assert [each[0] for each in rows(page, "#overall > .grid ~ .block")][:7] == list(AWKWARD)
    labels = {f"{name} ({rank}.00)" for rank, name in enumerate(AWKWARD, 1)}
    assert labels <= set(page.locator("#ranks text").all_text_contents())


@pytest.mark.parametrize(
    ("groups", "charts"),
    [
        ([runs_of("a", ["it broke"])], 0),
        ([runs_of("a", [infeasible(5), "it broke"])], 1),
        ([runs_of("a", [0])], 5),
        ([runs_of("a", [7, 7, 7]), runs_of("b", [7, infeasible(1), infeasible(1)])], 5),
        ([runs_of("a", [result(7, evaluations=None)])], 4),
        ([runs_of("a", [front((1, 50), (3, 20))]), runs_of("b", [10**25], named("other", 1))], 10),
    ],
    ids=[
        "all failed",
        "none feasible",
        "fitness 0",
        "ties",
        "no evaluations",
        "no shared instance",
    ],
)
def test_a_degenerate_comparison_has_the_charts_that_it_can(visit, groups, charts):
    comparison = compared(*groups, known=[known("published", 9)])
    page = visit(write_comparison_page, comparison)
    assert page.inner_text(".verdict") == comparison.verdict
    assert len([name for name in drawn_charts(page) if not name.startswith("ecdf")]) == charts


def test_a_narrow_screen_never_scrolls_sideways(visit):
    comparison = compared(
        runs_of("a" * 200, [1, 2], SMALL), runs_of("b", [3, "a long reason" * 20], SMALL)
    )
    for write, subject in ((write_schedule_page, awkward()), (write_comparison_page, comparison)):
        page = visit(write, subject)
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
