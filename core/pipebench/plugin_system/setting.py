"""Plugins as the registry holds them, and with every parameter resolved."""

import inspect
import os
import sysconfig
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, get_args

from pipebench.errors import InputError, PluginError
from pipebench.model.instance import Instance, Model
from pipebench.plugin_system.guards import guarded
from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.parameters import Parameter, Value, parameters_of, spell

_LIBRARIES = (
    str(Path(__file__).parents[1]),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
)

_ENCODINGS = ("periods", "batches")


def _among(known: tuple[str, ...], declared: object) -> tuple[str, ...]:
    """The names that a class declares, or none: a released plugin may mean something else by it."""
    names = tuple(declared) if isinstance(declared, tuple | list) else (declared,)
    return names if all(isinstance(name, str) and name in known for name in names) else ()


def explain(error: BaseException) -> str:
    """An exception in one line, with its place."""
    if isinstance(error, PluginError):
        return str(error)
    place = "" if isinstance(error, SyntaxError) else f" ({place_of(error)})"
    only_compiled = (
        isinstance(error, NotImplementedError) and os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"
    )
    hint = (
        "; if it is there for compiled code only, unset NUMBA_DISABLE_JIT" if only_compiled else ""
    )
    return " ".join(f"{type(error).__name__}: {error}".removesuffix(": ").split()) + place + hint


def place_of(error: BaseException) -> str:
    """The last line on an exception's way that is the author's, and no library's."""
    frames = [
        (Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__)
    ]
    frames = [(path, line) for path, line in frames if path.is_absolute()] or frames
    path, line = (
        [each for each in frames if not any(map(each[0].is_relative_to, _LIBRARIES))] or frames
    )[-1]
    return f"{path.name}, line {line}"


@dataclass(frozen=True)
class Origin:
    """Where a plugin comes from: a distribution, a `file` with its `text`, or a lone class."""

    name: str
    version: str | None
    module: str
    file: Path | None = None
    text: bytes = field(default=b"", repr=False)

    def __str__(self) -> str:
        return f"{self.name} {self.version}" if self.version else self.name

    @property
    def package(self) -> str:
        return self.module.partition(".")[0]

    @property
    def built_in(self) -> bool:
        return self.name == "pipebench" and self.version is not None


@dataclass(frozen=True)
class Entry:
    """One registered plugin."""

    kind: Kind
    name: str
    plugin_class: type
    origin: Origin

    @property
    def summary(self) -> str:
        """The first paragraph of its docstring."""
        doc = inspect.cleandoc(self.plugin_class.__doc__ or "")
        made_up_by_dataclass = doc.startswith(f"{self.plugin_class.__name__}(")
        return "" if made_up_by_dataclass else " ".join(doc.split("\n\n")[0].split())

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (
            () if self.kind == "rule" else parameters_of(self.plugin_class)
        )  # a rule's fields are columns

    @property
    def models(self) -> tuple[str, ...]:
        """The models that it works on: those that its class declares, or else a safe guess.

        A problem decodes lots into orders, so whatever scores through one works on both. A
        simulator, and an algorithm that counts no evaluations, has its own idea of the model.
        """
        plugin, known = self.plugin_class, get_args(Model)
        if self.declared_models:
            return self.declared_models
        scores_itself = self.kind == "simulator" or not getattr(plugin, "counts_evaluations", True)
        return ("lots",) if scores_itself else known

    @property
    def declared_models(self) -> tuple[str, ...]:
        plugin, known = self.plugin_class, get_args(Model)
        return (
            _among(known, getattr(plugin, "models", None))
            or _among(known, getattr(plugin, "solves", None))
            or (("volumes",) if self.encodings == ("batches",) else ())
        )

    @property
    def encodings(self) -> tuple[str, ...]:
        """The genes that a chromosome has, or that another plugin can work on."""
        reads_genes = self.kind in ("chromosome", "initialisation", "crossover", "mutation")
        declared = _among(_ENCODINGS, getattr(self.plugin_class, "encodings", None))
        return declared or (("periods",) if reads_genes else _ENCODINGS)

    @property
    def missing(self) -> list[str]:
        """What to `pip install` before it can run."""
        return [
            package
            for module, package in self.requires.items()
            if find_spec(module.partition(".")[0]) is None
        ]

    @property
    def requires(self) -> Mapping[str, str]:
        """From the modules that it needs to the names to install."""
        return getattr(self.plugin_class, "requires", {})

    def import_required(self) -> None:
        """A library may take seconds to import, which must not be on a run's clock."""
        for module in self.requires:
            try:
                import_module(module)
            except Exception as error:
                raise PluginError(
                    f"{self.kind} {self.name!r} cannot import {module}: {explain(error)}"
                ) from error


