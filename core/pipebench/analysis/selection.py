"""Choosing among stored runs: by instance, algorithm, seed and number, and by version."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from pipebench.analysis.grouping import label_algorithms, label_instances, listed, variant
from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run

_NEVER = datetime.min.replace(tzinfo=UTC)


class Selection(NamedTuple):
    """A name picks all its variants, and a table's label one. What is not given picks all."""

    instances: Sequence[str] = ()
    algorithms: Sequence[str] = ()
    number: int | None = None
    seed: int | None = None

    def among(self, runs: Sequence[Run]) -> list[Run]:
        """The chosen runs. A choice that matches nothing is refused."""
        chosen = list(runs)
        if self.instances:
            labels, _ = label_instances(runs)
            chosen = _named(
                chosen,
                "instance",
                self.instances,
                lambda r: (r.instance.name, labels[r.instance.digest]),
            )
        if self.algorithms:
            variants, _ = label_algorithms(runs)
            chosen = _named(
                chosen,
                "algorithm",
                self.algorithms,
                lambda r: (r.algorithm, r.name, variants[variant(r)]),
            )
        chosen = _numbered(chosen, "--seed", self.seed, lambda run: run.master_seed)
        return _numbered(chosen, "--run", self.number, lambda run: run.number)

    def versions(self, runs: Sequence[Run], every: bool) -> tuple[list[Run], list[Run]]:
        """The chosen runs of the latest code, or of `every` version; and those left out.

        A version that is chosen by its own label is never left out.
        """
        chosen = self.among(runs)
        if every:
            return chosen, []
        labels = label_algorithms(runs)[0] if self.algorithms else {}
        _, earlier = split_versions(chosen)
        earlier = [run for run in earlier if labels.get(variant(run)) not in self.algorithms]
        left_out = set(map(id, earlier))
        return [run for run in chosen if id(run) not in left_out], earlier


def split_versions(runs: Sequence[Run]) -> tuple[list[Run], list[Run]]:
    """The runs of the latest versions, and those of earlier ones.

    A version is earlier if the same SPEC, as typed or in full, has been asked for since then with
    other code, on one of its instances at least.
    """
    versions: dict[tuple[str, str, str], list[Run]] = defaultdict(list)
    for run in runs:
        versions[run.resolved, run.simulator, run.code].append(run)
    times = {key: max(map(_last_asked, each)) for key, each in versions.items()}
    instances = {key: {run.instance.digest for run in each} for key, each in versions.items()}
    namesakes = defaultdict(set)
    for key, (run, *_) in versions.items():
        for spec in (run.algorithm, run.resolved):
            namesakes[spec, run.simulator].add(key)
    earlier = {
        key
        for keys in namesakes.values()
        for key in keys
        for other in keys
        if times[other] > times[key] and instances[key] & instances[other]
    }
    outdated = {id(run) for key in earlier for run in versions[key]}
    return (
        [run for run in runs if id(run) not in outdated],
        [run for run in runs if id(run) in outdated],
    )


def _last_asked(run: Run) -> datetime:
    return run.recalled or run.finished or _NEVER


def _named(
    runs: list[Run], what: str, wanted: Sequence[str], names_of: Callable[[Run], tuple[str, ...]]
) -> list[Run]:
    stored = dict.fromkeys(name for run in runs for name in names_of(run))
    for name in wanted:
        if name not in stored:
            raise InputError(f"among these runs: {unknown(what, name, stored)}")
    return [run for run in runs if not set(wanted).isdisjoint(names_of(run))]


def _numbered(
    runs: list[Run], option: str, wanted: int | None, number: Callable[[Run], int]
) -> list[Run]:
    stored = sorted(set(map(number, runs)))
    if wanted is not None and wanted not in stored:
        choices = listed(list(map(str, stored)), 12, "or") if stored else "another folder"
        raise InputError(f"nothing is stored for {option} {wanted}; choose {choices}")
    return [run for run in runs if wanted in (None, number(run))]
