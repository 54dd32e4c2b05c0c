"""What an export holds and where it goes. It is written whole or not at all."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.fronts import archive_of, front_of
from pipebench.analysis.grouping import listed
from pipebench.analysis.sample import Sample
from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.files import Plugins, check_schedule_path, write_schedule
from pipebench.formats.output import check_writable, csv_text, write_atomically
from pipebench.model.known import Solution
from pipebench.model.numbers import readable
from pipebench.report.exports.iohprofiler import ioh_files
from pipebench.report.exports.latex import latex
from pipebench.report.exports.markdown import markdown
from pipebench.report.exports.spreadsheets import TABLES

_PAPERS = {"markdown": markdown, "latex": latex}
_SUFFIXES = dict.fromkeys(TABLES, ".csv") | {"markdown": ".md", "latex": ".tex", "bundle": ".zip"}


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


class Entry(NamedTuple):
    """A run under the labels that tables give its instance and algorithm."""

    instance: str
    algorithm: str
    run: Run


def best_schedule(comparison: Comparison, interfaces: int | None) -> tuple[Entry, Solution]:
    """The best run's schedule; given `interfaces`, the point with so many and the least volume."""
    entries = [
        Entry(contest.label, sample.label, run)
        for contest in comparison.contests
        for sample in contest.samples
        for run in sample.runs
    ]
    if len(instances := list(dict.fromkeys(entry.instance for entry in entries))) > 1:
        raise InputError(
            f"a schedule is for one instance; choose {listed(instances, 12, 'or')} with --instance"
        )
    ranked = Sample.of("", (entry.run for entry in entries))
    if ranked.best is None:
        raise InputError(f"there is no schedule, because the run failed: {ranked.runs[0].error}")
    if interfaces is None:
        return next(entry for entry in entries if entry.run is ranked.runs[0]), ranked.best
    points = [
        (each, point)
        for each in entries
        for kept in (front_of, archive_of)
        for point in kept(each.run.result)
    ]
    if matching := [each for each in points if each[1].score.interfaces == interfaces]:
        return min(
            matching,
            key=lambda each: (each[1].score.volume, each[1].score.fitness, each[1].score.stops),
        )
    counts = [str(count) for count in sorted({point.score.interfaces for _, point in points})]
    instead = f"choose {listed(counts, 20, 'or')}" if counts else "nothing is feasible"
    raise InputError(f"no point of a front has {interfaces} interfaces; {instead}")


class Export(NamedTuple):
    """What is to be written. `tables` narrows Markdown and LaTeX; `interfaces` picks a point."""

    comparison: Comparison
    tables: Sequence[str]
    interfaces: int | None
    plugins: Plugins

    def writer(self, kind: str) -> Callable[[Path], str | None]:
        """A function that writes this kind of export, and may return a remark.

        Whatever can be refused is refused here, so that no file is written before a mistake shows.
        """
        if kind == "schedule":
            return partial(self._write_schedule, *best_schedule(self.comparison, self.interfaces))
        if kind == "ioh":
            runs = self.comparison.runs
            left_out = sum(not run.result or run.result.evaluations is None for run in runs)
            if left_out == len(runs):
                raise InputError(
                    "--ioh has nothing to write: every run failed or counts no evaluations"
                )
            return partial(self._write_ioh, left_out)
        if kind in TABLES:
            return lambda path: write_atomically(path, csv_text(TABLES[kind](self.comparison)))
        return partial(write_atomically, content=_PAPERS[kind](self.comparison, self.tables))

    def _write_schedule(self, entry: Entry, best: Solution, path: Path) -> str:
        write_schedule(best.schedule, entry.run.instance, path, self.plugins)
        score = best.score
        state = f"fitness {readable(score.fitness)}" if score.feasible else "which is infeasible"
        return f": run {entry.run.number} of {entry.algorithm} on {entry.instance}, {state}"

    def _write_ioh(self, left_out: int, folder: Path) -> str | None:
        write_ioh(self.comparison, folder)
        remark = f", without the runs that failed or count no evaluations ({left_out:,})"
        return remark if left_out else None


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
