"""Loading and writing the files of the `instance` commands."""

from pathlib import Path
from typing import TYPE_CHECKING

import pipebench
from pipebench.cli.common import open_registry, tell

if TYPE_CHECKING:
    from pipebench import Instance, Orders, Schedule
    from pipebench.formats.workbooks.carrying.carry import Origin

TO_HELP = "The instance file to write: .toml, .xlsx, or .ini for the thesis's format."


def load(
    source: str, network: Path | None, plugins: list[Path] | None, model: str | None = None
) -> "Instance":

    open_registry(plugins)
    return pipebench.load_instance(source, network, plugins or (), model)


def check_paths(instance: Path | None, schedule: Path | None, plugins: list[Path] | None) -> None:

    from pipebench.files import check_instance_path, check_schedule_path

    if instance is not None:
        check_instance_path(instance, plugins or ())
    if schedule is not None:
        check_schedule_path(schedule, plugins or ())
    if instance is not None and schedule is not None and instance.resolve() == schedule.resolve():
        raise pipebench.InputError(f"--to and --schedule-to both name {instance}")


def write(
    instance: "Instance",
    path: Path | None,
    plugins: list[Path] | None,
    schedule: "Schedule | Orders | None" = None,
    schedule_path: Path | None = None,
    origins: "tuple[Origin | None, Origin | None]" = (None, None),
) -> None:
    """Write both files or neither, since a schedule is of no use with another day's instance."""
    from pipebench.files import write_next_instance, write_next_schedule
    from pipebench.formats.instances.file import network_beside
    from pipebench.formats.output import all_or_nothing
    from pipebench.report.instance import summary

    with all_or_nothing():
        if path:
            write_next_instance(instance, path, origins[0], plugins or ())
        if schedule is not None and schedule_path:
            write_next_schedule(schedule, instance, schedule_path, origins[1], plugins or ())
    if path:
        beside = f" and {network_beside(path)}" if path.suffix.lower() == ".ini" else ""
        tell(f"Wrote {path}{beside}. {summary(instance)}")
    if schedule_path:
        tell(f"Wrote the schedule to {schedule_path}.")
