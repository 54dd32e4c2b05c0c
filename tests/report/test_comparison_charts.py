import re
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from pipebench.experiment.storing.instances import AbsentRule
from pipebench.report.figures.overall import comparison_charts
from pipebench.report.figures.scale import Scale, StretchedScale
from tests.support.pictured import AWKWARD, awkward, published
from tests.support.runs import SMALL, archived, compared, infeasible, known_front, result, runs_of


def charts_of(*groups, **options):
    return {
        chart.name.removeprefix("01-small-"): chart
        for chart in comparison_charts(compared(*groups, **options))
    }


def axes_of(chart):
    chart.draw(axes := Figure().add_subplot())
    return axes


def test_a_band_begins_when_both_quartiles_exist_and_lies_within_the_chart():
    late = [result(50 + n, trace=[(100 * n, 0.1, 50 + n, True)]) for n in range(1, 9)]
    axes = axes_of(charts_of(runs_of("a", late))["convergence-evaluations"])
    (band,) = axes.patches
    assert (
        700 <= 10 ** band.get_xy()[:, 0].min() < 720
    )  # the seventh of eight runs is the upper quartile
    assert set(band.get_xy()[:, 1]) == {52, 57}
    assert axes.get_ylim()[1] > 57


def test_there_is_no_band_where_too_many_runs_stay_infeasible():
    assert not axes_of(
        charts_of(runs_of("a", [1, 2, 3, infeasible(1), infeasible(1)]))["convergence-seconds"]
    ).patches


def test_a_weak_algorithm_brings_a_second_chart_of_the_corner_that_it_would_squash():
    good, record = (
        runs_of("good", [archived((6, 210), (8, 120))]),
        [known_front((5, 200), (8, 100))],
    )
    assert "fronts-close" not in charts_of(good, known=record)
    charts = charts_of(good, runs_of("weak", [archived((90, 9000))]), known=record)
    assert charts["fronts-close"].title.endswith("(beyond the chart: weak)")
    assert (
        axes_of(charts["fronts-close"]).get_ylim()
        == axes_of(charts_of(good, known=record)["fronts"]).get_ylim()
    )


def test_a_series_is_drawn_as_the_median_of_the_runs_that_have_begun_it_feasible_or_not():
    recorded = ((0, 1.0), (100, 3.0)), ((0, 2.0), (100, 3.5)), ((50, 4.0),)
    runs = runs_of("a", [result(infeasible(1), series={"step size": each}) for each in recorded])
    (line,) = (
        each
        for each in axes_of(charts_of(runs)["series-01-step-size"]).lines
        if each.get_marker() == "o"
    )
    assert line.get_ydata().tolist() == [1.5, 2, 3.5]
    assert np.round(line.get_xdata()).tolist() == [0, 50, 100]


def test_a_notebook_is_given_tables_and_charts_without_scripts_or_a_page_around_them():
    comparison = compared(*(runs_of(name, [1001, 1002, 1003]) for name in AWKWARD))
    for value, figure in ((comparison, ">1,002<"), (published(), ">901,680 "), (awkward(), "&lt;")):
        html = value._repr_html_()
        assert all(part in html for part in ("<table", "<svg", figure))
        assert not re.search("<(script|html|body)", html)


def test_a_schedule_that_is_drawn_without_one_of_its_rules_is_not_judged_again():
    lacking = replace(SMALL, rules=(AbsentRule("settling", "[]"),))
    whole, partial = (
        compared(runs_of("a", [infeasible(1)], each))._repr_html_() for each in (SMALL, lacking)
    )
    assert ["; interfaces " in html for html in (whole, partial)] == [True, False]
    assert "drawn without a rule whose plugin is missing" in partial


def test_leaders_that_a_plain_scale_would_squash_are_drawn_apart():
    plain = Scale(900_000, 9_000_000)
    parted = StretchedScale.parting(plain, [901_000, 903_000, 5_000_000])
    first, second = parted([901_000, 903_000])
    low, high = parted.limits()
    assert (second - first) / (high - low) > 0.05
    assert StretchedScale.parting(plain, [901_000, 2_000_000]) is plain
