"""A real browser for the tests of the pages and the desk."""

import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def browser():
    """For a module only: while Playwright runs, no other event loop can."""
    if CHROMIUM is None:
        pytest.skip("there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def row(page, key):
    """A strip of the timeline, such as `pipe P` or `tank fuel at A`."""
    return page.locator(f'[data-row="{key}"]')


def point(page, key, share, down=0.5):
    """The place on the screen that is a share of the way across a strip's chart."""
    row(page, key).evaluate("row => row.scrollIntoView({block: 'center'})")
    box = row(page, key).locator(".plot").bounding_box()
    return box["x"] + share * box["width"], box["y"] + down * box["height"]


def inaccessible(page):
    """What axe finds wrong with the page as it is."""
    found = Axe().run(page).response["violations"]
    return [(each["id"], each["nodes"][0]["html"][:200]) for each in found]
