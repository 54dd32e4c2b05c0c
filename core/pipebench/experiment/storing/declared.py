"""Results from other programs: a CSV file with a row for each run, which names its schedule."""

import csv
import hashlib
import io
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run
from pipebench.files import read_schedule
from pipebench.formats.mistakes import warn
from pipebench.formats.text import read_text
from pipebench.instances.catalog import load_instance
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.numbers import readable
from pipebench.plugin_system.registry import PluginSources
from pipebench.search.budget import Budget
from pipebench.search.problem import Improvement
from pipebench.search.result import Result
from pipebench.simulation.replay import score

_REQUIRED = ("algorithm", "instance", "schedule")
_OPTIONAL = ("evaluations", "seconds", "budget_evaluations", "budget_seconds", "fitness", "notes")
_OVERRUN = 1.1  # of a budget, as a last generation or a late look at the clock may cause
_ROUNDING = 1e-6  # of a fitness that another program worked out in floats


def read_declared(path: Path, plugins: PluginSources = ()) -> list[Run]:
    """The runs of a listing. Each schedule is scored here; the effort is taken as declared."""

    @cache
    def instance_of(text: str) -> Instance:
        beside = path.parent / text
        return load_instance(beside if beside.is_file() else text, plugins=plugins)

    runs: dict[str, list[Run]] = defaultdict(list)
    numbers: dict[tuple[str, str], int] = defaultdict(int)
    lines: dict[tuple[str, str, Path], int] = {}
    for line, row in _rows(path):
        try:
            instance, file = instance_of(row["instance"]), path.parent / row["schedule"]
            sample = row["algorithm"], instance.digest
            first = lines.setdefault((*sample, file.resolve()), line)
            if first != line and row["schedule"]:
                raise InputError(f"line {first} names this file too; each run needs its own")
            numbers[sample] += 1
            run = _run(row, instance, numbers[sample], file, plugins)
            _check_claim(run, _number(row, "fitness"), f"{path}, line {line}")
            _check_spending(run)
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        # Its seed is unknown. This one is unique, so that no run is taken for a copy of another.
        name = f"{path.resolve()} {line}".encode(errors="replace")
        runs[run.algorithm].append(
            replace(run, seed=int(hashlib.sha256(name).hexdigest()[:13], 16))
        )
    return [run for alike in runs.values() for run in _budgeted(alike)]


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    reader = csv.reader(io.StringIO(read_text(path), newline=""))
    try:
        headings = [cell.strip().lower() for cell in next(reader, [])]
        for name in _REQUIRED:
            if name not in headings:
                raise InputError(f"the column {name!r} is missing")
        for name in headings:
            if name not in (*_REQUIRED, *_OPTIONAL):
                raise InputError(unknown("column", name, (*_REQUIRED, *_OPTIONAL)))
            if headings.count(name) > 1:
                raise InputError(f"the column {name!r} is there twice")
        for cells in filter(any, reader):
            if len(cells) != len(headings):
                raise InputError(f"it has {len(cells)} cells under {len(headings)} headings")
            row = dict(zip(headings, map(str.strip, cells), strict=True))
            if not row["algorithm"] or not row["instance"]:
                raise InputError("name the algorithm and the instance")
            if set(row["algorithm"]) & set(":=") or not row["algorithm"].isprintable():
                raise InputError("an algorithm's name must be printable, and hold neither : nor =")
            yield reader.line_num, row
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {max(1, reader.line_num)}: {error}") from None


def _run(
    row: dict[str, str], instance: Instance, number: int, file: Path, plugins: PluginSources
) -> Run:
    """A row without a schedule is a run that failed."""
    name, seconds = row["algorithm"], _number(row, "seconds") or 0.0
    evaluations = _count(row, "evaluations")
    budget = Budget(_count(row, "budget_evaluations"), _number(row, "budget_seconds"))
    run = Run(
        instance, name, f"{name} (declared)", "", "", budget, 0, number, 0, {}, source="declared"
    )
    if not row["schedule"]:
        return replace(run, error="it gave no schedule")
    schedule = read_schedule(file, instance, plugins)
    best = Solution(schedule, score(instance, schedule))
    found = Improvement(evaluations or 0, seconds, float(best.score.fitness), best.score.feasible)
    archive = (best,) if best.score.feasible else ()
    return replace(run, result=Result(best, None, evaluations, seconds, (found,), archive=archive))


def _check_claim(run: Run, claimed: float | None, place: str) -> None:
    if run.result and claimed is not None:
        true = run.result.best.score.fitness
        if not math.isclose(claimed, true, rel_tol=_ROUNDING):
            scores = f"it claims a fitness of {readable(claimed)}, but scores {readable(true)}"
            warn(place, "", f"{scores}, which counts")


def _check_spending(run: Run) -> None:
    """A stated budget must not hide what the run spent."""
    if run.result:
        spent = run.result.evaluations or 0, run.result.seconds
        for amount, limit in zip(spent, (run.budget.evaluations, run.budget.seconds), strict=True):
            if limit and amount > _OVERRUN * limit:
                raise InputError(f"it spent {readable(amount)}, past its budget of {run.budget}")


def _budgeted(runs: list[Run]) -> list[Run]:
    """One algorithm's runs. Where a row states no budget, it is the most that any run spent."""
    results = [run.result for run in runs if run.result]
    evaluations = max((result.evaluations or 0 for result in results), default=0)
    seconds = max((result.seconds for result in results), default=0)
    spent = Budget(evaluations) if evaluations else Budget(seconds=seconds or None)
    return [run if run.budget != Budget() else replace(run, budget=spent) for run in runs]


def _number(row: dict[str, str], column: str) -> float | None:
    if not (text := row.get(column)):
        return None
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f"{column} must be a number of at least 0, not {text!r}")
    return number


def _count(row: dict[str, str], column: str) -> int | None:
    number = _number(row, column)
    if number is not None and not number.is_integer():
        raise InputError(f"{column} must be a whole number, not {row[column]!r}")
    return None if number is None else int(number)
