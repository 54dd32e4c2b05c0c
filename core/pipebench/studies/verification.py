"""Checking a bundle. Its code runs only in `python -m` of this module, in a process of its own."""

import json
import os
import subprocess
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path, PurePosixPath
from random import SystemRandom
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from pipebench.analysis.comparison import compare
from pipebench.analysis.grouping import group, listed, variant
from pipebench.errors import InputError, PipebenchError
from pipebench.experiment.asking.experiment_file import read_experiment
from pipebench.experiment.asking.plan import Planner
from pipebench.experiment.executing.execution import complete, open_workers
from pipebench.experiment.run import Run
from pipebench.experiment.storing.instances import without_absent_rules
from pipebench.experiment.storing.store import read_runs
from pipebench.formats.mistakes import InputWarning
from pipebench.plugin_system.registry import load_plugins
from pipebench.report.terminal import counted
from pipebench.simulation.replay import score
from pipebench.studies import bundle
from pipebench.studies.bundle import FIGURES, MANIFEST, PLUGINS
from pipebench.studies.session import same_outcome

_MOST_BYTES = 2**31
_OWN_FIGURES = ("algorithm", "runs", "feasible", "best", "median", "interval")  # need no record


class Check(NamedTuple):
    outcome: Literal["passed", "failed", "skipped"]
    text: str


class _Terms(BaseModel):
    by: str
    baseline: str | None
    negligible: float


class _Manifest(BaseModel):
    pipebench: str
    terms: _Terms
    tables: list[str]
    installed: dict[str, str]
    files: dict[str, str]


class Bundle:
    """A bundle that is unpacked in a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            document = json.loads((folder / MANIFEST).read_bytes())
            if document["version"] > bundle.VERSION:
                raise InputError(f"it is of version {document['version']}, from a newer pipebench")
            self.manifest = _Manifest.model_validate(document)
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, ValidationError):
            raise InputError(f"it is no bundle: its {MANIFEST} is missing or damaged") from None
        self.files = {
            path.relative_to(folder).as_posix(): path
            for path in folder.rglob("*")
            if path.is_file()
        }
        self.code = sorted(name for name in self.files if name.startswith(f"{PLUGINS}/"))
        self.is_ours = self.manifest.pipebench == bundle.this_pipebench()

    @classmethod
    def unpack(cls, archive: Path, folder: Path) -> "Bundle":
        """Raises `InputError` for a file that is no bundle, too large, or of a newer version."""
        try:
            with zipfile.ZipFile(archive) as opened:
                if sum(each.file_size for each in opened.infolist()) > _MOST_BYTES:
                    raise InputError(f"it unpacks to over {_MOST_BYTES >> 30} GB")
                for name in opened.namelist():
                    if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
                        raise InputError(f"its file {name!r} would lie outside its folder")
                opened.extractall(folder)
            return cls(folder)
        except (InputError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise InputError(f"cannot check {archive}: {error}") from None

    def check_files(self) -> Check:
        found = {name: bundle.sha256(path.read_bytes()) for name, path in self.files.items()}
        listed_files = self.manifest.files
        names = (found.keys() | listed_files.keys()) - {MANIFEST}
        if changed := sorted(name for name in names if found.get(name) != listed_files.get(name)):
            return Check(
                "failed", f"Changed, added or missing since it was made: {listed(changed)}."
            )
        return Check("passed", f"All {len(names):,} files are as the manifest lists them.")

    def check_without_code(self) -> list[Check] | None:
        """Check the scores and the tables; None if that needs the plugin of a rule."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            runs = read_runs([self.folder])
        if any(without_absent_rules(run.instance) is not run.instance for run in runs):
            return None
        return [_check_scores(runs), *self._check_tables(runs)]

    def check_with_code(self, sample: int, jobs: int | None, figures: bool) -> list[Check]:
        """Check the code, repeat `sample` runs of each algorithm, and on request the `figures`."""
        if not self.code:
            return list(self.checks(sample, jobs, figures))
        folders = [str(self.folder / PLUGINS), *(str(Path(each).resolve()) for each in sys.path)]
        answer = self.folder / "checks.json"
        asked = json.dumps([str(self.folder), str(answer), sample, jobs, figures])
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
        command = [sys.executable, "-P", "-m", __name__, asked]
        status = subprocess.run(command, env=environment, stdout=2, check=False).returncode
        if status or not answer.is_file():
            return [Check("failed", f"The bundle's code ended the check, with status {status}.")]
        return [Check(*each) for each in json.loads(answer.read_bytes())]

    def checks(self, sample: int, jobs: int | None, figures: bool) -> Iterator[Check]:
        """The same in this process, which loads the bundle's plugins."""
        files = (path for name, path in self.files.items() if name.startswith("experiment-"))
        experiments = [read_experiment(path) for path in sorted(files)]
        plugins = list(dict.fromkeys(chain(*(each.plugins for each in experiments))))
        if strays := set(plugins) - {self.files[name] for name in self.code}:
            raise InputError(f"an experiment names {strays.pop()}, which is not in {PLUGINS}/")
        runs, planner = read_runs([self.folder], plugins), Planner(load_plugins(plugins))
        if figures:
            yield from (_check_scores(runs), *self._check_tables(runs))
        planned = {_identity(run): run for each in experiments for run in planner.plan(each)}
        made = [run for run in runs if run.source != "declared"]
        if unplanned := [run for run in made if _identity(run) not in planned]:
            yield Check("failed", f"No experiment of the bundle makes {_named(unplanned)}.")
            return
        if missing := planned.keys() - set(map(_identity, made)):
            yield Check("skipped", f"The bundle lacks {_named([planned[key] for key in missing])}.")
        yield self._check_code(planner, [(run, planned[_identity(run)]) for run in made])

        repeatable = [run for run in made if not run.budget.seconds]
        if others := len(runs) - len(repeatable):
            cause = "had a time limit or came from elsewhere, and cannot be repeated exactly"
            yield Check("skipped", f"{counted(others, 'run')} {cause}.")
        alike = group(repeatable, variant).values()
        chosen = [
            run for each in alike for run in SystemRandom().sample(each, min(sample, len(each)))
        ]
        if chosen:
            with open_workers(planner.sources, jobs, None, None) as workers:
                again = [planned[_identity(run)] for run in chosen]
                yield self._check_repeats(chosen, complete(again, planner.sources, workers, None))

    def _check_tables(self, runs: Sequence[Run]) -> Iterator[Check]:
        comparison = compare(runs, **self.manifest.terms.model_dump())
        again = bundle.derived_files(comparison, self.manifest.tables)
        stored = {name: self.files[name].read_bytes() for name in again if name in self.files}
        differing = [name for name, text in again.items() if stored.get(name) != text]
        if not differing:
            yield Check("passed", f"The tables follow from the runs: {comparison.verdict}")
        elif self.is_ours or _own_figures(stored.get(FIGURES)) != _own_figures(again[FIGURES]):
            yield Check("failed", f"What is in {listed(differing)} does not follow from the runs.")
        else:
            yield Check(
                "passed", f"The medians and tests follow from the runs: {comparison.verdict}"
            )
            yield Check("skipped", f"To check {listed(differing)} whole, {self._advice}.")

    def _check_code(self, planner: Planner, runs: Sequence[tuple[Run, Run]]) -> Check:
        """Each run holds the digest of the code that made it, of which pipebench's is a part."""
        wrong, unknown = [], False
        for run, planned in {run.code: (run, planned) for run, planned in runs}.values():
            code = planner.sources.code_of(planned)
            if not self.is_ours:
                unknown |= bool(code.packages)
                code = replace(code, installed=self.manifest.installed.get(run.code, ""))
            wrong += [run.name] if code.digest != run.code else []
        if wrong:
            return Check(
                "failed", f"The runs of {listed(wrong)} were made by other code than this."
            )
        if unknown:
            return Check("skipped", f"To check that its packages made the runs, {self._advice}.")
        return Check("passed", "The runs were made by the code that the bundle holds or names.")

    def _check_repeats(self, stored: Sequence[Run], again: Sequence[Run]) -> Check:
        pairs = list(zip(stored, again, strict=True))
        differing = [old for old, new in pairs if not same_outcome(old, new)]
        if not differing:
            return Check(
                "passed", f"Repeating {counted(len(pairs), 'run')} gives the same schedules."
            )
        text = f"Repeating gives other results for {_named(differing)}."
        if errors := [new.error for old, new in pairs if new.error and old.result]:
            text += f" One failed: {errors[0]}."
        versions = (old.versions.items() - new.versions.items() for old, new in pairs)
        changed = {name for name, _ in chain(*versions)} - {"system", "processor"}
        if not self.is_ours:
            changed.add("pipebench")
        if changed:
            text += f" It was made with other versions of {listed(sorted(changed))}."
        return Check("failed", text)

    @property
    def _advice(self) -> str:
        return f"use pipebench {self.manifest.pipebench}, which made the bundle"


