"""Every plugin by kind and name, and the resolution of a SPEC against them."""

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from pipebench.errors import InputError, unknown
from pipebench.plugin_system import loading
from pipebench.plugin_system.hooks import Kind, usage
from pipebench.plugin_system.parameters import Value
from pipebench.plugin_system.setting import Entry, Origin, Recipe, Setting
from pipebench.plugin_system.spec import Term, parse_spec, parse_term

PluginSources: TypeAlias = Path | str | type | Iterable[Path | str | type]

_DEEPEST_NESTING = 8


class Registry:
    """The plugins that loaded. `faults` has a line for each module that did not, or not in full.

    `errors` holds what they raised.
    """

    def __init__(self, modules: Iterable[tuple[Origin, Callable[[], object]]]) -> None:
        self._entries: dict[tuple[Kind, str], Entry] = {}
        self.faults: dict[Origin, str] = {}
        self.errors: list[BaseException] = []
        for origin, load in modules:
            label = f"{origin.module} ({origin})" if origin.version else str(origin)
            try:
                with redirect_stdout(sys.stderr):  # a plugin's prints must not spoil --json
                    entries = loading.offered(load(), origin)
            except (Exception, SystemExit) as error:
                self.faults[origin] = f"plugin {label} is skipped: {loading.why_not(error, origin)}"
                self.errors.append(error)
                continue
            holders = [
                self._entries.setdefault((entry.kind, entry.name), entry) for entry in entries
            ]
            taken = [
                f"{e.kind} {e.name!r} is taken by {e.origin}"
                for e in holders
                if e.origin is not origin
            ]
            if taken:
                self.faults[origin] = (
                    f"plugin {label} is skipped in part: the name of {'; '.join(taken)}"
                )

    @property
    def warnings(self) -> list[str]:
        return list(self.faults.values())

    def entries(self, kind: Kind | None = None) -> list[Entry]:
        return [entry for entry in self._entries.values() if kind in (None, entry.kind)]

    def entry(self, kind: Kind, name: str) -> Entry:
        if (kind, name) in self._entries:
            return self._entries[kind, name]
        if other := next((entry.kind for entry in self.entries() if entry.name == name), None):
            hint = f"; try {usage(other, name)}" if kind == "algorithm" else ""
            raise InputError(f"{name!r} is of the kind {other}, not {kind}{hint}")
        raise InputError(unknown(kind, name, [entry.name for entry in self.entries(kind)]))

    def setting(self, kind: Kind, text: str) -> Setting:
        """Resolve `NAME[:key=value,…]`. Raises `InputError` for a wrong name or value."""
        return self._resolve(kind, parse_term(text), ())

    def recipe(self, spec: str) -> Recipe:
        """Resolve a whole SPEC, and check that each of its plugins can be built."""
        first, *rest = parse_spec(spec)
        recipe = Recipe(
            spec,
            self._resolve("algorithm", first, ()),
            tuple(self._resolve("pass", t, ()) for t in rest),
        )
        for setting in (recipe.algorithm, *recipe.passes):
            setting.build()
            if misfit := setting.misfit():
                raise InputError(self._in_words(*misfit))
        return recipe

    def _in_words(self, operator: Entry, chromosome: Entry) -> str:
        def suiting(kind: Kind, other: Entry) -> str:
            entries = (e for e in self.entries(kind) if set(e.encodings) & set(other.encodings))
            return f"{kind}={'|'.join(entry.name for entry in entries)}"

        remedy = suiting("chromosome", operator)
        if operator.kind not in ("algorithm", "pass"):
            remedy += f" or {suiting(operator.kind, chromosome)}"
        return (
            f"{operator.kind} {operator.name!r} cannot work on the chromosome {chromosome.name!r}; "
            f"give {remedy}"
        )

    def _resolve(self, kind: Kind, term: Term, path: tuple[str, ...]) -> Setting:
        entry = self.entry(kind, term.name)
        if len(path) > _DEEPEST_NESTING:
            raise InputError(f"{kind} {term.name!r} holds itself, through {'.'.join(path)}")
        parameters = {parameter.name: parameter for parameter in entry.parameters}
        for key in term.values:
            head, dot, _ = key.partition(".")
            if head not in parameters or (dot and not parameters[head].kind):
                known = [".".join((*path, name)) for name in parameters]
                raise InputError(
                    f"{term.name}: {unknown('parameter', '.'.join((*path, key)), known)}"
                )
        values: dict[str, Value | Setting] = {}
        for key, parameter in parameters.items():
            if parameter.kind:
                inner = _inner_term(key, parse_term(str(parameter.default)), term.values)
                values[key] = self._resolve(parameter.kind, inner, (*path, key))
                continue
            try:
                values[key] = (
                    parameter.parse(term.values[key]) if key in term.values else parameter.default
                )
            except InputError as error:
                raise InputError(f"{term.name}: {'.'.join((*path, key))} {error}") from None
        return Setting(entry, values)


