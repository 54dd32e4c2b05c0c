"""Reading the desk's files, and writing them without losing anybody's work."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pipebench.desk.folder import Folder
from pipebench.desk.state import File, State, Work
from pipebench.errors import InputError
from pipebench.files import read_plan, write_next_instance, write_next_schedule
from pipebench.formats import claims
from pipebench.formats.instances.toml import instance_to_toml
from pipebench.formats.mistakes import warn
from pipebench.formats.output import all_or_nothing, write_atomically
from pipebench.formats.workbooks.carrying.carry import Origin
from pipebench.instances.catalog import load_instance
from pipebench.model.conversion import orders_of
from pipebench.model.orders import Orders

SUFFIXES = {"instance": (".xlsx", ".toml"), "plan": (".xlsx", ".csv", ".json")}
_CONTENTS = {"instance": claims.INSTANCE, "plan": claims.SCHEDULE}


class OverwriteError(InputError):
    """Saving would replace something that the desk has not read."""


@dataclass(frozen=True)
class Source:
    """How the command was told to read the instance. No request can change it.

    Attributes:
        instance: Its name, or its file.
        network: The network of a file in the thesis's format.
        model: The model to switch it to.
        plugins: Plugin files.
    """

    instance: str
    network: Path | None = None
    model: str | None = None
    plugins: tuple[Path, ...] = ()


def read_state(folder: Folder, source: Source, files: Mapping[str, File]) -> State:
    """The instance and the plan as their files have them now."""
    name = folder.path(files["instance"].name) if "instance" in files else source.instance
    is_ours = Path(name).suffix.lower() in SUFFIXES["instance"]
    with claims.one_command():
        network = None if is_ours else source.network
        instance = load_instance(name, network, source.plugins, source.model)
        if "plan" not in files:
            return State(instance, Orders())
        plan = read_plan(folder.path(files["plan"].name), instance, source.plugins)
    return State(instance, orders_of(instance, plan))


def suggested_names(work: Work, scenario: str | None) -> dict[str, str]:
    """The files that saving the state in view must write. A scenario gets files of its own."""
    stem = _plain(work.saved.instance.name)
    names = {"plan": f"{stem}-orders.xlsx", "instance": f"{stem}.xlsx"}
    for role, file in work.files.items():
        path = Path(file.name)
        names[role] = file.name if path.suffix.lower() in SUFFIXES[role] else f"{path.stem}.xlsx"
    if work.state.instance == work.saved.instance:
        del names["instance"]
    if scenario:
        paths = {role: Path(name) for role, name in names.items()}
        return {r: p.with_stem(f"{p.stem}-{_plain(scenario)}").as_posix() for r, p in paths.items()}
    return names


def write_state(
    folder: Folder, source: Source, work: Work, names: Mapping[str, str], *, overwrite: bool
) -> dict[str, File]:
    """Write the state in view to files, by their roles; to all of them or to none."""
    state, plugins = work.state, source.plugins
    for role, name in names.items():
        _check(folder, work, role, name, overwrite=overwrite)

    def origin(role: str) -> Origin | None:
        if role not in work.files:
            return None
        path, hours = folder.path(work.files[role].name), state.elapsed - work.saved.elapsed
        return Origin.read(path, work.saved.instance, hours)

    with claims.one_command(), all_or_nothing():
        for role, file in work.files.items():
            claims.reads(folder.path(file.name), _CONTENTS[role])
        for role, name in names.items():
            _keep_a_copy(folder, work, role, name)
        if "instance" in names:
            path = folder.path(names["instance"])
            write_next_instance(state.instance, path, origin("instance"), plugins)
        path = folder.path(names["plan"])
        write_next_schedule(state.orders, state.instance, path, origin("plan"), plugins)
    return {role: folder.file(name) for role, name in names.items()}


def _check(folder: Folder, work: Work, role: str, name: str, *, overwrite: bool) -> None:
    there, known = folder.file(name), work.files.get(role)
    if Path(there.name).suffix.lower() not in SUFFIXES[role]:
        raise InputError(f"the name of the {role}'s file must end in {' or '.join(SUFFIXES[role])}")
    if there.digest is None or there == known or overwrite:
        return
    if known and known.name == there.name:
        raise OverwriteError(f"{there.name} has changed on disk since the desk read it.")
    raise OverwriteError(f"There is already a file called {there.name}.")


def _keep_a_copy(folder: Folder, work: Work, role: str, name: str) -> None:
    """Of a file that the desk has not read, or of TOML whose comments writing would lose."""
    there, path = folder.file(name), folder.path(name)
    if there.digest is None:
        return
    content = path.read_bytes()
    if there != work.files.get(role) or (
        path.suffix.lower() == ".toml" and content != instance_to_toml(work.saved.instance).encode()
    ):
        copy = folder.path(path.with_stem(f"{path.stem}.{there.digest[:6]}.pipebench-backup"))
        write_atomically(copy, content)
        warn(there.name, "", f"what it held is kept as {copy.name}")


def _plain(name: str) -> str:
    return "".join(each if each.isalnum() or each in "+_" else "-" for each in name)[:60]
