"""Checking where an export goes, and writing it there whole or not at all."""

from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from pipebench.analysis.comparison import Comparison
from pipebench.errors import InputError
from pipebench.files import Plugins, check_schedule_path
from pipebench.formats.output import check_writable, csv_text, write_atomically
from pipebench.report.exports import papers
from pipebench.report.exports.iohprofiler import ioh_files
from pipebench.report.exports.spreadsheets import TABLES

_PAPERS: dict[str, Callable[[Comparison], str]] = {
    "markdown": papers.markdown,
    "latex": papers.latex,
}
_SUFFIXES = dict.fromkeys(TABLES, ".csv") | {"markdown": ".md", "latex": ".tex"}


def check_paths(paths: Mapping[str, Path], plugins: Plugins) -> None:
    """Refuse a path that cannot be written. `paths` go by the name of the export's option."""
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise InputError("each export needs a path of its own")
    for kind, path in paths.items():
        if kind == "schedule":
            check_schedule_path(path, plugins)
        elif kind == "ioh":
            if path.exists() and (not path.is_dir() or any(path.iterdir())):
                raise InputError(f"--ioh needs a new or empty folder, and {path} is neither")
            if not path.resolve().parent.is_dir():
                raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        else:
            check_writable(path)
            if path.suffix.lower() != _SUFFIXES[kind]:
                raise InputError(
                    f"--{kind} writes a {_SUFFIXES[kind]} file, so {path} needs that ending"
                )


def write_text(kind: str, comparison: Comparison, path: Path) -> None:
    write_atomically(
        path, csv_text(TABLES[kind](comparison)) if kind in TABLES else _PAPERS[kind](comparison)
    )


def left_out_of_ioh(comparison: Comparison) -> int:
    """The number of runs that the format has no place for; refuses if that is all of them."""
    left_out = sum(not run.result or run.result.evaluations is None for run in comparison.runs)
    if left_out == len(comparison.runs):
        raise InputError("--ioh has nothing to write: every run failed or counts no evaluations")
    return left_out


def write_ioh(comparison: Comparison, folder: Path) -> None:
    folder = folder.resolve()
    with TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "draft")
        for name, text in ioh_files(comparison):
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
