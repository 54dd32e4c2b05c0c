import random

import numpy as np
import pytest

from pipebench import InputError, PluginError, check_plugin, rules, score
from pipebench.plugin_check import searches, trial
from pipebench.plugin_check.api import examine_entry
from pipebench.plugin_check.networks import networks, thesis_sized
from pipebench.plugin_system.registry import load_plugins
from tests.support.plugins import source, write

BUILT_IN = [entry for entry in load_plugins().entries() if entry.origin.built_in]


@pytest.mark.parametrize("entry", BUILT_IN, ids=lambda entry: f"{entry.kind} {entry.name}")
def test_every_built_in_plugin_passes(entry):
    finding = examine_entry(entry, load_plugins())
    assert (finding.failures, finding.skipped) == ((), False)


def test_every_built_in_plugin_loads():
    assert [fault for origin, fault in load_plugins().faults.items() if origin.built_in] == []


def test_the_networks_have_the_schedules_that_they_claim_and_every_rule():
    for network in (*networks(), *networks("volumes"), thesis_sized()):
        assert network.feasible is None or score(network.instance, network.feasible).feasible, (
            network
        )
    assert {type(rule) for network in networks() for rule in network.instance.rules} == {
        rule for rule in rules.RULES if "lots" in rule._models
    }


def chromosome(members):
    return source(
        "chromosome",
        "return Own(instance)",
        before=f"class Own(pipebench.Chromosome):\n    {members}",
    )


def widened(change):
    return chromosome(f"def __init__(self, instance): super().__init__(instance); {change}")


def simulator(returned, first="pass"):
    own = f"""
        class Own(pipebench.CompiledSimulator):
            def score(self, lots):
                right = super().score(lots)
                {first}
                return {returned}
    """
    return source("simulator", "return Own(instance)", before=own)


def instance_source(names="['x']", load="networks()[0].instance", more=""):
    methods = f"def names(self): return {names}\ndef load(self, name): return {load}\n{more}"
    return source(
        "instance-source", methods, before="from pipebench.plugin_check.networks import networks"
    )


ZEROS = "np.zeros((1, *problem.instance.shape), np.int8)"
IDLE = f"pipebench.Schedule.from_array({ZEROS}[0])"
FLIP = "chromosome.lots(genes)[:, 0, 0] = {}.integers(2, size=len(genes)); return genes"

