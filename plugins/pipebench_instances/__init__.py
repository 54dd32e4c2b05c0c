"""The instances that come with pipebench, and the results on record for them."""

import re
from dataclasses import dataclass
from pathlib import Path

import pipebench
from pipebench_instances.records import read_known_results, write_known_results

__all__ = ["Bundled", "data_folder", "write_best_known"]


def data_folder() -> Path:
    """The package's own copy of `instances/`, or in a checkout that folder itself."""
    packaged = Path(__file__).with_name("data")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "instances"


@dataclass(frozen=True)
class Bundled:
    """The instances that come with pipebench. Each of their folders is a group."""

    def names(self) -> list[str]:
        return list(_files())

    def groups(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for name, file in _files().items():
            groups.setdefault(file.parent.name, []).append(name)
        return groups

    def load(self, name: str) -> pipebench.Instance:
        return pipebench.read_instance(_files()[name])

    def known_results(self, instance: pipebench.Instance) -> list[pipebench.KnownResult]:
        return read_known_results(data_folder(), instance)


def write_best_known(instance: pipebench.Instance, results: list[pipebench.KnownResult]) -> Path:
    """Replace the best known results of a bundled instance, and give their file."""
    if instance.name not in _files() or Bundled().load(instance.name).digest != instance.digest:
        raise pipebench.InputError(
            f"{instance.name} is not a bundled instance, or differs from the one of that name"
        )
    file = _files()[instance.name].parent / "best" / f"{instance.name}.json"
    write_known_results(file, instance, results)
    return file


def _files() -> dict[str, Path]:
    """The thesis's instances first, and numbers in names in their natural order."""

    def order(file: Path) -> tuple[bool, str, str]:
        return (
            file.parent.name != "thesis",
            file.parent.name,
            re.sub(r"\d+", lambda n: n[0].zfill(9), file.stem),
        )

    return {file.stem: file for file in sorted(data_folder().glob("*/*.toml"), key=order)}


@pipebench.hookimpl
def pipebench_instance_sources() -> dict[str, type[Bundled]]:
    return {"bundled": Bundled}
