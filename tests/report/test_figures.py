import re
from datetime import datetime
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from pipebench import Schedule, generate_instance, load_instance, replay
from pipebench.model.limits import MAX_PRODUCTS
from pipebench.report.figures.canvas import open_canvas
from pipebench.report.figures.chart import file_name
from pipebench.report.figures.gantt import coarse_gantt_chart, gantt_chart
from pipebench.report.figures.layout import lay_out
from pipebench.report.figures.network import network_chart
from pipebench.report.figures.scale import Scale, compact
from pipebench.report.figures.tanks import tank_charts
from pipebench.report.palette import FAULT, colour
from tests.support.networks import one_pipe, random_instance, random_lots
from tests.support.pictured import awkward, eventful, overdrawn


def drawn(*charts):
    with open_canvas() as canvas:
        return [canvas.inline_svg(chart) for chart in charts]


def texts(svg):
    return re.findall(r"<text[^>]*>([^<]*)<", svg)


def extent(svg, path):
    xs = np.array(re.findall(r"[ML] ([\d.]+)", re.search(path, svg)[1]), float)
    return np.array([xs.min(), xs.max()])


def share_of_horizon(svg, xs):
    start, end = extent(svg, r'data-horizon><path d="([^"]*)"')
    return (xs - start) / (end - start)


def links_of(instance):
    return [
        (instance.area_index(pipe.origin), instance.area_index(pipe.destination))
        for pipe in instance.pipes
    ]


def test_every_product_has_its_own_colour():
    assert len({colour(index) for index in range(MAX_PRODUCTS)}) == MAX_PRODUCTS


@pytest.mark.parametrize(
    ("areas", "links"),
    [
        (2, [(0, 1)] * 3),
        (6, [(0, 1), (2, 3)]),
        (13, [(0, leaf) for leaf in range(1, 13)]),
        (7, list(combinations(range(7), 2))),
        (60, [(area, area + 1) for area in range(59)]),
    ],
    ids=["parallel", "disconnected", "star", "complete", "line"],
)
def test_no_two_areas_are_drawn_on_each_other(areas, links):
    assert min(np.hypot(*(a - b)) for a, b in combinations(lay_out(areas, links), 2)) > 0.4


def test_pipes_of_a_tree_are_drawn_about_equally_long():
    instance = load_instance("P07-2")
    points = lay_out(len(instance.areas), links_of(instance))
    assert all(0.8 < np.hypot(*(points[a] - points[b])) < 1.25 for a, b in links_of(instance))


def test_bars_lie_at_their_periods():
    (svg,) = drawn(gantt_chart(replay(one_pipe(), Schedule([[0, 2, 2, 2, 0, 0]]))))
    bar = extent(svg, rf'<path d="([^"]*)"[^>]*fill: {colour(1)}')
    assert 6 * share_of_horizon(svg, bar) == pytest.approx([1, 4], abs=0.01)


def test_even_a_coarse_chart_says_which_pipes_are_reversed():
    assert "1 P (reversed)" in texts(
        *drawn(coarse_gantt_chart(replay(one_pipe(), Schedule([[1] * 6], [1]))))
    )


def test_the_gantt_chart_explains_only_the_marks_that_it_shows():
    plain, busy = (
        [key.label for key in gantt_chart(played).keys[3:]] for played in (overdrawn(), eventful())
    )
    assert plain == ["interface", "stop"]
    assert busy == [
        "interface",
        "stop",
        "seal",
        "reversal",
        "breach",
        "pumped backward",
        "maintenance",
    ]


def test_a_tank_is_marked_from_the_first_violated_period_end_to_the_last():
    for svg, times in zip(drawn(*tank_charts(overdrawn())), ([2, 4], [3, 4]), strict=True):
        dots = np.array(re.findall(rf'<use [^>]* x="([\d.]+)"[^>]*fill: {FAULT}', svg), float)
        assert 4 * share_of_horizon(svg, dots) == pytest.approx(times, abs=0.01)


def test_a_tank_that_does_not_exist_is_shown_once_something_is_left_in_it():
    idle, pumping = (replay(one_pipe(tanks=[], periods=1), Schedule([[lot]])) for lot in (0, 1))
    assert tank_charts(idle) == []
    assert ["fuel (no tank)" in texts(svg) for svg in drawn(*tank_charts(pumping))] == [True, True]


def test_a_chart_does_not_depend_on_the_one_before_or_on_the_users_settings():
    chart = gantt_chart(eventful())
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        *_, after_others = drawn(coarse_gantt_chart(overdrawn()), network_chart(awkward()), chart)
        assert matplotlib.rcParams["font.size"] == 30
    assert [after_others] == drawn(chart)


def test_a_coarse_chart_stays_small_however_the_products_change():
    instance, _ = generate_instance(pipes=30, periods=360)
    lots = np.random.default_rng(0).integers(0, 6, instance.shape)
    assert len(*drawn(coarse_gantt_chart(replay(instance, Schedule.from_array(lots))))) < 50_000


@pytest.mark.parametrize("seed", range(8))
def test_any_schedule_is_drawn_whole(seed):
    rng = np.random.default_rng(seed)
    instance = random_instance(rng, with_rules=True)
    played = replay(instance, Schedule.from_array(random_lots(rng, instance, 1, turning=True)[0]))
    gantt, network, *tanks = drawn(gantt_chart(played), network_chart(played), *tank_charts(played))
    assert all(any(pipe.name in text for text in texts(gantt)) for pipe in instance.pipes)
    assert set(instance.areas) <= set(texts(network))
    assert "".join(tanks).count("data-level-") >= len(instance.tanks)


def test_files_are_the_same_each_time_and_awkward_names_do_not_break_them():
    with open_canvas() as canvas:
        first, second = (
            [canvas.file_content(gantt_chart(awkward()), kind) for kind in ("svg", "pdf")]
            for _ in "ab"
        )
    assert first == second
    assert ElementTree.fromstring(first[0]).tag.endswith("svg")
    assert b"/Type3" not in first[1]


def test_file_names_are_safe():
    assert [file_name(3, name) for name in ("São Caetano", "../..\\x", "東京")] == [
        "03-sao-caetano",
        "03-x",
        "03",
    ]


def test_a_scale_is_logarithmic_only_for_a_wide_positive_range():
    assert Scale.spanning([10, 1000, np.inf])([100]).tolist() == [2]
    assert [Scale.spanning(values)([100]).tolist() for values in ([0, 1000], [90, 200], [100])] == [
        [100]
    ] * 3
    assert list(map(compact, (0, 0.05, 860_000, 1_257_500, 3e21))) == [
        "0",
        "0.05",
        "860k",
        "1.2575M",
        "3e+21",
    ]


@pytest.mark.parametrize(
    ("hours", "first_marks"),
    [
        (24, ["02 Jul", "03 Jul", "04 Jul"]),
        (2, ["08:00", "09:00", "10:00"]),
        (0.5, ["07:30", "07:45", "08:00"]),
    ],
)
def test_time_is_marked_at_round_moments(hours, first_marks):
    instance = one_pipe(period_hours=hours, periods=8, start=datetime(2026, 7, 1, 7, 20))
    assert texts(*drawn(gantt_chart(replay(instance, Schedule([[0] * 8])))))[:3] == first_marks
