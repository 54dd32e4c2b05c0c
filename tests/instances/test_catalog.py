from dataclasses import replace

import pytest

from pipebench import InputError, known_results, load_instance, write_instance
from pipebench.instances.catalog import find_instances, instance_names
from pipebench.plugin_system.registry import load_plugins
from tests.support.networks import one_pipe

SOURCES = """
import pipebench
from tests.support.networks import one_pipe

class Mine:
    def names(self): return ["mine", "crash"]
    def load(self, name): return one_pipe() if name == "mine" else 1 / 0
    def known_results(self, instance):
        score = pipebench.Score(1, 0, 0, 0, 0)
        idle = pipebench.Schedule([[0] * instance.periods] * len(instance.pipes))
        return [pipebench.KnownResult("fixed-directions", pipebench.Solution(idle, score))]

class Broken:
    def names(self): raise RuntimeError("no database")
    def load(self, name): ...

@pipebench.hookimpl
def pipebench_instance_sources():
    return {"mine": Mine, "broken": Broken}
"""


def names(*texts):
    return [instance.name for instance in find_instances(load_plugins(), texts)]


def test_groups_patterns_and_names_come_in_order_and_once():
    assert names("thesis") == ["P07-1", "P07-2", "P07-3", "P07-3r", "P14-1", "P14-2"]
    assert names("p14-2", "P14-?", "P07-[12]") == ["P14-2", "P14-1", "P07-1", "P07-2"]
    assert "thesis" in set(instance_names(load_plugins(), groups=True)) - set(
        instance_names(load_plugins())
    )


def test_files_by_name_and_pattern_and_a_network_for_those_that_need_one(tmp_path):
    for name in ("a.toml", "b[1].toml", "c.ini"):
        write_instance(replace(one_pipe(), name=name[0]), tmp_path / name)
    assert names(f"{tmp_path}/b[1].toml", f"{tmp_path}/*") == ["b", "a", "c"]
    network = (tmp_path / "c.txt").rename(tmp_path / "net.txt")
    assert len(find_instances(load_plugins(), ["P07-1", f"{tmp_path}/*"], network)) == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["P07-4"], "unknown instance 'P07-4'; did you mean"),
        (["thesis"], "stands for 6 instances"),
        (["Q*"], "no instance and no instance file matches"),
        (["absent.toml"], "there is no file absent.toml"),
        (["x" * 5000], "unknown instance"),
        (["P07-2", "network.txt"], "--network goes with"),
    ],
)
def test_a_mistake_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        load_instance(*arguments)


def test_known_results_belong_to_the_problem_and_not_its_name():
    instance = load_instance("P07-2")
    assert known_results(replace(instance, name="copy"))[0].best.score.fitness == 901_680
    assert known_results(replace(instance, tanks=instance.tanks[1:])) == ()


def test_a_plugin_offers_instances_and_its_faults_stay_its_own(tmp_path, capsys):
    (plugin := tmp_path / "sources.py").write_text(SOURCES)
    assert load_instance("mine", plugins=[plugin]) == one_pipe()
    assert known_results(one_pipe(), [plugin]) == ()
    warnings = capsys.readouterr().err
    assert "'broken' is skipped: RuntimeError('no database')" in warnings
    assert "wrongly scored" in warnings
