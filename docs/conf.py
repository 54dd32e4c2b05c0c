"""How `make docs` builds the site. The README is its front page, and sets the order of the menu."""

import re
import shutil

project = html_title = "pipebench"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "instances/README.md"]
html_theme = "furo"
html_copy_source = False

myst_heading_anchors = 6  # the same anchors as on GitHub
default_role = "code"
autodoc_default_options = {
    "members": True,
    "imported-members": True,
    "undoc-members": True,
    "special-members": "__call__",
    "member-order": "bysource",
}
autodoc_typehints = "signature"
napoleon_use_ivar = True
python_maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"
# Any other warning fails the build. These are about looks: a language that Pygments lacks, and a
# docstring that is not quite reStructuredText.
suppress_warnings = ["misc.highlighting_failure", "docutils"]


def add_menu(app, name, source):
    """One part for each of the README's tables of pages. A page that they lack comes last."""
    if name != root_doc:
        return
    unlisted = app.env.found_docs - {root_doc}
    for heading, table in re.findall(r"^\| (.*?) \|.*\n((?:\|.*\n)+)", source[0], re.MULTILINE):
        linked = dict.fromkeys(re.findall(r"\]\(([^)#]*)\.md\)", table))
        source[0] += menu(heading.capitalize(), [page for page in linked if page in unlisted])
        unlisted -= linked.keys()
    source[0] += menu("More", sorted(unlisted))


def menu(caption, pages):
    lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""]
    return "\n".join(lines) if pages else ""


def is_field(app, what, name, value, skip, options):
    """Fields are left out of a class's members, since its signature and docstring give them."""
    return (what == "class" and not callable(value) and not hasattr(value, "__get__")) or None


def add_index(app, error):
    if not error:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_menu)
    app.connect("autodoc-skip-member", is_field)
    app.connect("build-finished", add_index)
