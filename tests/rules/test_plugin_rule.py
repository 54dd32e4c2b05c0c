from dataclasses import dataclass
from fractions import Fraction

import pytest

from pipebench import InputError, PluginError, Schedule, score
from pipebench.rules import PluginRule
from tests.support.networks import one_pipe

ONE_LOT = Schedule([[1, 0, 0, 0, 0, 0]])


def rule_that_finds(findings, hard=True):
    return dataclass(frozen=True)(
        type("MyRule", (PluginRule,), {"findings": findings, "hard": hard})
    )()


def test_breaches_and_charges_enter_the_score():
    breach = rule_that_finds(lambda rule, _: [rule.breach(0, "no", pipe="P")])
    charge = rule_that_finds(lambda rule, _: [rule.charge("P", 0.1)], hard=False)
    assert score(one_pipe(breach, charge), ONE_LOT).fitness == 100 + 10**10 + Fraction(1, 10)


@pytest.mark.parametrize(
    ("findings", "cause"),
    [
        (lambda rule, _: ["too soon"], "yields a str"),
        (lambda rule, _: [rule.charge("P", 1)], "must set hard = False"),
        (lambda rule, _: [rule.breach(6, "late")], "periods run from 0 to 5"),
        (lambda rule, _: [rule.breach(0, "where", area="Z")], "at 'Z'"),
        (lambda rule, replay: replay.score, "asks for the score"),
        (lambda rule, _: 1 / 0, "failed: ZeroDivisionError"),
    ],
)
def test_a_rule_that_breaks_its_contract_is_named(findings, cause):
    with pytest.raises(PluginError, match=f"rule 'my_rule' .*{cause}"):
        score(one_pipe(rule_that_finds(findings)), ONE_LOT)


def test_plain_fields_are_exact_numbers_and_checked_names():
    @dataclass(frozen=True)
    class Settling(PluginRule):
        hours: float
        from_area: str | None = None

    assert Settling(0.1).hours == Fraction(1, 10)
    with pytest.raises(InputError, match="unknown area 'Z'"):
        one_pipe(Settling(8, "Z"))


def test_a_field_may_not_hide_a_method():
    with pytest.raises(PluginError, match="a field named 'count'"):
        type("Few", (PluginRule,), {"__annotations__": {"count": int}})
