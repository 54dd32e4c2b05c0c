"""Finds plugin modules, and reads what each offers.

pluggy's own loader is not used, since it would let one broken plugin stop all.
"""

import dataclasses
import hashlib
import inspect
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import pluggy

from pipebench.errors import PluginError, unknown
from pipebench.formats.instances.layout import SETTINGS, TABLES
from pipebench.formats.mistakes import warn
from pipebench.formats.text import fold_key
from pipebench.model.record import columns
from pipebench.plugin_system.hooks import API_VERSION, FORMAT_METHODS, HOOKS, Hooks, Kind
from pipebench.plugin_system.parameters import parameters_of
from pipebench.plugin_system.setting import Entry, Origin, explain
from pipebench.rules import PluginRule

_NAME = re.compile(r"[^\W_][\w.-]*")
_HOOK_DEFINITION = re.compile(rb"^def (pipebench_\w+)", re.MULTILINE)
_BY_FIRST_ARGUMENT: dict[str, list[Kind]] = {
    "problem": ["algorithm"],
    "schedule": ["pass"],
    "size": ["initialisation"],
    "fitness": ["selection"],
    "genes": ["crossover", "mutation"],
    "instance": ["chromosome", "simulator"],
}


def installed() -> Iterator[tuple[Origin, Callable[[], object]]]:
    """Each entry point and its loader. Ours come first, so that their names cannot be taken."""
    found = [
        (Origin(point.dist.name, point.dist.version, point.module), point.load)
        for point in entry_points(group="pipebench")
        if point.dist
    ]
    yield from sorted(found, key=lambda each: (not each[0].built_in, each[0].name, each[0].module))


def from_file(path: Path, source: bytes) -> tuple[Origin, Callable[[], object]]:
    """A lone file and its loader. The module is named by its text, so an edit makes a new one."""
    for hook, count in Counter(_HOOK_DEFINITION.findall(source)).items():
        if count > 1:
            cause = f"it defines {hook.decode()} more than once, and only the last counts"
            warn(str(path), "", f"{cause}; offer all its plugins from one function")
    name = f"pipebench_file_{hashlib.sha256(source).hexdigest()[:16]}"
    origin = Origin(str(path), None, name, path.resolve(), source)
    return origin, partial(execute, origin)


def from_class(plugin_class: type) -> tuple[Origin, Callable[[], object]]:
    """A class that needs no hook: it goes by its own name."""
    return Origin(
        f"class {plugin_class.__qualname__}", None, plugin_class.__module__
    ), lambda: plugin_class


def execute(origin: Origin) -> ModuleType:
    path, source = cast(Path, origin.file), origin.text
    module = sys.modules[origin.module] = ModuleType(origin.module)
    vars(module).update(__file__=str(path), __origin__=origin)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that a neighbour hides nothing
    # Not through the import system, whose bytecode cache misses an edit within the same second.
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def offered(module: object, origin: Origin) -> list[Entry]:
    """The plugins of a module; raises `PluginError` if it offers them wrongly."""
    if isinstance(module, type):
        kinds = _kinds_of(module)
        return [
            entry
            for kind in kinds
            for entry in _entries(kind, {_name_of(kind, module): module}, origin)
        ]
    if (wanted := getattr(module, "PIPEBENCH_API", API_VERSION)) != API_VERSION:
        raise PluginError(
            f"it wants plugin API {wanted!r}, and this pipebench has API {API_VERSION}"
        )
    manager = pluggy.PluginManager("pipebench")
    manager.add_hookspecs(Hooks)
    manager.register(module)
    implemented = [caller.name for caller in manager.get_hookcallers(module) or ()]
    unmarked = [
        name
        for name in dir(module)
        if name.startswith("pipebench_")
        and callable(getattr(module, name))
        and not manager.parse_hookimpl_opts(module, name)
    ]
    for hook in (*implemented, *unmarked):
        if hook not in HOOKS.values():
            raise PluginError("it has an " + unknown("hook", hook, HOOKS.values()))
        if hook in unmarked:
            raise PluginError(f"its {hook} lacks @pipebench.hookimpl")
    if not implemented:
        raise PluginError("it has no function marked @pipebench.hookimpl")
    return [
        entry
        for kind, hook in HOOKS.items()
        for entry in _entries(kind, _merged(getattr(manager.hook, hook)), origin)
    ]


def _merged(hook: pluggy.HookCaller) -> dict[str, type]:
    """What all of a module's implementations of one hook offer."""
    merged: dict[str, type] = {}
    for implementation in hook.get_hookimpls():
        classes = implementation.function()
        if not isinstance(classes, Mapping):
            raise PluginError(f"its {hook.name} must return a dictionary from names to classes")
        for name, plugin_class in classes.items():
            if merged.setdefault(name, plugin_class) is not plugin_class:
                raise PluginError(f"its {hook.name} offers two classes as {name!r}")
    return merged


