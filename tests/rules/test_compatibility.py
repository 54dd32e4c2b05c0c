import pytest

from pipebench import InputError
from pipebench.rules import Incompatible
from tests.support.networks import one_pipe
from tests.support.rules import BUNKER, FUEL, LCO, breached, played

INSTANCE = one_pipe(Incompatible("bunker", "fuel"))


def test_each_contact_is_a_breach_either_way_round_and_across_a_pause():
    found = played(INSTANCE, [BUNKER, BUNKER, 0, FUEL, FUEL, 0])
    assert [breach.period for breach in found.breaches] == [0, 3]
    assert found.score.fitness == 400 + 2 * 10**5 + 2 * 10**10
    assert not found.score.feasible


def test_a_seal_keeps_them_apart():
    found = played(INSTANCE, [FUEL, LCO, 0, LCO, BUNKER, LCO])
    assert found.score.feasible
    assert [[each.start for each in seal] for seal in Incompatible.seals(found, 0)] == [[4, 12]]


def test_a_backward_lot_meets_the_other_end():
    instance = one_pipe(Incompatible("bunker", "fuel"), linefill=("fuel", "LCO"), periods=1)
    assert breached(instance, [BUNKER]) == [0]
    assert breached(instance, [-BUNKER]) == []


def test_a_product_cannot_be_incompatible_with_itself():
    with pytest.raises(InputError, match="two different products"):
        Incompatible("fuel", "fuel")
