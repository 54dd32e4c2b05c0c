import io
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from rich.console import Console

from pipebench import Budget, KnownResult, Schedule, Solution, Tank, score
from pipebench.report.comparison.console import print_comparison
from pipebench.report.comparison.words import gap_text, percent_text
from tests.support.networks import one_pipe
from tests.support.runs import (
    REVERSED,
    compared,
    front,
    known,
    named,
    point,
    result,
    runs_of,
    solution,
)

KNOWN = (
    KnownResult("published", point(7, 201_680)),
    KnownResult("fixed-directions", point(7, 157_960), (point(7, 157_960), point(8, 155_560))),
)
GA = runs_of("ag-transf1", [point(9 + n, 170_000) for n in range(5)])
NSGA = runs_of("nsga2", [front((7, 158_560 + n), (8, 156_560)) for n in range(5)])


@pytest.fixture
def printed(capsys):
    """The output's lines, with each run of spaces as one."""

    def lines(*groups, tables=("all",), **options):
        print_comparison(compared(*groups, **options), tables=tables)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return lines


def test_the_sentence_comes_first_and_the_tables_hold_the_figures(printed):
    lines = printed(GA, NSGA, known=KNOWN)
    assert lines[0] == (
        "nsga2 beats ag-transf1 on small: median fitness 858,562 against 1,270,000, a gain of "
        "32.4 % (p = 0.0079)."
    )
    expected = {
        "algorithm feasible median gap 93.7 % interval interfaces volume m³ stops time",
        "ag-transf1 5/5 1,270,000 48.0 % 1,070,000 – 1,470,000 11 170,000 1 1.00 s",
        "nsga2 858,560 0.07 % 7 158,560 1",
        "thesis's best 901,680 5.1 % 7 201,680 1",
        "best known 857,960 0 % 7 157,960 1",
        "8 156,560",
        "nsga2 ag-transf1 rank sum 1.00 0.0079 better",
    }
    assert expected <= set(lines)
    assert (
        "Share: hypervolume over that of the best known; reference point (10 interfaces, "
        "173,756 m³)." in lines
    )
    assert "Rank sum: Wilcoxon's rank-sum (Mann–Whitney) test, two-sided." in lines
    assert any(line.startswith("Effect size: Vargha and Delaney's A") for line in lines)


def test_the_front_table_gives_a_share_of_the_known_front_or_else_the_runs_own_scale(printed):
    share = (15_194 + 2 * 17_196) / (15_796 + 2 * 18_196)
    assert any(
        line.startswith(f"nsga2 7 158,560 {share:.3f}") for line in printed(GA, NSGA, known=KNOWN)
    )
    assert (
        "7–13 interfaces and 156,560–170,000 m³ scale to 0–1; reference point (1.1, 1.1)."
        in printed(GA, NSGA)
    )


def test_an_archive_is_listed_in_its_own_objectives_though_no_front_was_returned(printed):
    points = point(1, 20, stops=9), point(2, 30, stops=4)
    lines = printed(
        runs_of(
            "a", [result(points[0], archive=points, objectives=("interfaces", "volume", "stops"))]
        )
    )
    assert {
        "found by interfaces volume m³ stops hypervolume IGD+",
        "a 1 20 9 1.210 0.000",
        "2 30 4",
    } <= set(lines)


def test_another_criterion_heads_the_table_and_the_fitness_moves_beside_it(printed):
    lines = printed(runs_of("a", [point(1, 20, stops=n) for n in (9, 2, 4)]), by="stops")
    assert "Stops over the runs, at 1,000 evaluations a run (lower is better)" in lines
    assert "a 3/3 4 2 – 9 100,020 1 20 1.00 s" in lines


def test_a_paired_test_shows_its_count_and_the_runs_that_it_leaves_out(printed):
    lines = printed(runs_of("a", range(10, 18)), runs_of("a+pass", [9, 10, 11, 12, 13, 15]))
    assert any(
        line.startswith("a+pass a one-sided sign 5/1/0 ") and line.endswith("0.031 better")
        for line in lines
    )
    assert "a+pass against a leaves out the runs without a partner (2)." in lines


def test_a_label_stands_for_its_spec_which_is_given_once(printed):
    lines = printed(runs_of("a:rate=0.123", [1, 2], label="ours"), runs_of("b", [3, 4]))
    assert [line for line in lines if "0.123" in line] == ["ours = a:rate=0.123"]


@pytest.mark.parametrize("instances", [1, 3])
def test_no_figure_is_cut_or_folded_in_80_columns(instances, capsys):
    spec = "ag-transf1:elitism=true,mutation=swap+postprocess"
    outcomes = [result(point(19 + n, 570_000), pass_evaluations=336) for n in range(5)]
    runs = [*NSGA, *runs_of(spec, outcomes)]
    groups = [
        [replace(run, instance=named(f"P14-{n}", n)) for run in runs] for n in range(instances)
    ]
    comparison, screen = compared(*groups, known=KNOWN), io.StringIO()
    print_comparison(comparison, tables=["all"])
    print_comparison(comparison, Console(file=screen, width=80, markup=False), ["all"])
    figures = re.compile(r"\b\d{1,3}(?:,\d{3})+\b")
    assert sorted(figures.findall(screen.getvalue())) == sorted(
        figures.findall(capsys.readouterr().out)
    )
    assert "…" not in screen.getvalue()
    assert f"ag-transf1 #2 = {spec}\n" in screen.getvalue()


