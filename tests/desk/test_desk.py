"""The desk's work, without a browser."""

import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipebench
from pipebench import InputError, InputWarning, rules
from pipebench.desk.editing import Fields
from pipebench.desk.morning import Gauge, Metered, News
from pipebench.desk.saving import OverwriteError
from tests.support.desks import open_desk, small_files, spans
from tests.support.networks import one_pipe

JET, DIESEL = 3, 4  # the positions of the orders for `upper`


@pytest.fixture
def desk(tmp_path):
    small_files(tmp_path)
    return open_desk(tmp_path)


def upper(desk):
    return spans(desk.work.state.orders, "upper")


def test_orders_in_the_way_give_way_unless_they_are_fixed(desk):
    desk.add(Fields(pipe="upper", start="day 1 05:00", end=6, product="jet"))
    assert upper(desk) == [(0, 3, "jet"), (3, 5, "diesel"), (5, 6, "jet"), (6, 14.5, "diesel")]
    assert desk.message == "Added an order for upper, cutting into 1 other."
    desk.change(DIESEL, Fields(fixed=True))
    with pytest.raises(InputError, match="from day 1 03:00 is fixed, and in the way"):
        desk.move(JET, 1)
    desk.move(DIESEL + 2, 100)
    assert upper(desk)[-1] == (15.5, 24, "diesel")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"end": "soon"}, "end: must be a time such as"),
        ({"end": "day 3 00:00"}, "outside the horizon"),
        ({"start": "day 1 04:00"}, "must end after it starts"),
        ({"rate": "0"}, "rate: must be above 0"),
        ({"rate": "1,000"}, "rate: .*1,000"),
        ({"volume": "30000"}, "ends after the horizon"),
        ({"product": "jett"}, "jet"),
        ({"fed_by": "upper"}, "cannot feed itself"),
    ],
)
def test_a_refused_edit_names_its_cause_and_leaves_no_trace(desk, tmp_path, fields, message):
    before = desk.work
    with pytest.raises(InputError, match=message):
        desk.change(JET, Fields(**fields))
    assert desk.work is before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["net.toml", "plan.csv"]


def test_lots_stay_whole(tmp_path):
    pipebench.write_instance(one_pipe(), tmp_path / "net.toml")
    desk = open_desk(tmp_path, plan=None)
    desk.add(Fields(pipe="P", start=3.1, end=8.9, product="LCO", rate=7))
    desk.change(0, Fields(volume="300"))
    desk.split(0, 8.5)
    desk.change(1, Fields(backward=True, fixed=True))
    with pytest.raises(InputError, match="whole lots of 100 m³"):
        desk.change(0, Fields(volume="130"))
    with pytest.raises(InputError, match="inside a period"):
        desk.change(0, Fields(start="day 1 01:00"))
    desk.save(plan="plan.xlsx")
    plan = pipebench.read_plan(tmp_path / "plan.xlsx", one_pipe())
    assert (plan.lots, plan.fixed) == (((0, 2, -2, -2, 0, 0),), {(0, 2), (0, 3)})


HOURS, POSITION = st.integers(0, 96).map(lambda quarters: quarters / 4), st.integers(0, 5)
STEPS = st.one_of(
    st.tuples(st.just("move"), POSITION, HOURS.map(lambda hours: hours - 12)),
    st.tuples(st.just("split"), POSITION, HOURS),
    st.tuples(st.just("delete"), POSITION),
    st.tuples(st.just("change"), POSITION, st.builds(Fields, end=HOURS, fixed=st.booleans())),
    st.tuples(st.just("advance"), st.just(1 / 3)),
    st.tuples(st.sampled_from(["undo", "redo"])),
)


