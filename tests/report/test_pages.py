"""The pages, in a real Chromium with the network off."""

import shutil
import statistics

import pytest
from playwright.sync_api import sync_playwright

import pipebench
from pipebench.report.pages import write_comparison_page, write_schedule_page
from tests.support.pictured import AWKWARD, awkward, eventful, overdrawn, published
from tests.support.runs import SMALL, compared, front, infeasible, known, named, result, runs_of

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser, tmp_path):
    """Writes and opens a page, which must never log, fail, open a dialog or ask for another file."""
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


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def drawn_charts(page):
    """The figures whose marks cover some of the screen."""
    drawn = "svg => svg.getBoundingClientRect().width > 200 && svg.getBBox().height > 20 && svg.querySelector('path')"
    return page.locator("figure svg").evaluate_all(
        f"all => all.filter({drawn}).map(svg => svg.closest('figure').id)"
    )


def linefills(page, products):
    bars = "all => all.map(pipe => [...pipe.children].flatMap(bar => Array(+bar.style.flexGrow).fill(+bar.textContent)))"
    return [
        tuple(products[number - 1] for number in line)
        for line in page.locator(".segments").evaluate_all(bars)
    ]


def test_the_schedule_page_shows_the_published_figures_and_draws_every_chart(visit):
    page = visit(write_schedule_page, published(), notes=["A note."])
    assert page.locator("dd").all_inner_texts() == ["901,680", "201,680 m³", "7", "0 m³", "9"]
    assert "A note." in page.inner_text("header")
    assert drawn_charts(page)[:3] == ["gantt", "network", "tanks-01-replan"]
    assert len(drawn_charts(page)) == 2 + 8
    first_order = [
        "1 OPASA 16",
        "REPLAN → Barueri",
        "export fuel oil",
        "day 1 00:00",
        "day 5 20:00",
        "40,600",
    ]
    assert rows(page, "#orders")[0] == first_order
    assert rows(page, "#capacity")[4][5] == "23.8 %"


@pytest.mark.parametrize("make", [published, eventful])
def test_the_slider_shows_the_replays_linefill_at_any_time(visit, make):
    played = make()
    instance, page = played.instance, visit(write_schedule_page, played)
    for time in (0, instance.periods, 5, 1, instance.periods // 2):
        page.fill("#time", str(time))
        assert page.inner_text("#clock") == f"day {time // 6 + 1} {time % 6 * 4:02}:00"
        assert linefills(page, instance.products) == [
            played.linefill(pipe, time) for pipe in range(instance.shape[0])
        ]


def test_keys_and_clicks_move_the_time_the_stocks_and_the_network(visit):
    page = visit(write_schedule_page, eventful())
    dashes = "all => all.slice(1).map(dash => dash.style.stroke)"
    assert page.locator("[data-course-0] path").evaluate_all(dashes) == ["rgb(0, 114, 178)"]
    page.press("#time", "ArrowRight")
    assert page.locator("[data-course-0] path").evaluate_all(dashes) == [
        "rgb(230, 159, 0)",
        "rgb(0, 114, 178)",
    ]
    assert page.text_content("[data-level-1]") == "4,900 m³"  # A has sent one lot of LCO
    page.locator("#gantt").scroll_into_view_if_needed()
    plot = page.locator("#gantt [data-horizon]").bounding_box()
    page.mouse.click(plot["x"] + plot["width"] * 4 / 6, plot["y"] + 5)
    assert (page.input_value("#time"), page.inner_text(".doing")) == ("4", "← pumping bunker")
    cursor = page.locator("#gantt .cursor").bounding_box()
    assert cursor["x"] == pytest.approx(plot["x"] + plot["width"] * 4 / 6, abs=3)


def test_the_schedule_page_lists_what_is_wrong_and_what_the_rules_do(visit):
    page = visit(write_schedule_page, overdrawn())
    assert rows(page, "#faults")[0] == [
        "fuel at A",
        "below 0",
        "2–4",
        "day 1 04:00",
        "day 1 15:59",
        "150",
        "350",
    ]
    page = visit(write_schedule_page, eventful())
    assert [row[0] for row in rows(page, "#faults")] == ["maintenance", "reversal"]
    kinds = ["seal", "maintenance", "reversal", "maintenance", "pumping cost"]
    assert [row[0] for row in rows(page, "#rules")] == kinds


def test_awkward_names_stay_text_on_the_schedule_page(visit):
    page = visit(write_schedule_page, awkward(), notes=AWKWARD)
    assert page.inner_text("h1") == AWKWARD[0]
    assert page.locator("script").count() == 2
    assert [row[2] for row in rows(page, "#orders")] == list(AWKWARD)
    assert page.locator(".doing").all_inner_texts() == [f"pumping {name} →" for name in AWKWARD]
    for chart in ("#gantt", "#network", "#tanks"):
        assert set(AWKWARD[1:]) <= set(page.locator(f"{chart} svg text").all_text_contents())


def test_the_comparison_page_shows_the_figures_of_the_store(visit, tmp_path):
    algorithms = ["ag-transf1", "ag-transf1:elitism=true"]
    pipebench.run(algorithms, ["P07-2"], runs=3, evaluations=90_000, jobs=1, out=tmp_path / "store")
    runs = pipebench.load_runs(tmp_path / "store")
    page = visit(write_comparison_page, pipebench.compare(runs))
    table = {row[0]: row[1:3] for row in rows(page, "#instance-01-p07-2 > .block")}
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
        "convergence-evaluations",
        "convergence-seconds",
        "best-schedule",
    ]
    assert drawn_charts(page) == [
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
    assert [row[0] for row in rows(page, "#overall .grid")] == list(AWKWARD)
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
