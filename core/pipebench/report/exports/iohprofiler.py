"""The IOHprofiler format: a folder for each algorithm, with two files for each instance."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence

from pipebench.analysis.anytime import spent
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.search.result import Result

_FORMAT_VERSION = "0.3.18"
_LARGEST = 2**16 - 1  # iohinspector holds a dimension and a function's id in 16 bits


def ioh_files(comparison: Comparison) -> Iterator[tuple[str, str]]:
    """Each file's path and text. Runs that failed or count no evaluations are left out."""
    for function, contest in _by_function_id(comparison.contests).items():
        above_feasible, worst = _ceilings(contest)
        pipes, periods = contest.instance.shape
        dimension = min(pipes * periods, _LARGEST)
        for sample in contest.samples:
            runs = sorted(sample.runs, key=lambda run: (run.master_seed, run.number))
            results = [
                run.result for run in runs if run.result and run.result.evaluations is not None
            ]
            if not results:
                continue
            traces = [_trace(result, above_feasible, worst) for result in results]
            folder = (
                f"{_slug(sample.label)}-{hashlib.sha256(sample.label.encode()).hexdigest()[:8]}"
            )
            name = f"f{function}_{_slug(contest.label)}"
            data = f"data_{name}/IOHprofiler_f{function}_DIM{dimension}.dat"
            # No "experiment_attributes": iohinspector runs their values as Python.
            index = {
                "version": _FORMAT_VERSION,
                "suite": "pipebench",
                "function_id": function,
                "function_name": contest.label,
                "maximization": False,
                "algorithm": {"name": sample.label, "info": runs[0].resolved},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [
                    {"dimension": dimension, "path": data, "runs": list(map(_summary, traces))}
                ],
            }
            yield f"{folder}/IOHprofiler_{name}.json", json.dumps(index, indent=1)
            yield f"{folder}/{data}", "".join(map(_lines, traces))


def _by_function_id(contests: Sequence[Contest]) -> dict[int, Contest]:
    """Number instances by digest, so that exports agree. Of two that clash, one takes the next."""
    numbered: dict[int, Contest] = {}
    for contest in sorted(contests, key=lambda contest: contest.instance.digest):
        number = int(contest.instance.digest, 16) % _LARGEST + 1
        while number in numbered:
            number = number % _LARGEST + 1
        numbered[number] = contest
    return numbered


def _ceilings(contest: Contest) -> tuple[float, float]:
    """A fitness above every feasible one in any trace, and the worst of all."""
    results = (result for sample in contest.samples for result in sample.results)
    steps = [step for result in results for step in result.improvements]
    above_feasible = 2 * max((step.fitness for step in steps if step.feasible), default=0) + 1
    return above_feasible, max([above_feasible, *(step.fitness for step in steps)])


def _trace(result: Result, above_feasible: float, worst: float) -> list[tuple[int, float]]:
    """A run's rows. Readers need a value that falls, and a row at evaluation 1 to start a run."""
    values = {1: worst}
    for evaluations, _, fitness, feasible in result.improvements:
        values[max(1, evaluations)] = fitness if feasible else max(fitness, above_feasible)
    values.setdefault(max(*values, spent(result)[0]), min(values.values()))
    return list(values.items())


def _summary(trace: Sequence[tuple[int, float]]) -> dict[str, object]:
    evaluations, y = min(trace, key=lambda row: row[1])
    return {"instance": 1, "evals": trace[-1][0], "best": {"evals": evaluations, "y": y, "x": []}}


def _lines(trace: Sequence[tuple[int, float]]) -> str:
    return "evaluations raw_y\n" + "".join(
        f"{evaluations} {float(value)!r}\n" for evaluations, value in trace
    )


def _slug(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", name)[:60]
