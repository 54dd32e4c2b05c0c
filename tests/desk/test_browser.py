"""The desk as its user works it, in a real Chromium. The commands read back what it saves."""

import re
import subprocess
from contextlib import ExitStack
from fractions import Fraction

import pytest
from playwright.sync_api import expect

import pipebench
from tests.support.browser import browser, inaccessible, point, row, rows  # noqa: F401
from tests.support.cli import COMMAND
from tests.support.desks import open_desk, serving, small_files, spans
from tests.support.networks import one_pipe
from tests.support.pictured import AWKWARD, awkward

COMPILING_MS = 400_000
expect.set_options(timeout=60_000)


@pytest.fixture
def tab(browser):  # noqa: F811
    """Opens an address in a new tab, which must never fail or ask for anything from elsewhere."""
    context, troubles = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.on("weberror", lambda trouble: troubles.append(trouble.error))
    context.on("dialog", troubles.append)
    context.on("request", lambda asked: "//127.0.0.1:" in asked.url or troubles.append(asked.url))

    def opened(address):
        page = context.new_page()
        page.goto(address)
        page.wait_for_selector("#commands button")
        return page

    yield opened
    context.close()
    assert troubles == []


@pytest.fixture
def start(tab, tmp_path):
    """Opens a desk on the files of the test's folder, which are `small` unless it wrote others."""
    small_files(tmp_path)
    with ExitStack() as servers:
        yield lambda **names: tab(
            servers.enter_context(serving(open_desk(tmp_path, **names))).address
        )


def settle(page):
    page.wait_for_selector("body:not([aria-busy=true])")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    settle(page)


def click(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).first.click()
    settle(page)


def go(page, tab):
    page.get_by_role("link", name=tab).click()


def drag(page, pipe, start, end):
    """From one hour to another, of a horizon of one day."""
    page.mouse.move(*point(page, f"pipe {pipe}", start / 24))
    page.mouse.down()
    page.mouse.move(*point(page, f"pipe {pipe}", end / 24), steps=2)
    page.mouse.up()
    settle(page)


def saved(page, folder, instance="net.toml", plan="plan.csv"):
    expect(page.locator("#saved")).to_have_text(plan)
    problem = pipebench.read_instance(folder / instance)
    return pipebench.orders_of(problem, pipebench.read_plan(folder / plan, problem))


def test_editing_by_mouse_is_replayed_at_once_and_undone_to_the_start(start, tmp_path, cli):
    page = start()
    assert page.inner_text("#fitness").strip() == "16,600"
    drag(page, "upper", 14.45, 16)
    drag(page, "mixer", 12, 14)
    drag(page, "lower", 18, 20)
    page.select_option("#order select >> nth=0", label="diesel")
    settle(page)
    page.get_by_label("rate m³/h").fill("250")
    press(page, "Enter")
    page.mouse.click(*point(page, "pipe upper", 8 / 24))
    click(page, "Split")
    click(page, "Delete")
    click(page, "Save")
    orders = saved(page, tmp_path)
    assert spans(orders, "upper") == [(0, 3, "jet"), (3, 8, "diesel")]
    assert spans(orders, "mixer") == [(12, 17, "marine")]
    assert orders.of("lower")[-1] == pipebench.Order("lower", 18, 20, 250, "diesel")
    report = cli("evaluate", "plan.csv", "--instance", "net.toml").out
    assert page.inner_text("#fitness").strip() in report
    assert page.inner_text(".verdict") in report

    worst = page.locator("#faults li").first
    assert worst.locator("b").inner_text() == "diesel at Depot"
    worst.click()
    expect(row(page, "tank diesel at Depot")).to_be_in_viewport()
    assert worst.locator("small").inner_text().startswith(page.inner_text("#clock"))
    press(page, *["Control+z"] * 7)
    assert page.inner_text("#fitness").strip() == "16,600"
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    press(page, *["Control+y"] * 7)
    assert page.inner_text("#saved") == "plan.csv"


