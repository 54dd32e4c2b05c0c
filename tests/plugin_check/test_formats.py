import inspect

import pytest

from pipebench import PluginError, check_plugin
from pipebench.cli.scaffold.examples import formats

EXAMPLE = inspect.getsource(formats)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("example", "in schedule.to_array()", "in abs(schedule.to_array())", "and reads back"),
        ("example", 'raise InputError(f"line', 'raise KeyError(f"line', "it raised KeyError"),
        ("example", "Schedule.from_array(np.array(rows, np.int8))", "rows", "returned list"),
        ("csv", '"example"', '"csv"', "is a built-in format"),
    ],
)
def test_a_faulty_format_fails_with_the_cause(tmp_path, name, old, new, cause):
    (path := tmp_path / "faulty.py").write_text(EXAMPLE.replace(old, new))
    with pytest.raises(PluginError, match=cause):
        check_plugin(name, [path])
