from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

from pipebench import InputError, Instance, Pipe, Tank, read_instance, write_instance
from tests.support.files import BAIXADA, SAVINGS, renamed
from tests.support.networks import instances

NETWORK = "3\n2\n\n1 0\n-1 -1\n0 1\n\n2\n\n2 1\n1400 600\n"
DATA = (
    "1\n8\n\n90 0\n-70 5\n0 0\n\n1 0\n2 0\n0 0\n\n"
    "500 0\n600 70\n0 0\n\n100 0\n200 30\n0 0\n\n1 2\n2\n"
)
EXPECTED = Instance(
    "x",
    ("area 1", "area 2", "area 3"),
    ("product 1", "product 2"),
    (
        Pipe("pipe 1", "area 1", "area 2", 1400, ("product 1", "product 2")),
        Pipe("pipe 2", "area 3", "area 2", 600, ("product 2",)),
    ),
    (
        Tank("area 1", "product 1", maximum=500, opening=100, minimum=1, flow=90),
        Tank("area 2", "product 1", maximum=600, opening=200, minimum=2, flow=-70),
        Tank("area 2", "product 2", maximum=70, opening=30, flow=5),
    ),
    periods=3,
    period_hours=8,
)


@pytest.fixture
def read(tmp_path):
    def read(network=NETWORK, data=DATA, save=str.encode):
        (tmp_path / "net.txt").write_bytes(save(network))
        (tmp_path / "x.ini").write_bytes(save(data))
        return read_instance(tmp_path / "x.ini", tmp_path / "net.txt")

    return read


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        *SAVINGS.values(),
        lambda text: " ".join(text.split()).encode(),
        lambda text: ("Rede 2002\n" + text.replace(" ", ";").replace("\n", " % remark\n")).encode(),
    ],
)
def test_the_two_files_are_read_however_they_were_saved(read, save):
    assert read(save=save) == EXPECTED


def test_the_other_numbers_settle_a_mark_that_may_separate_thousands(read):
    assert read(NETWORK.replace("1400 600", "1.400 0.600")).pipes[0].lot == Fraction(7, 5)
    assert read(NETWORK.replace("1400", "1.400"), DATA.replace("90", "90,5")).pipes[0].lot == 1400


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1400", "1.400", r"net.txt, line 11: 1.400 is ambiguous"),
        ("1400 600", "1400 600 7", r"net.txt, line 11: a number too many"),
        ("1400 600", "1400", r"net.txt: a number is missing"),
        ("1400 600", "1400 0", r"line 11: the lot of pipe 2 must be above 0"),
        ("-1 -1", "-1 1", r"column 2 of the matrix"),
        ("3\n2\n\n1 0", "9999999999\n2\n\n1 0", r"areas are past the limit of 500"),
        ("2 1\n1400", "99999999999 1\n1400", r"segments of pipe 1 are past the limit"),
        ("1\n8\n", "99999999\n8\n", r"periods are past the limit"),
        ("1\n8\n", "1\n7\n", r"x.ini, line 1: 1 days are no whole number of 7-hour periods"),
        ("500 0\n", "500 0 0\n", r"x.ini, line 1[24]: a number too many or too few"),
        ("\n1 2\n2\n", "\n1 3\n2\n", r"line 20: pipe 1 holds product 3, of only 2"),
        ("\n1 2\n2\n", "\n1 2\n2 2\n", r"line 21: a number too many"),
        ("2 0\n", "601 0\n", r"line 9: product 1 at area 2: minimum: 601 is above the maximum"),
        (
            "600 70\n0 0\n\n100",
            "6OO 70\n0 0\n\nx",
            r"line 13: '6OO' is not a number\n.*line 16: 'x' is not a number$",
        ),
    ],
)
def test_a_mistake_names_its_cause(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(NETWORK.replace(old, new), DATA.replace(old, new))


def test_one_number_too_many_and_another_too_few_do_not_cancel(read):
    with pytest.raises(InputError, match="a number too many or too few"):
        read(data=DATA.replace("90 0\n", "90 0 0\n").replace("200 30", "200"))


def test_the_network_is_asked_for(tmp_path):
    (tmp_path / "x.ini").write_text(DATA)
    with pytest.raises(InputError, match="give --network FILE"):
        read_instance(tmp_path / "x.ini")


@given(instances())
def test_the_numbers_round_trip(tmp_path, instance):
    instance = replace(instance, pipes=[replace(pipe, reversible=True) for pipe in instance.pipes])
    write_instance(instance, tmp_path / "random.ini")
    from_one = {
        f"{noun} {n}": f"{noun} {n + 1}" for noun in ("area", "product", "pipe") for n in range(9)
    }
    assert read_instance(tmp_path / "random.ini") == renamed(instance, from_one)


def test_writing_is_refused_where_more_than_names_would_be_lost(tmp_path):
    with pytest.raises(InputError) as caught:
        write_instance(BAIXADA, tmp_path / "x.ini")
    for lost in (
        "maintenance rule",
        "weights",
        "start",
        "one-way",
        "real volumes",
        "standing_hours",
        "daily_flows",
    ):
        assert lost in str(caught.value)
    assert not list(tmp_path.iterdir())