@dataclass(frozen=True)
class Setting:
    """A plugin with a value for each of its parameters."""

    entry: Entry
    values: Mapping[str, "Value | Setting"]

    def __str__(self) -> str:
        """The full SPEC, which is the same however the parameters were spelt or ordered."""
        values = ",".join(f"{key}={spell(value)}" for key, value in self.flat().items())
        return f"{self.entry.name}:{values}" if values else self.entry.name

    def flat(self) -> dict[str, Value]:
        """Every parameter under its dotted key, in order."""
        flat: dict[str, Value] = {}
        for key, value in sorted(self.values.items()):
            if isinstance(value, Setting):
                flat |= {key: value.entry.name} | {
                    f"{key}.{inner}": each for inner, each in value.flat().items()
                }
            else:
                flat[key] = value
        return flat

    def walk(self) -> Iterator["Setting"]:
        """This setting and all those within it."""
        yield self
        for value in self.values.values():
            if isinstance(value, Setting):
                yield from value.walk()

    @property
    def models(self) -> list[str]:
        """The models that this plugin and all within it work on."""
        entries = [setting.entry for setting in self.walk()]
        return [model for model in get_args(Model) if all(model in e.models for e in entries)]

    def misfit(self) -> tuple[Entry, Entry] | None:
        """This plugin or one within it, if it cannot work on the chromosome; and the chromosome."""
        inner = [value for value in self.values.values() if isinstance(value, Setting)]
        genes = [each.entry for each in inner if each.entry.kind == "chromosome"]
        misfits = (
            (setting.entry, genes[0])
            for setting in (self.walk() if len(genes) == 1 else ())
            if genes[0].encodings[0] not in setting.entry.encodings
        )
        return next(misfits, None)

    def check_suits(self, instance: Instance) -> None:
        """Raise `InputError` if this plugin, or one within it, cannot work on the instance."""
        for entry in (setting.entry for setting in self.walk()):
            if instance.model not in entry.models:
                raise InputError(
                    f"{entry.kind} {entry.name!r} works only on the model {entry.models[0]!r}, "
                    f"and {instance.name} has the model {instance.model!r}"
                )

    def build(self, warm_up_for: Instance | None = None) -> Any:
        """Make the plugin and those within it. Given an instance, also warm each up for it."""
        if warm_up_for is not None:
            self.check_suits(warm_up_for)
        if missing := self.entry.missing:
            raise InputError(
                f"{self.entry.kind} {self.entry.name!r} needs: pip install {' '.join(missing)}"
            )
        values = {
            key: v.build(warm_up_for) if isinstance(v, Setting) else v
            for key, v in self.values.items()
        }
        try:
            plugin = self.entry.plugin_class(**values)
        except ValueError as error:
            raise InputError(f"{self.entry.name}: {error}") from None
        except Exception as error:
            raise PluginError(
                f"{self.entry.kind} {self.entry.name!r} cannot be made: {explain(error)}"
            ) from error
        if warm_up_for is not None:
            self.entry.import_required()
            if hasattr(plugin, "warm_up"):
                plugin.warm_up(warm_up_for)
        return guarded(self.entry.kind, self.entry.name, plugin)


@dataclass(frozen=True)
class Recipe:
    """An algorithm and its passes. `spec` is the text as typed, and `str()` its one full form."""

    spec: str
    algorithm: Setting
    passes: tuple[Setting, ...]

    def __str__(self) -> str:
        return "+".join(map(str, (self.algorithm, *self.passes)))

    def walk(self) -> Iterator[Setting]:
        for setting in (self.algorithm, *self.passes):
            yield from setting.walk()
