from dataclasses import replace

import pytest

from pipebench import InputError, Tank, score
from pipebench.rules import SafetyStock
from tests.support.networks import one_pipe
from tests.support.rules import FUEL, played

# 100 m³ a period leave B, and as much comes to A.
TANKS = [Tank("A", "fuel", 5000, 2000, flow=600), Tank("B", "fuel", 5000, 1000, 200, flow=-600)]


def test_each_m3_outside_the_band_costs_for_each_day_and_is_no_fault():
    instance = one_pipe(SafetyStock("B", minimum=800, cost=6), tanks=TANKS)
    found = played(instance, [0, 0, 0, FUEL, 0, 0])  # 900, 800, 700, 700, 600, 500
    assert found.score.surcharge == 100 + 100 + 200 + 300
    assert found.score.feasible
    assert score(replace(instance, model="volumes"), found.schedule) == found.score


def test_days_of_cover_follow_each_tanks_own_flow():
    bands = SafetyStock.bands(one_pipe(SafetyStock(days=2), tanks=TANKS))
    assert [band[1:] for band in bands] == [(300, 3800, 500), (1400, 4700, 500)]


def test_days_of_cover_take_at_most_half_a_tank():
    bands = SafetyStock.bands(one_pipe(SafetyStock("B", days=30), tanks=TANKS))
    assert [band[1:3] for band in bands] == [(2600, 4400)]


def test_a_row_needs_a_band():
    with pytest.raises(InputError, match="give days, a minimum or a maximum"):
        SafetyStock("B", "fuel")
