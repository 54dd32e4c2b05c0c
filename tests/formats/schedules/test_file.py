import json

import pytest
from hypothesis import given, settings

from pipebench import InputError, Schedule, read_schedule, write_schedule
from pipebench.files import check_schedule_path
from tests.support.files import scheduled_instances
from tests.support.networks import one_pipe


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "s.json").write_text(text)
        return read_schedule(tmp_path / "s.json", one_pipe(periods=2))

    return read


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@settings(max_examples=40)
@given(scheduled_instances())
def test_any_schedule_round_trips(tmp_path, suffix, case):
    instance, schedule = case
    write_schedule(schedule, instance, tmp_path / f"s{suffix}")
    assert read_schedule(tmp_path / f"s{suffix}", instance) == schedule


def test_what_is_written_is_plain_json(tmp_path):
    write_schedule(Schedule([[1, -2]], [1]), one_pipe(periods=2), tmp_path / "s.json")
    document = json.loads((tmp_path / "s.json").read_text())
    assert document == {
        "version": 1,
        "instance": "one pipe",
        "starts_at": "day 1 00:00",
        "reversed_pipes": [1],
        "lots": [[1, -2]],
    }


@pytest.mark.parametrize(
    "text",
    [
        '{"Lots": [[1.0, 0]], "Reversed pipes": [1], "fitness": 0.5}',
        '{"feasible": true, "schedule": {"lots": [[1, 0]], "reversed_pipes": [1]}}',
    ],
)
def test_other_tools_files_and_the_output_of_solve_are_read(read, text):
    assert read(text) == Schedule([[1, 0]], [1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"lots": [[1, 0]], "reversed": [1]}', "did you mean 'reversed_pipes'"),
        ('{"lot": [[1, 0]]}', "did you mean 'lots'"),
        ('{"lots": [[1, 0]], "lots": [[0, 0]]}', "given twice"),
        ('{"lots": [[1, 0, 0]]}', "s.json: the schedule has 1 pipes of 3 periods"),
        ('{"lots": [[1, 4]]}', "period 2: there is no product 4"),
        ('{"lots": [[1, 0.5]]}', "not a whole number"),
        ('{"version": 3, "lots": [[1, 0]]}', "newer version"),
        ('{"lots":\n[[1, 0],]}', "line 2: this is not valid JSON"),
        ("[[1, 0]]", "a schedule is an object"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_names_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_unknown_suffix_is_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match=r"ends in \.json, \.csv, \.xlsx or"):
        check_schedule_path(tmp_path / "s.xls")
