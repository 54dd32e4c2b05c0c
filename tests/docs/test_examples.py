"""Runs the examples of each page in order, in an empty folder.

A block with `title="NAME"` is saved as that file. Any other `sh` or `python` block is run, and
the `python` ones of a page share their variables. Other languages, such as `text` and `console`,
are only shown.
"""

import os
import re
import shlex
import subprocess
import sysconfig
import textwrap
from pathlib import Path

import pytest

from tests.support.pages import PAGES, ROOT

BLOCK = re.compile(r'^( *)```([\w{}-]*)(?: title="(.+)")?\n((?s:.*?))^\1```$', re.MULTILINE)
# What a page promises that its commands print.
PROMISES = {
    "README.md": ["nsga2 beats ag-transf1 on P07-2"],
    "paper.md": ["ours beats ag-transf1", "% is due to elitism=true", "holds up in every check"],
    "tutorial.md": ["passed mutation slide", "ag-transf1:mutation=slide beats ag-transf1 on P07-2"],
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, cli):
    text, variables, printed = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, ""
    blocks = list(BLOCK.finditer(text))
    assert 2 * len(blocks) == len(re.findall(r"^ *```", text, re.MULTILINE)), (
        "a fence is not of the known form"
    )
    for block in blocks:
        language, title, code = block[2], block[3], textwrap.dedent(block[4])
        assert language not in ("bash", "shell", "py"), (
            "write sh or python, so that the block is run"
        )
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            lines_above = "\n" * text.count("\n", 0, block.start(4))
            exec(compile(lines_above + code, page, "exec"), variables)
        elif language == "sh":
            printed += run_shell(code, cli)
    for promise in PROMISES.get(page.name, ()):
        assert promise in printed


def run_shell(code, cli):
    commands = [line for line in code.replace("\\\n", " ").splitlines() if line.strip()]
    if all(
        re.fullmatch(r"pipebench [^|&;<>$`*]*", command) for command in commands
    ):  # spare each its start-up
        printed = ""
        for command in commands:
            finished = cli(*shlex.split(command, comments=True)[1:])
            assert finished.status == 0, f"{command}\n{finished.out}{finished.err}"
            printed += finished.out
        return printed
    environment = os.environ | {
        "PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    }
    shell = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", code], capture_output=True, text=True, env=environment
    )
    assert shell.returncode == 0, f"{code}{shell.stdout}{shell.stderr}"
    return shell.stdout


@pytest.mark.parametrize(
    ("page", "file", "most"),
    [("tutorial.md", "slide.py", 20), ("local-search.md", "threshold.py", 50)],
)
def test_an_example_is_as_short_as_promised(page, file, most):
    blocks = BLOCK.finditer((ROOT / "docs" / page).read_text(encoding="utf-8"))
    (code,) = (block[4] for block in blocks if block[3] == file)
    assert len(code.splitlines()) <= most