FAULTY = {
    "shape": (source("mutation", "return genes[:, 1:]"), "returned an array of shape"),
    "type": (source("mutation", "return genes * 1.0"), "float64, not whole numbers"),
    "range": (source("mutation", "return genes + 1"), "genes out of range"),
    "no return": (source("mutation", "pass"), "returned NoneType"),
    "five products": (
        source("initialisation", "return rng.integers(6, size=(size, len(chromosome.low)))"),
        "range",
    ),
    "direction genes": (source("mutation", "return genes * 0"), "pipe-directions.*out of range"),
    "turning pipes": (
        source("mutation", "return np.where(genes < 0, genes - 1, genes)"),
        "period-directions",
    ),
    "one period": (
        source("mutation", "rng.integers(chromosome.periods - 1); return genes"),
        r"one period.*it raised ValueError.*mine.py, line \d+",
    ),
    "odd pool": (
        source("crossover", "return genes[: len(genes) // 2 * 2]"),
        r"population of 151.*shape \(150",
    ),
    "exit": (source("mutation", "raise SystemExit"), "it raised SystemExit"),
    "unseeded": (
        source("mutation", FLIP.format("np.random.default_rng()")),
        "same seed gave two results",
    ),
    "shared state": (
        source("mutation", FLIP.format("OWN"), before="OWN = np.random.default_rng(0)"),
        "same seed gave two results",
    ),
    "global numpy": (source("mutation", "np.random.rand(); return genes"), "global random state"),
    "global seeding": (
        source("mutation", "np.random.seed(0); return genes"),
        "global random state",
    ),
    "global python": (source("crossover", "random.random(); return genes"), "global random state"),
    "index": (source("selection", "return np.full(count, len(fitness))"), "index out of range"),
    "count": (source("selection", "return np.arange(len(fitness))"), "shape"),
    "sorts fitness": (
        source("selection", "fitness.sort(); return np.zeros(count, int)"),
        "changed the `fitness`",
    ),
    "default": (
        source("mutation", fields="rate: float = pipebench.parameter(2, maximum=1)"),
        "'rate', the default must be at most 1",
    ),
    "tuning range": (
        source("mutation", fields="rate: float = pipebench.parameter(1, maximum=1, tune=(0, 5))"),
        "tuning range must be at most 1",
    ),
    "unbuildable": (
        source("mutation", fields="def __post_init__(self): 1 / 0"),
        "ZeroDivisionError",
    ),
    "declines all": (
        source("mutation", "raise pipebench.InputError('no')"),
        "declines every network",
    ),
    "overdraws": (
        source("algorithm", f"problem.report(10**6, {ZEROS}[0])"),
        "reported 1,000,000 evaluations",
    ),
    "own simulator": (
        source(
            "algorithm",
            f"pipebench.CompiledSimulator(problem.instance).score({ZEROS}.repeat(5000, 0)); "
            f"return {IDLE}",
        ),
        "it scored 5,0.. schedules",
    ),
    "own replays": (
        source(
            "algorithm",
            f"[pipebench.score(problem.instance, {IDLE}) for _ in range(110)]; return {IDLE}",
        ),
        "one evaluation, it scored",
    ),
    "no result": (source("algorithm", "pass"), "returned no schedule"),
    "unseeded search": (
        source(
            "algorithm",
            f"return pipebench.Schedule(np.random.default_rng()"
            f".integers(2, size={ZEROS}.shape[1:]))",
        ),
        "same seed gave two results",
    ),
    "false bound": (
        source("algorithm", f"return pipebench.Outcome({IDLE}, lower_bound=10**15)"),
        "no fitness is below",
    ),
    "false proof": (
        source("algorithm", "return pipebench.Outcome(status='infeasible')"),
        "there is a feasible",
    ),
    "worse": (
        source("pass", f"return {IDLE}"),
        "made a schedule worse: a feasible one .* an infeasible one",
    ),
    "fitness alone": (
        source(
            "pass",
            f"return min(schedule, {IDLE}, "
            "key=lambda s: pipebench.score(problem.instance, s).fitness)",
        ),
        "cheap violation.*made a schedule worse",
    ),
    "array for a schedule": (
        source("pass", "return schedule.to_array()"),
        "returned ndarray, not a Schedule",
    ),
    "misfit": (source("pass", "return pipebench.Schedule([[0]])"), "does not fit"),
    "no chromosome": (source("chromosome", "return instance"), "not a pipebench.Chromosome"),
    "wide limits": (widened("self.high = self.high.astype(int)"), "arrays of int8"),
    "crossed limits": (widened("self.low += 100"), "never above"),
    "one-way pipes": (widened("self.low = -self.high"), "the pipe is not reversible"),
    "copied lots": (
        chromosome("def lots(self, genes): return super().lots(genes).copy()"),
        "must give a view",
    ),
    "repairs": (
        chromosome("def decode(self, genes): genes[:] = 0; return self.lots(genes)"),
        "changed the genes",
    ),
    "mixes": (chromosome("def decode(self, genes): return self.lots(genes)[::-1]"), "in two ways"),
    "drops": (
        chromosome("def decode(self, genes): return self.lots(genes)[:1]"),
        "one schedule for each",
    ),
    "stops": (
        simulator("replace(right, stops=right.stops + 1)"),
        "gives stops 4 and the reference 3",
    ),
    "no rules": (simulator("replace(right, breaches=right.breaches * 0)"), "gives breaches 0"),
    "rounding": (
        simulator("replace(right, violation=right.violation + 1e-12)"),
        "violation 1e-12 and the reference 0",
    ),
    "single precision": (
        simulator("replace(right, fitness=right.fitness.astype('f4'))"),
        "gives fitness",
    ),
    "no scores": (simulator("right.fitness"), "not pipebench.Scores"),
    "lists": (simulator("replace(right, volume=list(right.volume))"), "`volume` must be an array"),
    "overwrites": (simulator("right", "lots[:] = 0"), "changed the schedules"),
    "names as text": (instance_source("'xy'"), "must return a list of names"),
    "name twice": (instance_source("['x', 'X']"), "same name twice"),
    "no instance": (instance_source(load="name"), "not a pipebench.Instance"),
    "stray member": (instance_source(more="def groups(self): return {'all': ['y']}"), "holds 'y'"),
    "changing instance": (
        instance_source(
            load="replace(networks()[0].instance, "
            "period_hours=np.random.default_rng().random() + 1)"
        ),
        "same seed gave two results",
    ),
    "false record": (
        instance_source(
            more="def known_results(self, instance):\n"
            "    best = networks()[0].feasible; "
            "score = replace(pipebench.score(instance, best), fitness=1)\n"
            "    return [pipebench.KnownResult('published', pipebench.Solution(best, score))]"
        ),
        "has not the score that it states",
    ),
}


