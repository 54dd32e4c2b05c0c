import pytest

from pipebench import InputError, Schedule


def test_a_pipe_is_reversed_when_its_first_lot_goes_backward():
    schedule = Schedule.from_array([[0, -1, 2], [1, -2, 0], [0, 0, 0]])
    assert schedule == Schedule([[0, 1, -2], [1, -2, 0], [0, 0, 0]], [1])
    assert schedule.to_array().tolist() == [[0, -1, 2], [1, -2, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 1], [1]],), "pipe 2 has 1 periods"),
        (([[1, 1.5]],), "entry 2: '1.5' is not a whole number"),
        (([[True]],), "not a whole number"),
        (([[0, 257]],), "period 2: there is no product 257"),
        (([],), "at least one pipe"),
        (([[1]], [2]), "must be from 1 to 1"),
    ],
)
def test_a_malformed_schedule_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Schedule(*arguments)