def _check_scores(runs: Sequence[Run]) -> Check:
    wrong, count = [], 0
    for run in runs:
        if result := run.result:
            solutions = {result.best, *(result.front or ()), *(result.archive or ())}
            count += len(solutions)
            try:
                right = all(score(run.instance, each.schedule) == each.score for each in solutions)
            except InputError:
                right = False
            wrong += [] if right else [run]
    if wrong:
        return Check("failed", f"The stored figures are not the schedules' own in {_named(wrong)}.")
    return Check("passed", f"Scoring {counted(count, 'schedule')} again gives the stored figures.")


def _own_figures(text: bytes | None) -> Any:
    """The figures of a comparison that later records or wording cannot change."""
    try:
        document = json.loads(text or b"")
        samples = (each for contest in document["instances"] for each in contest["algorithms"])
        tests = [(pair["first"], pair["second"], pair["p"]) for pair in document["pairs"]]
        return tests, [[sample[key] for key in _OWN_FIGURES] for sample in samples]
    except (ValueError, LookupError, TypeError):
        return None


def _identity(run: Run) -> object:
    return run.instance.digest, run.resolved, run.simulator, run.budget, run.seed


def _named(runs: Sequence[Run]) -> str:
    return listed([f"run {run.number} of {run.name} on {run.instance.name}" for run in runs], 3)


def _main(folder: str, answer: str, sample: int, jobs: int | None, figures: bool) -> None:
    checks: list[Check] = []
    try:
        checks.extend(Bundle(Path(folder)).checks(sample, jobs, figures))
    except PipebenchError as error:
        checks.append(Check("failed", f"The runs cannot be repeated: {error}"))
    Path(answer).write_text(json.dumps(checks), encoding="utf-8")


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
