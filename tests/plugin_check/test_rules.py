import inspect

import pytest

from pipebench import PluginError, check_plugin
from pipebench.cli.scaffold.examples import rules

EXAMPLE = inspect.getsource(rules)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("in_a_row > numbers[1]", "in_a_row >= numbers[1]", "its `findings` come to"),
        ("pipes=[index]", "pipes=[0]", "a pipe or a tank that its `Check` does not name"),
        ("pipe=pipe.name", "pipe='elsewhere'", "at 'elsewhere'"),
        ("def checks(", "def other(", "needs both checks and count"),
        ('key = "example"', 'key = "heating"', "offer it under that name"),
        ("Example(PluginRule)", "Example", "must inherit"),
        ("lots: int = 12", "lots: dict = None", "its field 'lots' must be a bool"),
    ],
)
def test_a_faulty_rule_fails_with_the_cause(tmp_path, old, new, cause):
    (path := tmp_path / "faulty.py").write_text(EXAMPLE.replace(old, new))
    with pytest.raises(PluginError, match=cause):
        check_plugin("example", [path])