@pytest.mark.parametrize(("text", "sentence"), FAULTY.values(), ids=FAULTY)
def test_a_faulty_plugin_fails_in_a_sentence(tmp_path, text, sentence):
    with pytest.raises(PluginError, match=sentence) as raised:
        check_plugin("mine", [write(tmp_path, text)])
    lines = str(raised.value).splitlines()
    assert len(lines) <= 3
    assert all("'mine' fails. " in line and line.endswith(".") for line in lines)


def finding_of(tmp_path, text):
    registry = load_plugins([write(tmp_path, text)])
    return examine_entry(
        next(entry for entry in registry.entries() if entry.name == "mine"), registry
    )


@pytest.mark.parametrize("module", ["np.random", "random"])
def test_a_global_generator_may_be_seeded_from_rng_but_not_with_a_constant(tmp_path, module):
    def seeding(seed):
        pick = (
            f"{module}.seed({seed}); return np.full(count, int({module}.random() * len(fitness)))"
        )
        return finding_of(tmp_path, source("selection", pick)).failures

    assert seeding("int(rng.integers(2**32))") == ()
    assert "the same seed in every run" in seeding(7)[0]


def test_compiled_code_may_seed_numbas_own_generator(tmp_path):
    draw = "@pipebench.compiled\ndef draw(seed): np.random.seed(seed); return np.random.random()"
    pick = "return np.full(count, int(draw(rng.integers(2**32)) * len(fitness)))"
    assert finding_of(tmp_path, source("selection", pick, before=draw)).failures == ()


def test_a_search_may_take_a_second_product_for_granted_but_not_a_third(tmp_path):
    second, third = (
        finding_of(tmp_path, source("algorithm", f"problem.evaluate({ZEROS} + {n})"))
        for n in (2, 3)
    )
    assert (second.failures, "takes a second product for granted" in second.notes[0]) == ((), True)
    assert "there is no product 3" in third.failures[0]


def test_scoring_beside_the_context_is_pointed_out_and_scoring_through_it_is_not(tmp_path):
    own = (
        "pipebench.CompiledSimulator(chromosome.instance).score(chromosome.decode(genes)); "
        "return genes"
    )
    finding = finding_of(tmp_path, source("mutation", own))
    assert (finding.failures, len(finding.notes)) == ((), 2)
    assert "it scored 151 schedules on its own" in finding.notes[0]
    assert finding.notes[1].startswith("It does not work by volume.")
    for kind, body in {
        "mutation": "context.scores(); context.faults(genes); return genes",
        "selection": "return np.full(count, context.scores().violation.argmin())",
    }.items():
        finding = finding_of(tmp_path, source(kind, body, more=", context"))
        assert (finding.failures, finding.notes, finding.cost is None) == ((), (), False)


def test_a_search_that_ignores_its_time_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(searches, "SECONDS", 0.001)
    monkeypatch.setattr(searches, "GRACE_SECONDS", 0.001)
    text = source(
        "algorithm", f"time.sleep(0.01); return {IDLE}", fields="counts_evaluations = False"
    )
    with pytest.raises(PluginError, match="must end when `problem"):
        check_plugin("mine", [write(tmp_path, text)])


def test_a_search_that_swallows_the_end_of_its_budget_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "PATIENCE_SECONDS", 0.2)
    text = source(
        "algorithm", f"while True:\n    try: problem.evaluate({ZEROS})\n    except Exception: pass"
    )
    with pytest.raises(PluginError, match="still running after"):
        check_plugin("mine", [write(tmp_path, text)])


def test_a_fault_on_the_larger_network_alone_is_a_failure_too(tmp_path):
    with pytest.raises(PluginError, match=r"8 pipes.*AssertionError"):
        check_plugin(
            "mine",
            [write(tmp_path, source("mutation", "assert chromosome.pipes < 8; return genes"))],
        )


def test_parameters_are_checked_as_given_and_the_callers_random_state_is_kept(tmp_path):
    path = write(tmp_path, source("mutation", "return genes + self.step", fields="step: int = 0"))
    before = np.random.get_state()[1].tolist(), random.getstate()
    check_plugin("mine", [path])
    assert (np.random.get_state()[1].tolist(), random.getstate()) == before
    with pytest.raises(PluginError, match="out of range"):
        check_plugin("mine:step=1", [path])
    with pytest.raises(InputError, match="did you mean 'step'"):
        check_plugin("mine:stp=1", [path])


def test_a_file_cannot_pass_on_the_merits_of_the_built_in_whose_name_it_wants(tmp_path):
    with pytest.raises(PluginError, match="'swap' is taken"):
        check_plugin("swap", [write(tmp_path, source("mutation", name="swap"))])
