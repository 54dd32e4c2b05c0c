"""The desk: how soon it opens, and how soon an edit shows in the tanks.

    python -m benchmarks.desk [EDITS]

It needs Chromium and Playwright. An edit is a key that stretches an order. Its time runs from the
key to the frame after the tanks are drawn, and includes the journal and the exact replay.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import pipebench
from benchmarks.markdown import print_table

FOLDER = Path(__file__).parents[1] / "instances/volumes/orders"

_EDIT = """(key) => new Promise((resolve) => {
  const began = performance.now();
  const painted = () => setTimeout(() => resolve(performance.now() - began));
  const tanks = new MutationObserver(() => {
    tanks.disconnect();
    requestAnimationFrame(painted);
  });
  tanks.observe(document.querySelector("#tanks .row").parentElement, { childList: true });
  const pressed = { key, shiftKey: true, bubbles: true, cancelable: true };
  document.querySelector("#gantt .rows").dispatchEvent(new KeyboardEvent("keydown", pressed));
})"""


def cases():
    trunk = pipebench.load_instance("trunk")
    yield "trunk", trunk, pipebench.read_schedule(FOLDER / "trunk.csv", trunk)
    thesis = pipebench.load_instance("P14-2")
    yield "P14-2", thesis, pipebench.known_results(thesis)[0].best.schedule
    sizes = {"pipes": 30, "products": 8, "periods": 360}
    for model in ("lots", "volumes"):
        yield f"30 pipes, 60 days, {model}", *pipebench.generate_instance(1, model=model, **sizes)


def measure(browser, instance, schedule, edits, solves):
    """The seconds until the charts show, and each edit's ms: alone, and beside the solver."""
    with tempfile.TemporaryDirectory() as folder:
        pipebench.write_instance(instance, Path(folder, "net.toml"))
        pipebench.write_schedule(schedule, instance, Path(folder, "plan.csv"))
        command = [sys.executable, "-m", "pipebench", "desk", "net.toml", "plan.csv"]
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
        began = time.perf_counter()
        with subprocess.Popen([*command, "--no-browser"], cwd=folder, **output) as server:
            try:
                page.goto(server.stdout.readline().strip())
                page.wait_for_selector("#commands button")
                opening = time.perf_counter() - began
                order = page.locator("#gantt .outline").evaluate_all(
                    "all => all.findIndex((each) => each.getBBox().width > 20)"
                )
                page.locator("#gantt .outline").nth(order).click(force=True)
                keys = ["ArrowLeft", "ArrowRight"] * (edits // 2)
                alone = [page.evaluate(_EDIT, key) for key in keys]
                if not solves:
                    return opening, alone, []
                page.click("#solver button")
                page.get_by_text(re.compile("Best so far|Nothing feasible")).wait_for(
                    timeout=600_000
                )
                return opening, alone, [page.evaluate(_EDIT, key) for key in keys]
            finally:
                page.close()
                server.terminate()


def main(edits=20):
    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, instance, schedule in cases():
            solves = len(instance.pipes) < 30
            opening, times, beside = measure(browser, instance, schedule, edits, solves)
            orders = len(pipebench.orders_of(instance, schedule).orders)
            figures = f"{opening:.1f}", f"{statistics.median(times):.0f}", f"{max(times):.0f}"
            solving = f"{statistics.median(beside):.0f}" if beside else ""
            rows.append((name, orders, len(instance.tanks), *figures, solving))
    headings = ("opens in s", "edit, median ms", "slowest ms", "while solving, ms")
    print_table("The desk", ("instance", "orders", "tanks", *headings), rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
