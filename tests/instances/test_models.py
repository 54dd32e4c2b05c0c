import pytest

from pipebench import InputError, InputWarning, known_results, load_instance, score


def test_a_switched_instance_has_its_segments_volume_and_scores_its_lots_alike():
    by_lots, switched = load_instance("P07-2"), load_instance("P07-2", model="volumes")
    real = switched.pipes[0].dimensions
    assert (real.volume, real.least_rate, real.flow_rate) == (9 * 1400, 350, 350)
    published = known_results(by_lots)[0].best
    assert score(switched, published.schedule) == published.score


def test_rounding_to_lots_says_what_it_loses():
    with pytest.warns(InputWarning) as caught:
        rounded = load_instance("trunk", model="lots")
    said = "\n".join(str(each.message) for each in caught)
    assert "Refinery to North holds 13,200 m³, not 14,200" in said
    assert "the rule tank_rate is left out (6 rows)" in said
    assert {rule.key for rule in rounded.rules} == {"incompatible", "batch_size"}


def test_blending_cannot_be_rounded():
    with pytest.raises(InputError, match="cannot be rounded to lots: lots have no blending"):
        load_instance("small", model="lots")
