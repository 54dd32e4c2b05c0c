"""Plugins written on the spot."""

import textwrap
from pathlib import Path

from pipebench.plugin_system.hooks import HOOKS
from pipebench.plugin_system.registry import load_plugins

_IMPORTS = """\
import random, time
from dataclasses import dataclass, replace
from typing import Literal
import numpy as np
import pipebench
"""
_ARGUMENTS = {
    "algorithm": "problem, rng",
    "pass": "schedule, problem, rng",
    "initialisation": "size, chromosome, rng",
    "selection": "fitness, count, rng",
    "crossover": "genes, chromosome, rng",
    "mutation": "genes, chromosome, rng",
    "chromosome": "instance",
    "simulator": "instance",
}


def source(kind, body="return genes", *, name="mine", fields="", before="", more=""):
    """A module with one plugin, whose `__call__` has this body, and `more` after its arguments."""
    method = (
        f"def __call__(self, {_ARGUMENTS[kind]}{more}):\n{_indented(body)}"
        if kind in _ARGUMENTS
        else body
    )
    return (
        f"{_IMPORTS}{textwrap.dedent(before)}\n"
        f'@dataclass(frozen=True)\nclass Mine:\n    """A test\'s own."""\n'
        f"{_indented(fields)}\n{_indented(method)}\n"
        f"@pipebench.hookimpl\ndef {HOOKS[kind]}():\n    return {{{name!r}: Mine}}\n"
    )


def write(folder, text, name="mine.py"):
    path = Path(folder, name)
    path.write_text(text, encoding="utf-8")
    return path


def registry_of(folder, *texts):
    return load_plugins(
        [write(folder, text, f"plugin{number}.py") for number, text in enumerate(texts)]
    )


def _indented(text):
    return textwrap.indent(textwrap.dedent(text), "    ")
