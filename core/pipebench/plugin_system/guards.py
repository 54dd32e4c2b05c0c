"""Wrappers that are put round plugins when they are built.

An operator's stops a wrong result there, under the operator's name, and hands it its context, so
that no algorithm needs to know of that. An algorithm's or a pass's marks which problem the
operators that it calls are working for.
"""

import inspect
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.errors import InputError, PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.plugin_system.hooks import Kind
from pipebench.search.budget import Budget
from pipebench.search.context import Context
from pipebench.search.current import context_wanted, current_problem, working_on
from pipebench.search.problem import Problem
from pipebench.search.scorers import compiled_simulator

CONTEXT = "context"
OPERATORS: dict[Kind, tuple[str, ...]] = {
    "initialisation": ("size", "chromosome", "rng"),
    "selection": ("fitness", "count", "rng"),
    "crossover": ("genes", "chromosome", "rng"),
    "mutation": ("genes", "chromosome", "rng"),
}
_ARGUMENTS: dict[Kind, tuple[str, ...]] = OPERATORS | {
    "algorithm": ("problem", "rng"),
    "pass": ("schedule", "problem", "rng"),
    "chromosome": ("instance",),
    "simulator": ("instance",),
}


class _Guard:
    def __init__(self, operator: Any, label: str) -> None:
        self.__wrapped__ = operator
        self._label = label
        self._sees = _takes_context(operator)
        self._own_problem: Problem | None = None
        if self._sees:
            context_wanted.set(True)
            if problem := current_problem():
                problem._memory.active = True

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "__wrapped__"), name)

    def _context(
        self, chromosome: Chromosome | None, size: int, given: Callable[[Problem], Lots | None]
    ) -> Context:
        instance, problem = chromosome.instance if chromosome else None, current_problem()
        if problem is None or (instance and instance.digest != problem.instance.digest):
            problem = self._problem_apart(instance)
        problem._memory.active = True
        state = problem._states.setdefault(self, {})
        return Context(problem, state, chromosome, size, lambda: given(problem))

    def _problem_apart(self, instance: Instance | None) -> Problem:
        """A problem without a limit, for a call outside a run or about another instance."""
        if instance is None:
            raise PluginError(
                f"{self._label} takes a context, so it needs a run or a `Problem` to work for"
            )
        if self._own_problem is None or self._own_problem.instance.digest != instance.digest:
            self._own_problem = Problem(instance, compiled_simulator(instance), Budget())
        return self._own_problem

    def _whole_numbers(self, result: object, shape: tuple[int, ...]) -> NDArray[Any]:
        if not isinstance(result, np.ndarray):
            raise PluginError(f"{self._label} returned {type(result).__name__}, not a NumPy array")
        if result.shape != shape:
            raise PluginError(
                f"{self._label} returned an array of shape {result.shape}, not {shape}"
            )
        if result.dtype.kind not in "iu":
            raise PluginError(
                f"{self._label} returned values of type {result.dtype}, not whole numbers"
            )
        return result

    def _genes(self, result: object, size: int, chromosome: Chromosome) -> Genes:
        low, high = chromosome.low, chromosome.high
        genes = self._whole_numbers(result, (size, len(low)))
        if not _within()(genes, low, high):
            individual, gene = np.argwhere((genes < low) | (genes > high))[0]
            raise PluginError(
                f"{self._label} returned genes out of range: gene {gene} is "
                f"{genes[individual, gene]}, but must be from {low[gene]} to {high[gene]}"
            )
        return genes.astype(np.int8, order="C", copy=not genes.flags.writeable)


class _InitialisationGuard(_Guard):
    def __call__(
        self, size: int, chromosome: Chromosome, rng: Generator, context: object = None
    ) -> Genes:
        asked = {"context": self._context(chromosome, 0, lambda _: None)} if self._sees else {}
        return self._genes(self.__wrapped__(size, chromosome, rng, **asked), size, chromosome)


class _VariationGuard(_Guard):
    def __call__(
        self, genes: Genes, chromosome: Chromosome, rng: Generator, context: object = None
    ) -> Genes:
        if not self._sees:
            return self._genes(self.__wrapped__(genes, chromosome, rng), len(genes), chromosome)
        given = genes.copy()  # it may change them before it asks
        context = self._context(chromosome, len(genes), lambda _: chromosome.decode(given))
        return self._genes(
            self.__wrapped__(genes, chromosome, rng, context=context), len(genes), chromosome
        )


