import pytest

import pipebench
from pipebench.plugin_system.registry import load_plugins

HOOK = """
@pipebench.hookimpl
def pipebench_mutations():
    return {"%s": Still}
"""
STILL = """
import pipebench

class Still:
    def __call__(self, genes, chromosome, rng):
        return genes
"""


def test_a_hook_that_hides_its_namesake_is_warned_of(tmp_path):
    path = tmp_path / "twice.py"
    path.write_text(STILL + HOOK % "first" + HOOK % "second")
    with pytest.warns(
        pipebench.InputWarning, match="twice.py: it defines pipebench_mutations more"
    ):
        names = [entry.name for entry in load_plugins(path).entries("mutation")]
    assert "second" in names
    assert "first" not in names
