from dataclasses import replace

import pytest

import pipebench
from pipebench.instances.features import features_of
from pipebench_instances import Bundled

GROUPS = Bundled().groups()


@pytest.mark.parametrize("group", ["train", "test", "train-volumes", "test-volumes"])
def test_tightness_varies_on_one_network_by_the_room_in_its_tanks_alone(group):
    networks = [name.removesuffix("-tight") for name in GROUPS[group] if name.endswith("-tight")]
    assert len(GROUPS[group]) == 3 * len(networks) >= 9
    for network in networks:
        three = [Bundled().load(f"{network}-{word}") for word in ("loose", "snug", "tight")]
        assert len({replace(each, tanks=()).digest for each in three}) == 1
        assert len({tuple(tank.flow for tank in each.tanks) for each in three}) == 1
        loose, snug, tight = map(features_of, three)
        assert 0 < loose.tightness < snug.tightness < tight.tightness
        assert {each.by_volume for each in three} == {group.endswith("volumes")}
        twin = network.replace("train", "test")
        assert group.startswith("test") or Bundled().load(f"{twin}-tight").pipes != three[2].pipes


@pytest.mark.parametrize("name", ["train-08x084-tight", "test-20x042-tight"])
def test_a_record_of_a_tight_instance_is_feasible_on_its_loose_one(name):
    known = pipebench.known_results(Bundled().load(name))
    loose = Bundled().load(name.replace("tight", "loose"))
    assert known
    assert all(pipebench.score(loose, each.best.schedule).feasible for each in known)
