"""Which stored runs are of an algorithm's latest code, and which of code since edited."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime

from pipebench.experiment.run import Run

_NEVER = datetime.min.replace(tzinfo=UTC)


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
