import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import Scores
from pipebench.search.archive import OBJECTIVES, Archive, objectives_in
from tests.support.networks import generators


@given(generators, st.sets(st.sampled_from(OBJECTIVES), min_size=1))
def test_it_keeps_the_best_schedule_of_each_undominated_point(rng, chosen):
    names, size = objectives_in(chosen), 60
    fitness, volume, violation = rng.integers(0, [[4], [4], [2]], (3, size)).astype(float)
    interfaces, stops, breaches = rng.integers(0, [[4], [4], [2]], (3, size))
    figures = vars(Scores(fitness, volume, interfaces, violation, stops, breaches))
    archive, numbered = Archive(names), np.arange(size).reshape(size, 1, 1)
    for part in np.split(np.arange(size), [1, 2, 25]):
        archive.offer(
            numbered[part], Scores(**{name: values[part] for name, values in figures.items()})
        )

    points = {
        n: tuple(figures[name][n] for name in names)
        for n in range(size)
        if not violation[n] and not breaches[n]
    }
    beaten = {
        p for p in points.values() for q in points.values() if p != q and (np.array(q) <= p).all()
    }
    expected = [
        min((n for n in points if points[n] == point), key=lambda n: (fitness[n], stops[n]))
        for point in set(points.values()) - beaten
    ]
    assert sorted(schedule.item() for schedule in archive.schedules) == sorted(expected)


@pytest.mark.parametrize(
    ("declared", "names"),
    [
        ("stops/volume", ("volume", "stops")),
        (["fitness"], ("fitness",)),
        ("volume/stop", None),
        (2, None),
        ("", None),
    ],
)
def test_objectives_are_names_or_one_text(declared, names):
    assert objectives_in(declared) == names
