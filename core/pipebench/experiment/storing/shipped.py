"""The runs that come with pipebench: a store, compressed, whose runs have no times."""

import json
import lzma
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from pipebench.experiment.run import Run
from pipebench.experiment.storing import database
from pipebench.experiment.storing.store import Store, from_row
from pipebench.formats.output import write_atomically
from pipebench.model.instance import Instance

FILE = Path(__file__).with_name("shipped.sqlite.xz")
RANDOM_LIBRARIES = ("numpy", "numba", "pymoo")  # another version may draw other numbers


def shipped_specs(instances: Iterable[Instance] = ()) -> list[str]:
    """The algorithms that have shipped runs on all these instances; or else, on any instance."""
    covered: dict[str, set[str]] = defaultdict(set)
    with _unpacked() as path:
        tables = database.read_tables(path)
    for record in (json.loads(row[1]) for row in tables["runs"]):
        covered[record["resolved"]].add(record["instance"])
    wanted = {instance.digest for instance in instances}
    specs = dict[str, str](tables["specs"])
    return [specs[each] for each in specs if wanted <= covered[each]] or list(specs.values())


def shipped_runs(planned: Sequence[Run]) -> list[Run]:
    """Those that were shipped. A key holds the instance, SPEC, budget, seed and code."""
    with _unpacked() as path:
        rows = database.find_runs(path, (run.key for run in planned))
    return [from_row(run, rows[run.key]) for run in planned if run.key in rows]


def write_shipped(runs: Sequence[Run]) -> None:
    """Replace the shipped runs by these, which must have finished on budgets of evaluations."""
    with TemporaryDirectory() as folder:
        with Store(folder) as store:
            store.add(map(_timeless, runs))
        write_atomically(FILE, lzma.compress(store.path.read_bytes()))


def _timeless(run: Run) -> Run:
    if not run.result or run.budget.seconds:
        raise ValueError(f"run {run.number} of {run.name} failed, or depends on the machine")
    steps = tuple(step._replace(seconds=0.0) for step in run.result.improvements)
    result = replace(
        run.result, seconds=0.0, pass_seconds=0.0, cpu_seconds=None, improvements=steps, series={}
    )
    versions = {name: run.versions[name] for name in RANDOM_LIBRARIES}
    return replace(run, result=result, source="shipped", versions=versions, finished=None)


@contextmanager
def _unpacked() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder, database.FILE_NAME)
        path.write_bytes(lzma.decompress(FILE.read_bytes()))
        yield path
