import inspect
import re

import pytest

import pipebench
from pipebench import kernels, rules
from pipebench.plugin_system.hooks import HOOKS
from tests.support.pages import PAGES, ROOT

MODULES = {name: module for module in (pipebench, rules, kernels) for name in module.__all__}


def documented():
    """Each name in the first column of the API's tables, with the arguments that it shows."""
    cells = re.findall(
        r"^\| (`.*?`) \|", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    return dict(re.findall(r"`(\w+)(?:\((.*?)\))?`", " ".join(cells)))


def test_the_api_page_has_every_public_name_and_no_other():
    assert set(documented()) == set(MODULES)


def test_the_api_page_shows_the_true_arguments():
    for name, arguments in documented().items():
        public = getattr(MODULES[name], name)
        if arguments:
            shown = arguments.removesuffix(", …").replace("*", "").split(", ")
            true = list(inspect.signature(public).parameters)
            assert shown == (true[: len(shown)] if arguments.endswith("…") else true), name


def test_the_plugins_page_has_every_hook():
    text = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    assert dict(re.findall(r"^\| `([\w-]+)` \| `(pipebench_\w+)`", text, re.MULTILINE)) == HOOKS


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose)
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [
        (to.name, at) for to, at in targets if not to.exists() or (at and at not in anchors(to))
    ] == []