def test_piped_tables_keep_every_digit_and_name_and_carry_no_colour(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setenv("FORCE_COLOR", "1")
    spec = "[red]ga:" + ",".join(f"parameter{n}={n}" for n in range(12))
    print_comparison(compared(runs_of(spec, [10**24 + 1] * 2), runs_of("b", ["\x1b[2Jgone"] * 2)))
    out = capsys.readouterr().out
    assert re.search(rf"^{re.escape(spec)} +2/2 +– +1(,000){{7}},001 ", out, re.MULTILINE)
    assert "\x1b" not in out


def test_passes_and_own_scoring_show_their_evaluations(printed):
    lines = printed(
        runs_of("a+pass", [result(5, pass_evaluations=336)]),
        runs_of("a", [result(6, extra_evaluations=70)]),
    )
    assert {"a+pass 1/1 5 0 5 1 1.00 s 336 –", "a 1/1 6 0 6 1 1.00 s – 70"} <= set(lines)


def test_an_algorithm_without_evaluations_is_compared_by_time_and_its_bound_is_shown(printed):
    exact = result(
        5,
        evaluations=None,
        lower_bound=Fraction(5),
        bound_assumes=("these directions",),
        status="optimal",
    )
    lines = printed(runs_of("a", [6]), runs_of("exact", [exact], budget=Budget(seconds=60)))
    assert "exact counts no evaluations, so it is compared by time." in lines
    assert "exact on small: 5 is optimal, assuming these directions." in lines
    assert any("against time" in line for line in lines)


def test_failed_runs_rank_last_and_give_their_reasons(printed):
    lines = printed(runs_of("bad", ["crashed", "hung", "crashed"]), runs_of("good", [1, 2, 3]))
    assert [line.split()[0] for line in lines if re.match(r"\w+ \d/3 ", line)] == ["good", "bad"]
    assert lines[-2:] == [
        "bad failed on small in runs 1 and 3: crashed",
        "bad failed on small in run 2: hung",
    ]


def test_when_nothing_is_feasible_the_violated_tank_is_named(printed):
    instance, idle = (
        one_pipe(tanks=[Tank("B", "bunker", maximum=100, flow=-60)]),
        Schedule(((0,) * 6,)),
    )
    lines = printed(runs_of("a", [Solution(idle, score(instance, idle))], instance))
    assert lines[0] == "No run found a feasible schedule for one pipe."
    assert any("bunker" in line and "below" in line and "60" in line for line in lines)


def test_a_record_is_announced_with_its_scope(printed):
    records = known("fixed-directions", 1000), known("free-directions", 800, schedule=REVERSED)
    lines = printed(runs_of("a", [900, solution(700, schedule=REVERSED)]), known=records)
    assert lines[2:4] == [
        "a sets a record on small with fixed directions: 900 in run 1, where the best "
        "known is 1,000.",
        "a sets a record on small: 700 in run 2, where the best known is 800.",
    ]


@pytest.mark.parametrize(
    ("instances", "note"),
    [
        (
            5,
            "Friedman's test is left out: 2 algorithms need 6 instances for it to be significant.",
        ),  # 2 / 2⁵ > 0.05
        (6, "Friedman's test: χ² = 6.00, p = 0.014."),
    ],
)
def test_several_instances_get_ranks_and_friedmans_test_if_it_could_be_significant(
    printed, instances, note
):
    lines = printed(
        *(
            [replace(run, instance=named(f"I{n}", n)) for run in [*GA, *NSGA]]
            for n in range(instances)
        )
    )
    assert {f"nsga2 1.00 {instances} 0 0", f"ag-transf1 2.00 0 0 {instances}", note} <= set(lines)


def test_intervals_of_unequal_coverage_each_state_theirs(printed):
    lines = printed(runs_of("a", [1, 2]), runs_of("b", [3, 4, 5]))
    assert {"a 2/2 1.5 1 – 2 (50 %) 0 1.5 1 1.00 s", "b 3/3 4 3 – 5 (75 %) 0 4 1 1.00 s"} <= set(
        lines
    )


def test_of_many_pairs_only_the_leaders_are_listed(printed):
    lines = printed(*(runs_of(f"a{n}", [100 - n]) for n in range(7)))
    assert [line.split()[0] for line in lines if line.endswith("too few runs to tell")] == [
        "a6"
    ] * 6


def test_rounding_never_flatters():
    assert [gap_text(gap) for gap in (0, 2e-7, -0.25)] == ["0 %", "0.00002 %", "-25.0 %"]
    assert percent_text(0.94999) == "94.9 %"