def _kinds_of(plugin_class: type) -> list[Kind]:
    """The kinds that a lone class may be of. A crossover and a mutation look alike, for one."""
    if issubclass(plugin_class, PluginRule):
        return ["rule"]
    if "__call__" in dir(plugin_class):
        first = next(iter([*inspect.signature(plugin_class.__call__).parameters][1:]), "")
        return _BY_FIRST_ARGUMENT.get(first) or [
            kind for kinds in _BY_FIRST_ARGUMENT.values() for kind in kinds
        ]
    if {*FORMAT_METHODS} & {*dir(plugin_class)}:
        return ["format"]
    return ["instance-source" if hasattr(plugin_class, "load") else "algorithm"]


def _name_of(kind: Kind, plugin_class: Any) -> str:
    if kind == "rule":
        return str(plugin_class.key)
    return str(plugin_class.__name__.lower() if kind == "format" else plugin_class.__name__)


def _entries(kind: Kind, classes: Mapping[str, type], origin: Origin) -> Iterator[Entry]:
    for name, plugin_class in classes.items():
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise PluginError(f"the name {name!r} may hold only letters, digits, '-', '_' and '.'")
        if not isinstance(plugin_class, type):
            raise PluginError(
                f"{kind} {name!r} must be a class, not a {type(plugin_class).__name__}"
            )
        try:
            _inspect(kind, name, plugin_class)
        except PluginError as error:
            raise PluginError(f"{kind} {name!r}: {error}") from None
        yield Entry(kind, name, plugin_class, origin)


def _inspect(kind: Kind, name: str, plugin_class: type) -> None:
    if any(isinstance(value, dataclasses.Field) for value in vars(plugin_class).values()):
        raise PluginError("it declares parameters, but lacks @dataclass")
    if kind == "rule":
        _check_rule_class(name, plugin_class)
        return
    if kind == "format" and name != name.lower().replace(".", ""):
        raise PluginError("a format's name is its suffix, in lower case and without a dot")
    if kind == "format" and not {*FORMAT_METHODS} & {*dir(plugin_class)}:
        raise PluginError(f"it has none of the methods {', '.join(FORMAT_METHODS)}")
    for method in {"instance-source": ("names", "load"), "format": ()}.get(kind, ("__call__",)):
        if method not in dir(plugin_class):
            raise PluginError(f"it has no method {method}")
    requires = getattr(plugin_class, "requires", {})
    if not isinstance(requires, Mapping) or not all(
        isinstance(n, str) and n for pair in requires.items() for n in pair
    ):
        raise PluginError("`requires` must map module names to the names to install")
    parameters_of(plugin_class)


def _check_rule_class(name: str, rule: type) -> None:
    """Raise `PluginError` with the first thing that is wrong."""
    if not issubclass(rule, PluginRule):
        raise PluginError("it must inherit from pipebench.rules.PluginRule")
    if rule.__annotations__ and "__dataclass_fields__" not in vars(rule):
        raise PluginError("it declares fields, but lacks @dataclass(frozen=True)")
    if name != rule.key:
        raise PluginError(
            f"its key is {rule.key!r}: offer it under that name, or set key = {name!r} in its class"
        )
    # A sheet's name may have 31 characters.
    if name != fold_key(name) or len(name) > 31 or not name.isidentifier():
        raise PluginError("its key must be at most 31 small letters, digits and '_'")
    if name in (*TABLES, *SETTINGS, "settings", "version"):
        raise PluginError("instance files have that key already")
    if rule.findings is PluginRule.findings:
        raise PluginError("it has no method findings")
    if (rule.count is None) != (rule.checks is PluginRule.checks):
        raise PluginError("for compiled scoring it needs both checks and count")
    _check_fields(rule)


def _check_fields(rule: type[PluginRule]) -> None:
    kinds = "a bool, int, float or str, one of those or None, or a tuple of them"
    try:
        found = columns(rule)
    except (TypeError, ValueError, NameError, IndexError):
        raise PluginError(f"each of its fields must be {kinds}") from None
    for column, field in zip(found, dataclasses.fields(rule), strict=True):
        if (
            column.type not in (bool, int, Fraction, str)
            or field.default_factory is not dataclasses.MISSING
        ):
            raise PluginError(
                f"its field {column.name!r} must be {kinds}, with a plain default if any"
            )
        if column.name != fold_key(column.name):
            raise PluginError(
                f"its field {column.name!r} must be named in small letters, digits and '_'"
            )


def why_not(error: BaseException, origin: Origin) -> str:
    """Why a module could not be loaded, in one line."""
    if not isinstance(error, ModuleNotFoundError) or not error.name or "." in error.name:
        return explain(error)
    if error.name == origin.package:
        return (
            f"its module {error.name!r} is gone; install it again, or: pip uninstall {origin.name}"
        )
    return f"it needs the module {error.name!r}; try: pip install {error.name}"
