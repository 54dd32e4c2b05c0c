"""The hooks through which a module offers plugins. Each returns a dictionary from names to classes.

A module is found through the entry-point group `pipebench`, or given with `--plugin`. It may state
the API that it was written for as `PIPEBENCH_API = 1`.
"""

from typing import Literal, Protocol, TypeAlias

import pluggy

from pipebench.rules import PluginRule
from pipebench.search import protocols

API_VERSION = 1

hookspec = pluggy.HookspecMarker("pipebench")
hookimpl = pluggy.HookimplMarker("pipebench")

Kind: TypeAlias = Literal[
    "algorithm",
    "pass",
    "initialisation",
    "selection",
    "crossover",
    "mutation",
    "chromosome",
    "simulator",
    "instance-source",
    "format",
    "rule",
]

HOOKS: dict[Kind, str] = {
    "algorithm": "pipebench_algorithms",
    "pass": "pipebench_passes",
    "initialisation": "pipebench_initialisations",
    "selection": "pipebench_selections",
    "crossover": "pipebench_crossovers",
    "mutation": "pipebench_mutations",
    "chromosome": "pipebench_chromosomes",
    "simulator": "pipebench_simulators",
    "instance-source": "pipebench_instance_sources",
    "format": "pipebench_formats",
    "rule": "pipebench_rules",
}
FORMAT_METHODS = ("read_instance", "write_instance", "read_schedule", "write_schedule")


def usage(kind: Kind, name: str) -> str:
    """The options that put a plugin to work."""
    options = {
        "algorithm": f"--algo {name}",
        "pass": f"--algo ALGORITHM+{name}",
        "simulator": f"--simulator {name}",
        "instance-source": "--instance NAME",
        "format": f"a file named FILE.{name}",
        "rule": f'plugin_rules = ["{name}"] in an instance',
    }
    return options.get(kind, f"--algo ALGORITHM:{kind}={name}")


class Hooks(Protocol):
    """The hook specifications."""

    @hookspec
    def pipebench_algorithms(self) -> dict[str, type[protocols.Algorithm]]:
        """Searches, named first in a SPEC: `--algo NAME`."""

    @hookspec
    def pipebench_passes(self) -> dict[str, type[protocols.Pass]]:
        """Improvements of a finished schedule: `--algo X+NAME`."""

    @hookspec
    def pipebench_initialisations(self) -> dict[str, type[protocols.Initialisation]]:
        """First populations: `--algo X:initialisation=NAME`."""

    @hookspec
    def pipebench_selections(self) -> dict[str, type[protocols.Selection]]:
        """Choices of parents: `--algo X:selection=NAME`."""

    @hookspec
    def pipebench_crossovers(self) -> dict[str, type[protocols.Crossover]]:
        """Recombinations: `--algo X:crossover=NAME`."""

    @hookspec
    def pipebench_mutations(self) -> dict[str, type[protocols.Mutation]]:
        """Changes to a population: `--algo X:mutation=NAME`."""

    @hookspec
    def pipebench_chromosomes(self) -> dict[str, type[protocols.ChromosomeFactory]]:
        """Encodings: `--algo X:chromosome=NAME`."""

    @hookspec
    def pipebench_simulators(self) -> dict[str, type[protocols.SimulatorFactory]]:
        """Scorers of populations: `--simulator NAME`."""

    @hookspec
    def pipebench_instance_sources(self) -> dict[str, type[protocols.InstanceSource]]:
        """Collections of instances, whose names `--instance` takes."""

    @hookspec
    def pipebench_formats(self) -> dict[str, type]:
        """File formats, each named by its suffix, with any of four methods.

        `read_instance(path)` and `read_schedule(path, instance)` raise `InputError` for a file that
        is wrong. `write_instance(instance)` and `write_schedule(schedule, instance)` return the
        file's text or bytes, or raise `InputError` for what the format cannot hold.
        """

    @hookspec
    def pipebench_rules(self) -> dict[str, type[PluginRule]]:
        """Rules and costs, each under the key by which an instance lists it in `plugin_rules`."""
