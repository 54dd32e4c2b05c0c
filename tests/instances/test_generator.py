import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import InputError, generate_instance, load_instance
from tests.support import oracle


@given(
    st.integers(0, 10**6),
    st.integers(1, 9),
    st.integers(1, 6),
    st.integers(1, 30),
    st.sampled_from([0, 0.5, 1]),
)
def test_the_schedule_that_comes_with_an_instance_is_feasible(
    seed, pipes, products, periods, tightness
):
    instance, schedule = generate_instance(
        seed, pipes=pipes, products=products, periods=periods, tightness=tightness
    )
    (_, _, violation, _), _ = oracle.figures(instance, schedule.lots)
    assert (violation, instance.shape, len(instance.products)) == (0, (pipes, periods), products)


def test_the_seed_decides():
    assert generate_instance(1) == generate_instance(1)
    assert generate_instance(1)[0].digest != generate_instance(2)[0].digest


def test_tighter_instances_have_smaller_tanks():
    loose, tight = (
        sum(t.maximum - t.minimum for t in generate_instance(tightness=x)[0].tanks) for x in (0, 1)
    )
    assert tight < loose / 2


def test_a_network_keeps_its_pipes_and_is_cut_anew_for_other_periods():
    network = load_instance("P07-2")
    assert generate_instance(network=network)[0].pipes == network.pipes
    halved = generate_instance(network=network, period_hours=2)[0].pipes[0]
    assert (halved.lot, len(halved.linefill)) == (700, 18)


@pytest.mark.parametrize(
    "sizes", [{"pipes": 10**9}, {"pipes": 0}, {"areas": 10}, {"tightness": 2}, {"period_hours": 0}]
)
def test_impossible_sizes_are_refused(sizes):
    with pytest.raises(InputError):
        generate_instance(**sizes)