@settings(max_examples=15)
@given(st.lists(STEPS, min_size=3, max_size=10))
def test_a_new_server_has_the_work_and_undoes_it_to_the_start(tmp_path_factory, steps):
    small_files(folder := tmp_path_factory.mktemp("desk"))
    desk = open_desk(folder)
    start = desk.work.state
    desk.copy_scenario("other")
    desk.show_scenario("plan")
    for name, *arguments in [*steps, ("add", Fields(pipe="mixer", start=0, end=0.01))]:
        try:
            getattr(desk, name)(*arguments)
        except InputError:
            continue
    again = open_desk(folder)
    while desk.work.state.before:
        assert again.work.state.same_as(desk.work.state)
        desk.undo()
        again.undo()
    assert again.work.state.same_as(start)
    assert list(again.work.scenarios) == ["plan", "other"]


def test_a_journal_that_was_cut_short_or_damaged_is_no_obstacle(desk, tmp_path):
    desk.delete(JET)
    (journal,) = (tmp_path / ".pipebench-desk").iterdir()
    whole = journal.read_bytes()
    journal.write_bytes(whole + b'{"states": [{"bef')
    assert upper(open_desk(tmp_path)) == [(3, 14.5, "diesel")]
    assert upper(open_desk(tmp_path, plan=None)) == []  # it is for other files
    journal.write_bytes(whole.replace(b'"version": 1', b'"version": 9'))
    with pytest.warns(InputWarning, match="unsaved work in it cannot be read"):
        assert len(upper(open_desk(tmp_path))) == 2
    assert journal.exists()


def test_a_journal_of_version_1_opens(tmp_path):
    """In it, the jet was deleted, and then a scenario was made in which an hour is over."""
    small_files(tmp_path)
    (tmp_path / ".pipebench-desk").mkdir()
    shutil.copy(Path(__file__).with_name("journal-version-1.jsonl"), tmp_path / ".pipebench-desk")
    desk = open_desk(tmp_path)
    assert (desk.work.current, upper(desk)) == ("later", [(2, 13.5, "diesel")])
    desk.undo()
    desk.undo()
    assert upper(desk) == [(0, 3, "jet"), (3, 14.5, "diesel")]


def test_saving_keeps_the_users_sheets_and_leaves_no_journal(tmp_path):
    names = {"instance": "net.xlsx", "plan": "plan.xlsx"}
    small_files(tmp_path, **names)
    for name in names.values():
        book = openpyxl.load_workbook(tmp_path / name)
        book.create_sheet("phones")["A1"] = "the control room"
        book.save(tmp_path / name)
    desk = open_desk(tmp_path, **names)
    desk.change(JET, Fields(rate="450"))
    desk.add_news(News(kind="outage", pipe="lower", start="day 1 20:00", end="day 2 02:00"))
    with pytest.warns(InputWarning, match="kept as"):
        desk.save()
    instance = pipebench.read_instance(tmp_path / "net.xlsx")
    assert instance.rules_of(rules.Maintenance) == [rules.Maintenance(20, 26, pipe="lower")]
    assert pipebench.read_plan(tmp_path / "plan.xlsx", instance).of("upper")[0].rate == 450
    for name in names.values():
        assert openpyxl.load_workbook(tmp_path / name)["phones"]["A1"].value == "the control room"
    assert not (tmp_path / ".pipebench-desk").exists()


def test_no_file_is_overwritten_unasked_and_a_copy_is_kept(desk, tmp_path):
    desk.delete(JET)
    theirs = (tmp_path / "plan.csv").read_text().replace("14:30,500,5750", "14:00,500,5500")
    (tmp_path / "plan.csv").write_text(theirs)
    (tmp_path / "other.csv").write_text("mine")
    for name, message in (("plan.csv", "has changed on disk"), ("other.csv", "already a file")):
        with pytest.raises(OverwriteError, match=message):
            desk.save(plan=name)
    desk.reload()
    assert upper(desk) == [(0, 3, "jet"), (3, 14, "diesel")]
    desk.undo()
    assert upper(desk) == [(3, 14.5, "diesel")]
    with pytest.warns(InputWarning, match="what it held is kept as"):
        desk.save(plan="other.csv", overwrite=True)
    assert [path.read_text() for path in tmp_path.glob("other.*backup.csv")] == ["mine"]
    assert (tmp_path / "plan.csv").read_text() == theirs


