import numpy as np
import pytest

import pipebench
from pipebench.pymoo_adapter.ranking import Ranking
from tests.support.evolution import genes_of, roomy, trade_off


def judged(instance, schedules, progress, parsimony=0.5, spacing=0.0):
    lots = np.array([genes_of(text) for text in schedules])
    ranking = Ranking(instance, ("interfaces", "volume"), parsimony, spacing)
    return ranking.rank(
        ranking.figures(lots, pipebench.CompiledSimulator(instance).score(lots)), progress
    )


@pytest.mark.parametrize(
    ("progress", "parsimony", "behind"), [(0, 0.5, False), (0.99, 0.5, True), (0, 0, True)]
)
def test_an_infeasible_schedule_falls_behind_a_feasible_one_as_the_run_goes_on(
    progress, parsimony, behind
):
    (idle, feasible), _ = judged(trade_off(), ["00 00", "20 00"], progress, parsimony)
    assert (feasible < idle).all() == behind


def test_of_repeats_the_first_stays_clear():
    _, places = judged(roomy(2, 4), ["1100 0000", "0000 0011", "0110 0000"], 1)
    assert places.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("progress", "crowded"), [(0, [False, True, False]), (0.95, [False, False, False])]
)
def test_a_schedule_is_crowded_by_a_better_one_nearby_until_the_run_ends(progress, crowded):
    """They are 1 and 5 lots from the first, and the spacing starts at 2."""
    _, places = judged(roomy(2, 4), ["1000 0000", "1100 0000", "0000 1111"], progress, spacing=0.5)
    assert (places > 0).tolist() == crowded


def test_another_number_of_interfaces_or_another_product_keeps_a_schedule_clear():
    """The spacing is 2 lots. The third is 1 lot from the second, and the fourth 5."""
    _, places = judged(
        roomy(2, 4), ["1100 0000", "2200 0000", "2220 0000", "3330 0000"], 0, spacing=0.5
    )
    assert (places > 0).tolist() == [False, False, True, False]


def test_the_textbook_s_ranking_keeps_objectives_and_copies_and_orders_faults():
    instance = trade_off()
    lots = np.array([genes_of(text) for text in ("20 00", "00 00", "20 00")])
    scores = pipebench.CompiledSimulator(instance).score(lots)
    ranking = Ranking(instance, ("interfaces",), 0.5, 0.6, textbook=True)
    objectives, places = ranking.rank(ranking.figures(lots, scores), 0)
    assert objectives[:, 0].tolist() == scores.interfaces.tolist()
    assert (places > 0).tolist() == [False, True, False]
