"""Trials of chromosomes, simulators and instance sources."""

import dataclasses
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.random import Generator

from pipebench.errors import InputError, PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots, check_lots
from pipebench.model.score import Scores
from pipebench.plugin_check.networks import SIZES, Network, networks, populations, schedules
from pipebench.plugin_check.trial import Trial
from pipebench.plugin_system.registry import Registry
from pipebench.plugin_system.setting import Setting
from pipebench.search.protocols import InstanceSource
from pipebench.search.scorers import VolumeScorer, compiled_simulator
from pipebench.simulation import tally
from pipebench.simulation.replay import score
from pipebench.simulation.simulator import ReferenceSimulator


def chromosome_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(instance: Instance, _: Generator) -> object:
        chromosome = setting.build(instance)(instance)
        check_ranges(chromosome)
        return [_decoded(chromosome, genes, words) for words, genes in populations(chromosome)]

    return (Trial(str(network), partial(play, network.instance)) for network in networks(model))


def check_ranges(chromosome: object) -> None:
    """Raise `PluginError` unless operators can work on the genes of this chromosome."""
    if not isinstance(chromosome, Chromosome):
        raise PluginError(f"it returned {type(chromosome).__name__}, not a pipebench.Chromosome")
    low, high = chromosome.low, chromosome.high
    if any(getattr(limit, "dtype", None) != np.int8 for limit in (low, high)):
        raise PluginError("its `low` and `high` must be arrays of int8")
    if low.ndim != 1 or low.shape != high.shape or (low > high).any():
        raise PluginError(
            "its `low` and `high` must hold one number for each gene, with `low` never above `high`"
        )
    genes = np.tile(low, (2, 1))
    lots = chromosome.lots(genes)
    if lots.shape != (2, chromosome.pipes, chromosome.periods) or not np.shares_memory(lots, genes):
        raise PluginError(
            "its `lots` must give a view of the genes, by individual, pipe and period"
        )


def _decoded(chromosome: Chromosome, genes: Genes, words: str) -> bytes:
    lots = chromosome.decode(given := genes.copy())
    if not np.array_equal(given, genes):
        raise PluginError("its `decode` changed the genes that it was given")
    if not isinstance(lots, np.ndarray) or lots.shape[:1] != genes.shape[:1]:
        raise PluginError("its `decode` must return an array with one schedule for each individual")
    try:
        if chromosome.instance.by_volume and lots.dtype.names:
            with tally.covered():
                compiled_simulator(chromosome.instance).score(lots)
        else:
            check_lots(chromosome.instance, lots)
    except InputError as error:
        raise PluginError(f"it decodes {words} to something that is no schedule: {error}") from None
    if not np.array_equal(chromosome.decode(genes[-1:].copy()), lots[-1:]):
        raise PluginError("it decodes the same individual in two ways")
    return lots.tobytes()


def simulator_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(network: Network, rng: Generator) -> object:
        simulator, reference = (
            setting.build(network.instance)(network.instance),
            ReferenceSimulator(network.instance),
        )
        # Scoring all before comparing any catches a simulator that reuses its arrays.
        batches = [schedules(network, size, rng) for size in (*SIZES, *SIZES[:-1])]
        if model == "volumes":
            batches = list(map(VolumeScorer(network.instance, reference).plans, batches[:2]))
        given = [lots.copy() for lots in batches]
        scores = [simulator.score(lots) for lots in given]
        if not all(map(np.array_equal, given, batches)):
            raise PluginError("it changed the schedules that it was given")
        for lots, found in zip(batches, scores, strict=True):
            _compare(lots, found, reference.score(lots))
        return [found.fitness.tobytes() for found in scores]

    return (Trial(str(network), partial(play, network), None) for network in networks(model))


def _compare(lots: Lots, found: object, expected: Scores) -> None:
    if not isinstance(found, Scores):
        raise PluginError(f"its `score` returned {type(found).__name__}, not pipebench.Scores")
    figures = [field.name for field in dataclasses.fields(Scores)]
    for figure in reversed(figures):  # the fitness follows from the rest
        ours, theirs = getattr(expected, figure), getattr(found, figure)
        if not isinstance(theirs, np.ndarray) or theirs.shape != ours.shape:
            raise PluginError(f"its `{figure}` must be an array with one number for each schedule")
        wrong = ~np.isclose(theirs, ours, rtol=1e-9, atol=0)
        if lots.dtype.names and figure in ("breaches", "fitness"):  # a lasting fault counts freely
            wrong &= (expected.breaches == 0) | (found.breaches == 0)
        if wrong.any():
            at = int(wrong.argmax())
            raise PluginError(
                f"it gives {figure} {theirs[at]} and the reference {ours[at]} "
                f"for {lots[at].tolist()}"
            )


def source_trials(setting: Setting, registry: Registry, model: str) -> Iterator[Trial]:
    def play(_: Generator) -> object:
        source = setting.build()
        names = source.names()
        if isinstance(names, str | Iterator) or not all(
            isinstance(name, str) and name for name in names
        ):
            raise PluginError("its `names` must return a list of names")
        if len({name.casefold() for name in names}) < len(names):
            raise PluginError("it offers the same name twice")
        for group, members in getattr(source, "groups", dict)().items():
            if strangers := [name for name in members if name not in names]:
                raise PluginError(
                    f"its group {group!r} holds {strangers[0]!r}, which is not among its names"
                )
        return [_loaded(source, name) for name in names]

    yield Trial("its own instances", play, None)


def _loaded(source: InstanceSource, name: str) -> str:
    instance = source.load(name)
    if not isinstance(instance, Instance):
        raise PluginError(
            f"its `load` returned {type(instance).__name__} for {name!r}, not a pipebench.Instance"
        )
    for known in getattr(source, "known_results", lambda _: ())(instance):
        for solution in (known.best, *known.front):
            if not solution.score.feasible or score(instance, solution.schedule) != solution.score:
                raise PluginError(
                    f"a known result for {name!r} is infeasible, "
                    "or has not the score that it states"
                )
    return instance.digest
