"""A run as the store holds it: a JSON record, its packed schedules, and a trace of floats."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from typing import Any

from pipebench.experiment.run import Run
from pipebench.experiment.storing.packed import (
    PackedOrders,
    PackedSchedule,
    PackedSeries,
    PackedTrace,
)
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.schedule import Schedule
from pipebench.model.score import Score
from pipebench.search.archive import DEFAULT_OBJECTIVES
from pipebench.search.budget import Budget
from pipebench.search.result import Result

_PLAIN_IN_RUN = ("resolved", "simulator", "code", "master_seed", "number", "seed", "error")
_SINCE_VERSION_3 = ("source", "plugin_files", "instance_file", "model")
_TIMES = ("finished", "recalled")
_PLAIN_IN_RESULT = ("evaluations", "seconds", "pass_evaluations", "pass_seconds", "status", "note")
_versions = lru_cache(maxsize=64)(dict[str, str])  # runs share them
_fraction = lru_cache(maxsize=4096)(Fraction)  # most figures recur, 0 above all


def encode(run: Run) -> tuple[str, bytes, bytes]:
    record = {name: getattr(run, name) for name in (*_PLAIN_IN_RUN, *_SINCE_VERSION_3)}
    record |= {name: time.isoformat() for name in _TIMES if (time := getattr(run, name))}
    record |= {
        "instance": run.instance.digest,
        "budget": asdict(run.budget),
        "versions": dict(run.versions),
        "result": run.result and _result_record(run.result),
    }
    result = run.result
    solutions = (result.best, *(result.front or ()), *(result.archive or ())) if result else ()
    held: list[Any] = [solution.schedule for solution in solutions]
    by_volume = run.instance.by_volume
    schedules = PackedOrders.pack(held) if by_volume else b"".join(map(PackedSchedule.pack, held))
    trace = PackedTrace.pack(run.result.improvements if run.result else ())
    return json.dumps(record, separators=(",", ":")), schedules, trace


def decode(
    text: str,
    schedules: bytes,
    trace: PackedTrace,
    instances: Mapping[str, Instance],
    specs: Mapping[str, str],
) -> Run:
    """`instances` go by digest, and `specs` from the full form to the typed one."""
    record = json.loads(text)
    instance = instances[record["instance"]]
    return Run(
        instance=instance,
        algorithm=specs[record["resolved"]],
        budget=_shared(Budget(**record["budget"])),
        versions=_versions(tuple(record["versions"].items())),
        finished=_time(record.get("finished")),
        recalled=_time(record.get("recalled")),
        source=_shared(record.get("source", "measured")),
        plugin_files=tuple(record.get("plugin_files", ())),
        instance_file=record.get("instance_file"),
        model=record.get("model"),
        result=record["result"] and _result(record["result"], instance, schedules, trace),
        **{name: _shared(record[name]) for name in _PLAIN_IN_RUN},
    )


def _time(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _result_record(result: Result) -> dict[str, Any]:
    return {name: getattr(result, name) for name in _PLAIN_IN_RESULT} | {
        "best": _solution_record(result.best),
        "front": result.front and [_solution_record(solution) for solution in result.front],
        "lower_bound": None if result.lower_bound is None else _number_record(result.lower_bound),
        "bound_assumes": result.bound_assumes,
        "archive": result.archive and [_solution_record(solution) for solution in result.archive],
        "objectives": result.objectives,
        "extra_evaluations": result.extra_evaluations,
        "series": {name: list(pairs) for name, pairs in result.series.items()},
        "warnings": result.warnings,
        "cpu_seconds": result.cpu_seconds,
        "volume_bounds": [
            None if bound is None else _number_record(bound) for bound in result.volume_bounds
        ],
    }


def _result(
    record: dict[str, Any], instance: Instance, schedules: bytes, trace: PackedTrace
) -> Result:
    """A record of version 1 lacks the keys from `archive` on."""
    front, archive = record["front"], record.get("archive")
    series = record.get("series", {})
    best, *points = _solutions(
        [record["best"], *(front or ()), *(archive or ())], instance, schedules
    )
    return Result(
        best=best,
        front=None if front is None else tuple(points[: len(front)]),
        improvements=trace,
        lower_bound=None if record["lower_bound"] is None else _fraction(record["lower_bound"]),
        bound_assumes=tuple(record["bound_assumes"]),
        archive=None if archive is None else tuple(points[len(front or ()) :]),
        objectives=_shared(tuple(record.get("objectives", DEFAULT_OBJECTIVES))),
        cpu_seconds=record.get("cpu_seconds"),
        extra_evaluations=record.get("extra_evaluations", 0),
        series={name: PackedSeries(PackedSeries.pack(pairs)) for name, pairs in series.items()},
        warnings=tuple(record.get("warnings", ())),
        volume_bounds=tuple(
            None if each is None else _fraction(each) for each in record.get("volume_bounds", ())
        ),
        **{name: record[name] for name in _PLAIN_IN_RESULT},
    )


def _solution_record(solution: Solution) -> dict[str, Any]:
    figures = {name: _number_record(value) for name, value in vars(solution.score).items()}
    if not isinstance(solution.schedule, Schedule):
        return figures
    return figures | {"reversed_pipes": solution.schedule.reversed_pipes}


def _solutions(records: list[dict[str, Any]], instance: Instance, lots: bytes) -> list[Solution]:
    """The best, the front and the archive often share points, which are then made once."""
    if instance.by_volume:
        orders: list[Any] = [PackedOrders.unpack(lots, at) for at in range(len(records))]
        return list(map(Solution, orders, map(_score, records)))
    size = len(lots) // len(records)
    made: dict[object, Solution] = {}
    keys = [(lots[at * size : (at + 1) * size], repr(each)) for at, each in enumerate(records)]
    for at, (key, record) in enumerate(zip(keys, records, strict=True)):
        if key not in made:
            reversed_pipes, pipes = record["reversed_pipes"], len(instance.pipes)
            schedule = PackedSchedule.unpack(lots, pipes, reversed_pipes, at, len(records))
            made[key] = Solution(schedule, _score(record))
    return [made[key] for key in keys]


def _score(record: dict[str, Any]) -> Score:
    return Score(
        fitness=_fraction(record["fitness"]),
        volume=_fraction(record["volume"]),
        interfaces=record["interfaces"],
        violation=_fraction(record["violation"]),
        stops=record["stops"],
        breaches=record["breaches"],
        surcharge=_fraction(record["surcharge"]),
    )


@lru_cache(maxsize=4096, typed=True)
def _shared(value: Any) -> Any:
    """One object for all the runs that have this value."""
    return value


def _number_record(number: Fraction | int) -> int | str:
    return int(number) if number.denominator == 1 else str(number)