def test_editing_lots_by_keyboard_and_in_the_table(start, tmp_path):
    pipebench.write_instance(one_pipe(), tmp_path / "lots.toml")
    page = start(instance="lots.toml", plan=None)
    page.focus("#gantt .rows")
    press(page, "ArrowDown", "n")
    press(page, "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "s", "f", "Escape")
    go(page, "Orders")
    page.get_by_label("product").first.wait_for(state="attached")
    table = page.locator("#tab-orders")
    table.get_by_label("product").first.select_option(label="bunker")
    settle(page)
    table.get_by_label("start").first.fill("day 1 01:00")
    press(page, "Enter")
    expect(page.locator("#notice")).to_contain_text("choose day 1 00:00 or day 1 04:00")
    table.get_by_label("start").first.fill("day 1 00:00")
    press(page, "Tab")
    click(page, "Add an order")
    assert inaccessible(page) == []
    press(page, "Control+s")
    page.get_by_label("orders: ").fill("lots.json")
    press(page, "Enter")
    orders = saved(page, tmp_path, "lots.toml", "lots.json")
    assert [(o.start, o.end, o.product, o.fixed) for o in orders] == [
        (0, 12, "bunker", False),
        (12, 16, "fuel", True),
        (16, 20, "fuel", False),
    ]


def test_a_changed_file_and_a_second_tab_are_asked_about(start, tab, tmp_path):
    page = start()
    drag(page, "mixer", 12, 14)
    theirs = (tmp_path / "plan.csv").read_text().replace("15:00,400,2000", "14:00,400,1600")
    (tmp_path / "plan.csv").write_text(theirs)
    click(page, "Save")
    click(page, "Cancel", "dialog")
    assert (tmp_path / "plan.csv").read_text() == theirs
    click(page, "Load from disk")
    assert spans(saved(page, tmp_path), "mixer") == [(10, 14, "marine")]

    second = tab(page.url)
    click(second, "Undo")
    expect(second.locator("#notice")).to_contain_text("open in another tab")
    click(second, "Work here instead")
    click(second, "Undo")
    expect(page.locator("#conflict")).to_contain_text("open in another tab")
    expect(page.locator("#saved")).to_have_text("not saved")


def test_unsaved_work_outlasts_a_reload_a_closed_tab_and_a_killed_server(tab, tmp_path):
    command = [*COMMAND, "desk", "--no-browser"]  # with no argument, an example

    def bars(page):
        page.wait_for_selector("#commands button")
        return page.locator("#gantt .order").count()

    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = tab(address := server.stdout.readline().strip())
            before = bars(page)
            assert (page.inner_text("h1"), before > 4) == ("trunk", True)
            page.focus("#gantt .rows")
            press(page, "]", "]", "Delete")
            page.reload()
            assert bars(page) == before - 1
            page.close()
            page = tab(address)
            assert bars(page) == before - 1
        finally:
            server.kill()
    expect(page.locator("#conflict")).to_contain_text("Your work is kept")
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = tab(server.stdout.readline().strip())
            assert bars(page) == before - 1
            click(page, "Undo")
            assert bars(page) == before
        finally:
            server.kill()


def test_scenarios_compare_as_the_command_does(start, cli):
    page = start()
    click(page, "What if…")
    page.get_by_label("name").fill("longer")
    press(page, "Enter")
    expect(page.get_by_label("Scenario", exact=True)).to_have_value("longer")
    drag(page, "mixer", 14.95, 16)
    click(page, "Save")
    click(page, "Save", "dialog")
    expect(page.locator("#notice")).to_contain_text("Saved plan-longer.csv")
    go(page, "Scenarios")
    expect(page.locator("#tab-scenarios h2").last).to_have_text(
        "Changed orders, from plan to longer"
    )
    shown = rows(page, "#tab-scenarios")
    assert ["fuel oil at Port", "0", "0"] in shown
    assert shown[-1][:2] + shown[-1][4::2] == ["resized", "mixer", "2,000", "2,400"]
    page.emulate_media(color_scheme="dark")
    assert inaccessible(page) == []
    printed = cli("compare", "plan.csv", "plan-longer.csv", "--instance", "net.toml").out
    assert re.search(r"marine at Port +0 +0\n", printed)
    assert all(cell in printed for cell in shown[-1][:2] + shown[1][2:])


def test_the_solver_repairs_round_a_fixed_order(start, tmp_path):
    tanks = [
        pipebench.Tank("A", "fuel", 1000, 1000),
        pipebench.Tank("B", "fuel", 1000, 150, flow=-400),
    ]
    pipebench.write_instance(one_pipe(tanks=tanks), tmp_path / "lots.toml")
    page = start(instance="lots.toml", plan=None)
    drag(page, "P", 19.9, 23.9)
    press(page, "f")
    click(page, "Repair")
    assert page.get_attribute("#notice", "class") != "bad"
    expect(page.locator(".verdict")).to_contain_text("The proposal. Feasible", timeout=COMPILING_MS)
    assert page.locator("#gantt .now").count() > 0
    assert inaccessible(page) == []
    click(page, "Show the plan")
    assert page.inner_text(".verdict").startswith("Infeasible")
    click(page, "Accept")
    click(page, "Save")
    click(page, "Save", "dialog")
    orders = saved(page, tmp_path, "lots.toml", "one-pipe-orders.xlsx")
    assert sum(order.volume for order in orders) == 300
    assert [(order.start, order.end) for order in orders if order.fixed] == [(20, 24)]


def test_the_morning_needs_no_terminal(start, tmp_path):
    page = start()
    go(page, "Morning")
    page.get_by_label("It is now").fill("day 1 02:00")
    press(page, "Tab")
    page.get_by_label("metered m³").last.wait_for()
    page.locator("tr", has_text=re.compile("^upperjet")).get_by_label("metered m³").fill("700")
    page.get_by_label("gauge of diesel at Port").fill("1390")
    assert inaccessible(page) == []
    click(page, "Advance")
    page.get_by_label("where").select_option(label="lower")
    page.get_by_label("from", exact=True).fill("day 1 05:00")
    page.get_by_label("until", exact=True).fill("day 1 06:30")
    click(page, "Enter")
    assert "Infeasible" in page.inner_text(".verdict")

    page.locator("#tab-morning").get_by_label("seconds").fill("3600")
    page.locator("#tab-morning").get_by_label("freeze the first hours").fill("1")
    click(page, "Plan again")
    expect(page.locator("#solver")).to_contain_text("Best so far", timeout=COMPILING_MS)
    press(page, "Control+z")  # the desk stays usable meanwhile
    assert "Undone: Entered an outage" in page.inner_text("#notice")
    press(page, "Control+y")
    click(page, "Stop")
    page.wait_for_selector("#solver.offering", timeout=COMPILING_MS)
    click(page, "Accept")
    go(page, "Day sheet")
    expect(page.locator(".sheet")).to_contain_text("A volume is what flows")
    assert "infeasible" not in page.inner_text(".sheet")
    assert rows(page, ".sheet")[0][:4] == ["day 1 02:00", "continue", "upper", "jet"]

    click(page, "Save")
    page.get_by_label("orders: ").fill("today.xlsx")
    page.get_by_label("instance: ").fill("today.toml")
    click(page, "Save", "dialog")
    orders = saved(page, tmp_path, "today.toml", "today.xlsx")
    today = pipebench.read_instance(tmp_path / "today.toml")
    assert spans(orders.before(1), "upper") == [(0, 1, "jet")]
    assert pipebench.score(today, orders).feasible
    opening = {tank.label: tank.opening for tank in today.tanks}
    assert (opening["jet at Refinery"], opening["diesel at Port"]) == (3300, 1390)
    assert pipebench.rules.Maintenance(3, Fraction(9, 2), pipe="lower") in today.rules


def test_awkward_names_stay_text_on_every_tab(start, tmp_path):
    played = awkward()
    pipebench.write_instance(played.instance, tmp_path / "odd.toml")
    pipebench.write_schedule(played.schedule, played.instance, tmp_path / "odd.json")
    page = start(instance="odd.toml", plan="odd.json")
    assert page.locator("#gantt .name b").all_text_contents() == list(AWKWARD)
    for name in ("Orders", "Morning", "Scenarios", "Day sheet"):
        go(page, name)
        expect(page.locator(".tab:visible")).to_contain_text(AWKWARD[0])
    assert page.locator("script").count() == 1