class _SelectionGuard(_Guard):
    def __call__(
        self,
        fitness: NDArray[np.float64],
        count: int,
        rng: Generator,
        context: object = None,
        *,
        schedules: Callable[[], Lots] | None = None,
    ) -> NDArray[np.int64]:
        def given(problem: Problem) -> Lots | None:
            return schedules() if schedules else problem._memory.population_with(fitness)

        asked = {"context": self._context(None, len(fitness), given)} if self._sees else {}
        picked = self._whole_numbers(self.__wrapped__(fitness, count, rng, **asked), (count,))
        picked = picked.astype(np.int64, copy=False)
        # `argmin` is quicker than `min`.
        if count and (picked[picked.argmin()] < 0 or picked[picked.argmax()] >= len(fitness)):
            allowed = f"it must be from 0 to {len(fitness) - 1}"
            raise PluginError(f"{self._label} returned an index out of range: {allowed}")
        return picked


@cache
def _within() -> Callable[[NDArray[Any], Genes, Genes], bool]:
    """The compiled check of ranges, which is imported late because it imports numba."""
    from pipebench.plugin_system.ranges import within

    return within


_GUARDS: dict[Kind, type[_Guard]] = {
    "initialisation": _InitialisationGuard,
    "selection": _SelectionGuard,
    "crossover": _VariationGuard,
    "mutation": _VariationGuard,
}


@cache
def _marking_its_problem(search: Any) -> Any:
    """A subclass of an algorithm or pass, whose calls are `working_on` the problem that they get.

    Unlike a wrapper round the plugin, it leaves that the dataclass that its author wrote.
    """

    @wraps(search.__call__)
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        problems = [each for each in (*arguments, *named.values()) if isinstance(each, Problem)]
        with working_on(problems[0]) if problems else nullcontext():
            return super(subclass, self).__call__(*arguments, **named)

    members = {name: getattr(search, name) for name in ("__module__", "__qualname__", "__doc__")}
    # Pickle finds a class by its name, which is the original's.
    members["__reduce__"] = lambda self: (object.__new__, (search,), self.__getstate__())
    members |= {"__call__": call, "__slots__": ()}
    subclass: Any = type(search)(search.__name__, (search,), members)
    return subclass


def guarded(kind: Kind, name: str, plugin: Any) -> Any:
    """The plugin behind its kind's guard, if that kind has one."""
    _check_signature(kind, name, plugin)
    if kind in ("algorithm", "pass"):
        with suppress(TypeError):  # a class that is written in C cannot be exchanged
            object.__setattr__(plugin, "__class__", _marking_its_problem(plugin.__class__))
    return _GUARDS[kind](plugin, f"{kind} {name!r}") if kind in _GUARDS else plugin


def _takes_context(operator: Callable[..., Any]) -> bool:
    """Whether it names `context` besides its three arguments, which it may call what it likes."""
    signature = _signature(operator, follow_wrapped=True)
    return (
        signature is not None
        and CONTEXT in signature.parameters
        and _accepts(signature, 3, **{CONTEXT: None})
    )


def _check_signature(kind: Kind, name: str, plugin: Any) -> None:
    """Raise `InputError` for a plugin that cannot be called as its kind is."""
    if kind not in _ARGUMENTS:
        return
    arguments = _ARGUMENTS[kind]
    allowed = f"it must take ({', '.join(arguments)})"
    if not callable(plugin):
        raise InputError(f"{kind} {name!r} has no method __call__; {allowed}")
    # A decorator may supply arguments of its own.
    signature = _signature(plugin, follow_wrapped=False)
    if (
        signature is None
        or _accepts(signature, len(arguments))
        or (kind in OPERATORS and _takes_context(plugin))
    ):
        return
    if kind in OPERATORS:
        allowed += (
            f", and may add `{CONTEXT}`, which has scores, counted scoring, faults and progress"
        )
    code = getattr(type(plugin).__call__, "__code__", None)
    place = f" ({Path(code.co_filename).name}, line {code.co_firstlineno})" if code else ""
    raise InputError(
        f"{kind} {name!r}{place} takes ({', '.join(signature.parameters)}), but {allowed}"
    )


def _signature(plugin: Any, *, follow_wrapped: bool) -> inspect.Signature | None:
    try:
        return inspect.signature(
            plugin if inspect.isroutine(plugin) else plugin.__call__, follow_wrapped=follow_wrapped
        )
    except (TypeError, ValueError):  # compiled code may have none
        return None


def _accepts(signature: inspect.Signature, positional: int, **keywords: None) -> bool:
    try:
        signature.bind(*[None] * positional, **keywords)
    except TypeError:
        return False
    return True
