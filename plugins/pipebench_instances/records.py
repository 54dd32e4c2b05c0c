"""Known results as JSON files.

`GROUP/published/` holds plain schedule files, and `GROUP/best/` what pipebench found. Each file
begins with its instance's digest, so an edited instance has no results. Every schedule is scored
again when it is read. Version 2 is by volume: an order is a list of its pipe, its start and end in
minutes, its rate, its product, its feeder and its direction, without the last that are defaults.
"""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import pipebench
from pipebench import Instance, KnownResult, Order, Orders, Schedule, Solution

VERSION = 2

_HEAD_BYTES = 200


def read_known_results(folder: Path, instance: Instance) -> list[KnownResult]:
    results = [
        KnownResult("published", _solution(instance, document))
        for document in _documents(folder, "published", instance)
    ]
    for document in _documents(folder, "best", instance):
        results += [_result(instance, result) for result in document["results"]]
    return results


def write_known_results(file: Path, instance: Instance, results: Sequence[KnownResult]) -> None:
    if any(result.is_refuted_by(results) for result in results):
        raise pipebench.InputError(f"a bound for {instance.name} is above a feasible schedule")
    documents = [_result_document(instance, result) for result in results]
    document = {
        "version": VERSION if instance.by_volume else 1,
        "digest": instance.digest,
        "instance": instance.name,
        "results": documents,
    }
    text = json.dumps(document, indent=1, ensure_ascii=False)
    # A pipe to a line.
    text = re.sub(r"\[\n(?:[-\d,\s]|null)+\]", lambda numbers: "".join(numbers[0].split()), text)
    # An order to a line. JSON escapes a line break within a name.
    text = re.sub(r'\[\n +".*(?:\n +[^ \]].*){4,6}\n +\]', _on_one_line, text)
    file.parent.mkdir(exist_ok=True)
    draft = file.with_suffix(".draft")
    draft.write_text(text + "\n", encoding="utf-8")
    draft.replace(file)


def _on_one_line(found: re.Match[str]) -> str:
    return re.sub(r"\n +", "", found[0])


def _documents(folder: Path, kind: str, instance: Instance) -> list[Any]:
    documents = []
    for file in sorted(folder.glob(f"*/{kind}/*.json")):
        with file.open("rb") as opened:
            if instance.digest.encode() not in opened.read(_HEAD_BYTES):
                continue
        document = json.loads(file.read_bytes())
        documents.append(document)
        if document["version"] > VERSION:
            raise pipebench.InputError(
                f"{file} is of a newer version than {VERSION}, which this pipebench reads"
            )
    return documents


def _result(instance: Instance, document: Any) -> KnownResult:
    return KnownResult(
        kind=document["kind"],
        best=_solution(instance, document["best"]),
        front=tuple(_solution(instance, point) for point in document["front"]),
        lower_bound=_bound(document["lower_bound"]),
        bound_assumes=tuple(document["bound_assumes"]),
        command=document["command"],
        volume_bounds=tuple(map(_bound, document.get("volume_bounds", ()))),
    )


def _bound(value: int | str | None) -> Fraction | None:
    return None if value is None else Fraction(value)


def _solution(instance: Instance, document: Any) -> Solution:
    schedule: Any
    if "orders" in document:
        schedule = Orders(tuple(_order(*row) for row in document["orders"]))
    else:
        schedule = Schedule(document["lots"], document["reversed_pipes"])
    return Solution(schedule, pipebench.score(instance, schedule))


def _order(pipe: str, start: int | str, end: int | str, rate: int | str, *rest: Any) -> Order:
    return Order(pipe, Fraction(start) / 60, Fraction(end) / 60, Fraction(rate), *rest)


def _order_row(order: Order) -> list[object]:
    numbers = map(_number, (60 * order.start, 60 * order.end, order.rate))
    rest = [order.product, order.fed_by, order.direction]
    return [order.pipe, *numbers, *rest[: 3 if order.backward else 2 if order.fed_by else 1]]


def _result_document(instance: Instance, result: KnownResult) -> dict[str, object]:
    if result.kind == "published":
        raise pipebench.InputError("published results are kept apart from the best known ones")
    return {
        "kind": result.kind,
        "command": result.command,
        "lower_bound": None
        if result.lower_bound is None
        else _number(Fraction(result.lower_bound)),
        "bound_assumes": result.bound_assumes,
        "best": _solution_document(instance, result.best.schedule),
        "front_proved": result.front_proved,
        "volume_bounds": [
            None if bound is None else _number(Fraction(bound)) for bound in result.volume_bounds
        ],
        "front": [_solution_document(instance, point.schedule) for point in result.front],
    }


def _solution_document(instance: Instance, schedule: Schedule | Orders) -> dict[str, object]:
    score = pipebench.score(instance, schedule)
    if not score.feasible:
        raise pipebench.InputError(
            f"a known result must be feasible, and this one for {instance.name} is not"
        )
    figures = {
        key: _number(getattr(score, key)) for key in ("fitness", "volume", "interfaces", "stops")
    }
    if isinstance(schedule, Orders):
        return {**figures, "orders": list(map(_order_row, schedule))}
    return {**figures, "reversed_pipes": schedule.reversed_pipes, "lots": schedule.lots}


def _number(number: Fraction) -> int | str:
    return number.numerator if number.denominator == 1 else str(number)
