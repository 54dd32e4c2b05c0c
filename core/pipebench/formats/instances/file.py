"""Instance files, in the built-in format that their suffix names."""

from pathlib import Path

from pipebench.errors import InputError
from pipebench.formats.claims import INSTANCE, reads
from pipebench.formats.instances.plugin_rules import InstalledRules
from pipebench.formats.instances.thesis import read_thesis_files, write_thesis_files
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from pipebench.formats.instances.workbook.reading import read_workbook_instance, table_layouts
from pipebench.formats.instances.workbook.template import instance_to_workbook
from pipebench.formats.output import WORKBOOK_SUFFIXES, check_writable, write_readable
from pipebench.formats.text import read_text
from pipebench.formats.workbooks.carrying.carry import Origin, carry_on
from pipebench.model.instance import Instance

SUFFIXES = (".toml", *WORKBOOK_SUFFIXES, ".ini")
WRITTEN_SUFFIXES = (".toml", ".xlsx", ".ini")


def read_instance(
    path: Path, network: Path | str | None = None, rules: InstalledRules = dict
) -> Instance:
    """Read TOML, a workbook, or the thesis's `X.ini` with its `network` (by default `X.txt`)."""
    reads(path, INSTANCE)
    suffix = path.suffix.lower()
    if network is not None and suffix in (".toml", *WORKBOOK_SUFFIXES):
        raise InputError(
            f"{path} holds its own network; --network goes with the thesis's .ini files"
        )
    if network is not None:
        return read_thesis_files(path, Path(network))
    if suffix == ".toml":
        return instance_from_toml(read_text(path), str(path), rules)
    if suffix in WORKBOOK_SUFFIXES:
        return read_workbook_instance(path, rules)
    if not network_beside(path).is_file():
        read_text(path)
        raise InputError(
            f"{path} is in the thesis's format, which needs its network: give --network FILE"
        )
    return read_thesis_files(path, network_beside(path))


def write_instance(instance: Instance, path: Path, origin: Origin | None = None) -> None:
    """Write `.toml`, `.xlsx`, or the thesis's `X.ini` with `X.txt`, carrying on from any origin."""
    check_writable(path, INSTANCE)
    if (suffix := path.suffix.lower()) == ".ini":
        write_thesis_files(instance, path, network_beside(path))
    else:
        content = (
            instance_to_toml(instance) if suffix == ".toml" else instance_to_workbook(instance)
        )
        write_readable(path, carry_on(content, path, instance, origin, table_layouts(instance)))


def network_beside(path: Path) -> Path:
    return path.with_suffix(".txt")
