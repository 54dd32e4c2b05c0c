from dataclasses import dataclass, replace
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from pipebench import CompiledSimulator, PluginError, ReferenceSimulator, Schedule
from pipebench.rules import Check, PluginRule
from tests.support.networks import generators, one_pipe, random_instance, random_lots


@dataclass(frozen=True)
class Toll(PluginRule):
    hard = False

    amount: float

    def findings(self, replay):
        for lots in replay.transfers:
            yield from (
                self.charge(lot.target, self.amount) for lot in lots if lot.delivered != lot.product
            )


@dataclass(frozen=True)
class NeverBackward(PluginRule):
    pipe: str

    def findings(self, replay):
        lots = replay.transfers[replay.instance.pipe_index(self.pipe)]
        return [
            self.breach(lot.period, "it runs backward", pipe=self.pipe)
            for lot in lots
            if lot.backward
        ]


@dataclass(frozen=True)
class CompiledNeverBackward(NeverBackward):
    beyond: int = 0

    def checks(self, instance):
        yield Check(
            [instance.pipe_index(self.pipe) + self.beyond], pipes=[instance.pipe_index(self.pipe)]
        )

    @staticmethod
    def count(numbers, trace):
        breaches = 0
        for lot in trace.delivered[int(numbers[0])]:
            breaches += lot < 0
        return breaches


@settings(max_examples=20)
@given(generators)
def test_the_kernel_counts_plain_and_compiled_rules_as_the_replay_does(rng):
    instance = random_instance(rng, with_rules=True, scales=[1])
    rows = Toll(2.5), NeverBackward("pipe 0"), CompiledNeverBackward(instance.pipes[-1].name)
    instance = replace(instance, rules=[*instance.rules, *rows])
    lots = random_lots(rng, instance, int(rng.integers(1, 40)), turning=True)
    fast, plain = CompiledSimulator(instance).score(lots), ReferenceSimulator(instance).score(lots)
    assert fast.breaches.tolist() == plain.breaches.tolist()
    assert fast.fitness == pytest.approx(plain.fitness, rel=1e-12)


def scored(rule):
    return CompiledSimulator(one_pipe(rule)).score(
        Schedule([[2] * 6]).to_array()[None].repeat(2, axis=0)
    )


def test_a_plain_rule_s_error_passes_through_compiled_code():
    with pytest.raises(PluginError, match="rule 'toll' charges -1; a charge is never negative"):
        scored(Toll(-1))


def test_a_compiled_count_cannot_read_past_the_trace():
    with pytest.raises(IndexError):
        scored(CompiledNeverBackward("P", beyond=1))


@dataclass(frozen=True)
class NoneBackward(PluginRule):
    """One check for the whole network, which reads the last period by its number."""

    def findings(self, replay):
        for pipe in replay.instance.pipes:
            yield from NeverBackward(pipe.name).findings(replay)

    def checks(self, instance):
        yield Check([instance.periods])

    @staticmethod
    def count(numbers, trace):
        breaches = 0
        for pipe in range(len(trace.pumped)):
            for period in range(int(numbers[0])):
                breaches += trace.pumped[pipe, period] < 0
        return breaches


@settings(max_examples=20)
@given(generators)
def test_a_compiled_count_finds_the_breaching_pipes_without_a_replay(rng):
    plain = random_instance(rng, scales=[1])
    lots = random_lots(rng, plain, 3, turning=True)
    for rule in (CompiledNeverBackward(plain.pipes[-1].name), NoneBackward()):
        faults = CompiledSimulator(replace(plain, rules=[rule])).faults(lots)
        with patch("pipebench.simulation.breaches.replay", side_effect=AssertionError):
            found = faults.breaching_pipes
        replayed = faults.breaches.any(axis=2)
        assert (found >= replayed).all()  # a shared check blames all that pump at the time
        assert found.any(axis=1).tolist() == replayed.any(axis=1).tolist()
        assert isinstance(rule, NoneBackward) or found.tolist() == replayed.tolist()