def _inner_term(key: str, default: Term, given: Mapping[str, str]) -> Term:
    """The plugin that a field names. The default's own values hold only if it stays the choice."""
    name, colon, rest = given.get(key, default.name).partition(":")
    if colon:
        raise InputError(
            f"a plugin within another takes dotted parameters; write {key}={name},{key}.{rest}"
        )
    values = {
        inner.removeprefix(f"{key}."): value
        for inner, value in given.items()
        if inner.startswith(f"{key}.")
    }
    return Term(name, (default.values if name == default.name else {}) | values)


def listed_plugins(plugins: PluginSources) -> list[Path | type]:
    """What an argument named `plugins` holds: one file or class, or several."""
    several = (
        plugins
        if isinstance(plugins, Iterable) and not isinstance(plugins, str | type)
        else [plugins]
    )
    listed: list[Path | type] = []
    for each in several:
        if not isinstance(each, str | PathLike | type):
            raise InputError(
                f"a plugin must be a file or a class, not a {type(each).__name__} object"
            )
        listed.append(each if isinstance(each, type) else Path(each))
    return listed


def load_plugins(plugins: PluginSources = ()) -> Registry:
    """The installed plugins and these. A file is loaded again only when its text has changed."""
    given, sources = listed_plugins(plugins), {}
    for path in (each for each in given if isinstance(each, Path)):
        try:
            sources[path.resolve()] = path, path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read the plugin {path}: {error.strerror}") from None
    classes = tuple(dict.fromkeys(each for each in given if isinstance(each, type)))
    registry = _registry(tuple(sources.items()), classes)
    for origin, _ in map(loading.from_class, classes):
        if fault := registry.faults.get(origin):  # or a namesake might run in its place
            raise InputError(
                re.sub("^plugin (.*?) is skipped( in part)?", r"the \1 cannot be used", fault)
            )
    return registry


@lru_cache(maxsize=8)
def _registry(
    sources: tuple[tuple[Path, tuple[Path, bytes]], ...], classes: tuple[type, ...]
) -> Registry:
    files = (loading.from_file(*file) for _, file in sources)
    return Registry([*loading.installed(), *files, *map(loading.from_class, classes)])


def create(kind: Kind, spec: str, plugins: PluginSources = ()) -> Any:
    """Build a plugin by name, as in `create("mutation", "swap:rate=0.2")`.

    Args:
        kind: Its kind, such as "algorithm" or "mutation".
        spec: Its name and parameters, as `NAME[:key=value,…]`.
        plugins: Lone plugin files or classes to load first.

    Returns:
        The plugin, ready to be called as its kind is.

    Raises:
        InputError: If a name or value is not allowed, or a library that it needs is missing.
        PluginError: If it fails while it is made.
    """
    return load_plugins(plugins).setting(kind, spec).build()
