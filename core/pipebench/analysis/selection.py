"""Choosing among stored runs: by instance, algorithm, seed and number, and by version."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pipebench.analysis.grouping import label_algorithms, label_instances, listed, variant
from pipebench.errors import InputError, unknown
from pipebench.experiment.run import Run
from pipebench.experiment.storing.versions import split_versions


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