def test_news_typed_into_the_instances_file_joins_the_unsaved_edits(desk, tmp_path):
    desk.delete(JET)
    with (tmp_path / "net.toml").open("a") as file:
        file.write('[[maintenance]]\npipe = "lower"\nfrom_hour = 20\nto_hour = 22\n')
    assert [file.name for file in desk.changed_files()] == ["net.toml"]
    desk.reload()
    assert rules.Maintenance(20, 22, pipe="lower") in desk.work.state.instance.rules
    assert (upper(desk), desk.names_to_save()) == ([(3, 14.5, "diesel")], {"plan": "plan.csv"})


def test_it_writes_only_plans_and_instances_and_only_in_its_folder(tmp_path):
    small_files(inside := (tmp_path / "inside").mkdir() or tmp_path / "inside")
    (inside / "link").symlink_to(tmp_path)
    desk = open_desk(inside)
    for name in ("../plan.csv", str(tmp_path / "plan.csv"), "link/plan.csv"):
        with pytest.raises(InputError, match="outside the desk's folder"):
            desk.save(plan=name)
    for name in ("plan.py", "plan.pddl:periods=3", "a\0.csv", "x" * 999 + ".csv"):
        with pytest.raises(InputError, match=r"must end in|cannot be the name"):
            desk.save(plan=name)
    with pytest.raises(InputError, match="choose another name"):
        desk.save(plan="both.xlsx", instance="both.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["inside"]
    assert sorted(path.name for path in inside.iterdir()) == ["link", "net.toml", "plan.csv"]


def test_a_scenario_changes_nothing_else_until_it_is_adopted(desk, tmp_path):
    desk.copy_scenario("no jet")
    desk.delete(JET)
    desk.save()
    assert len(spans(open_desk(tmp_path, plan="plan-no-jet.csv").work.state.orders, "upper")) == 1
    assert (desk.work.is_unsaved, desk.work.files["plan"].name) == (False, "plan.csv")
    desk.adopt_scenario("no jet")
    assert (desk.work.current, upper(desk)) == ("plan", [(3, 14.5, "diesel")])
    desk.undo()
    assert len(upper(desk)) == 2
    for name in ("No Jet", " ", "x" * 41):
        with pytest.raises(InputError, match="scenario"):
            desk.copy_scenario(name)


def test_the_morning_takes_meters_gauges_and_news(desk):
    """By 02:00 the plan has pumped 1,000 m³ of jet, and the meter says 700."""
    metered = [
        Metered(position=0, fields=Fields()),
        Metered(position=JET, fields=Fields(volume=700)),
    ]
    desk.advance("day 1 02:00", metered, (Gauge(area="Port", product="diesel", stock="1390"),))
    instance = desk.work.state.instance
    opening = {tank.label: tank.opening for tank in instance.tanks}
    assert (opening["jet at Refinery"], opening["diesel at Port"]) == (3300, 1390)
    assert upper(desk) == [(0, 1, "jet"), (1, 12.5, "diesel")]
    port = {"area": "Port", "product": "diesel", "start": "day 1 06:00"}
    desk.add_news(News(kind="ship", **port, end="day 1 09:00", amount="600"))
    desk.add_news(News(kind="flow", **port, amount="240", leaves=False))
    ship, flow = (
        pipebench.Movement("Port", "diesel", 4, 7, -600),
        pipebench.Flow("Port", "diesel", 4, 240),
    )
    assert desk.work.state.instance == replace(instance, movements=[ship], flows=[flow])
    desk.remove_news(0)
    assert desk.work.state.instance == replace(instance, flows=[flow])
