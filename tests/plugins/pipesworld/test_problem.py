import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipebench
from pipebench.rules import Incompatible
from pipebench_pipesworld.mapping import instance_of
from pipebench_pipesworld.problem import read_problem
from tests.support.pipesworld import LINE, problem_text

TEXT = problem_text(**LINE)


def loaded(tmp_path, text, parameters="", encoding="utf-8"):
    (path := tmp_path / "line.PDDL").write_text(text, encoding=encoding)
    return pipebench.load_instance(f"{path}{parameters}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_batch_of_the_goal_is_a_product_and_the_others_merge(tmp_path, encoding):
    instance = loaded(tmp_path, TEXT.upper().replace("\n", "\r\n"), encoding=encoding)
    assert instance.products == ("lco", "x gasoleo")
    assert [pipe.linefill for pipe in instance.pipes] == [("x gasoleo", "lco"), ("lco",)]
    assert {tank.label: tank.opening for tank in instance.tanks if tank.opening} == {"lco at a": 2}
    assert [(tank.label, tank.daily_flows[-1]) for tank in instance.tanks if tank.daily_flows] == [
        ("x gasoleo at c", -1)
    ]


def test_the_horizon_is_a_parameter(tmp_path):
    assert loaded(tmp_path, TEXT, ":periods=7").periods == 7
    assert pipebench.load_instance(f"{tmp_path}/*.PDDL:periods=9").periods == 9
    with pytest.raises(pipebench.InputError, match="unknown parameter 'period'"):
        loaded(tmp_path, TEXT, ":period=7")


def test_kinds_that_may_not_touch_are_incompatible_even_with_themselves(tmp_path):
    apart = loaded(tmp_path, problem_text(**LINE, apart=("lco", "gasoleo")))
    assert [rule.pair for rule in apart.rules_of(Incompatible)] == [{"lco", "x gasoleo"}]
    assert len(loaded(tmp_path, problem_text(**LINE, apart=("lco",))).rules_of(Incompatible)) == 6


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("pipesworld_strips", "blocks", "its domain is 'blocks'"),
        ("(problem small)", "(domain pipesworld_strips)", "give one of its problems"),
        ("- pipe", "- pipe t1 - tank-slot", "Pipesworld with tankage"),
        ("(normal AB)", "(normal AB) (= (speed AB) 1)", "the temporal variant"),
        ("(normal AB)", "(normal AB) (at 6 (not (deliverable x)))", "with deadlines"),
        ("(normal AB)", "", "whose moves are not split"),
        ("(:goal", "(:metric minimize (total-cost)) (:goal", "has no :metric"),
        ("(on u A)", "(on u Z)", "line 18: (on u z) must name declared objects"),
        (
            "(on u A)",
            "(on u A) (on y B)",
            "y must be in one area or pipe, but the problem gives ab, b",
        ),
        ("(follow y x)", "", "one batch must follow x in ab"),
        ("(may-interface lco gasoleo)", "", "not the other way round"),
        ("(on x C)", "(first x BC)", "a goal puts batches in areas"),
        ("(on x C)", "(not (on x C))", "is not a fact"),
        ("(on x C)", "(on x C", "line 1: a bracket that opens here is not closed"),
    ],
)
def test_what_is_not_a_plain_problem_is_refused_by_name(tmp_path, old, new, cause):
    with pytest.raises(pipebench.InputError, match=rf"line\.PDDL.*{re.escape(cause)}"):
        loaded(tmp_path, TEXT.replace(old, new))


@given(
    st.integers(0, len(TEXT)),
    st.integers(0, 30),
    st.sampled_from(["", "(", ")", "()", " - ", "(and)", " A "]),
)
def test_a_mangled_file_is_read_or_refused_in_words(at, length, put):
    try:
        instance = instance_of(read_problem(TEXT[:at] + put + TEXT[at + length :]), "mangled", 4)
    except pipebench.InputError:
        return
    assert (
        sum(tank.opening for tank in instance.tanks)
        + sum(len(pipe.linefill) for pipe in instance.pipes)
        == 5
    )
