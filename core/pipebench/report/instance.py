"""An instance in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from fractions import Fraction

from rich.console import Console

from pipebench.formats.instances.layout import (
    BLENDERS,
    DATED_TABLES,
    LINKS,
    RULE_TABLES,
    TRANSMIX,
    Row,
    linefill_texts,
    plugin_tables_of,
    rows_of,
)
from pipebench.formats.instances.quantities import batch_text
from pipebench.instances.features import feature_text, features_of
from pipebench.model.instance import Instance
from pipebench.model.known import KnownResult
from pipebench.model.network import Pipe
from pipebench.model.numbers import readable
from pipebench.report.terminal import cell_text, counted, table

_PAST = ("last_direction", "reversals", "standing_hours", "open_batch")


def summary(instance: Instance) -> str:
    sizes = {
        "area": instance.areas,
        "product": instance.products,
        "pipe": instance.pipes,
        "tank": instance.tanks,
    }
    counts = [counted(len(each), noun) for noun, each in sizes.items()]
    optional = {"blender": instance.blenders, "rule": instance.rules}
    counts += [counted(len(each), noun) for noun, each in optional.items() if each]
    periods = f"{counted(instance.periods, 'period')} of {readable(instance.period_hours)} h"
    model = ", by volume" if instance.by_volume else ""
    return f"{instance.name}: {', '.join(counts)}, {periods}{model}"


def print_instance(console: Console, instance: Instance, known: Sequence[KnownResult] = ()) -> None:
    weights = [f"{name} {readable(weight)}" for name, weight in asdict(instance.weights).items()]
    console.print(summary(instance), style="bold")
    if instance.description:
        console.print(instance.description)
    console.print(f"Horizon: {instance.clock(Fraction(0))} to {instance.clock(instance.hours)}")
    console.print(
        "Products: "
        + ", ".join(f"{number} {name}" for number, name in enumerate(instance.products, 1))
    )
    console.print(f"Weights: {', '.join(weights)}")
    features = features_of(instance)._asdict().items()
    console.print(
        "Features: " + ", ".join(f"{name} {feature_text(each)}" for name, each in features)
    )
    for title, rows in _listings(instance, known):
        if rows:
            _print_rows(console, title, rows)


def print_volume_errors(console: Console, instance: Instance) -> None:
    if rows := _volume_errors(instance):
        _print_rows(console, "Real volumes", rows)


def _print_rows(console: Console, title: str, rows: list[Row]) -> None:
    """A column that no row fills is left out."""
    keys = list(dict.fromkeys(key for row in rows for key in row))
    keys = [key for key in keys if any(row.get(key) is not None for row in rows)]
    console.print()
    console.print(
        table(
            [key.replace("_", " ") for key in keys],
            ([_cell(r.get(k)) for k in keys] for r in rows),
            title,
        )
    )


def _cell(value: object) -> object:
    return "; ".join(map(cell_text, value)) if isinstance(value, tuple) else value


def _listings(instance: Instance, known: Sequence[KnownResult]) -> Iterator[tuple[str, list[Row]]]:
    yield "Pipes", [_pipe(instance, number, pipe) for number, pipe in enumerate(instance.pipes, 1)]
    yield "Real volumes", _volume_errors(instance)
    yield "Blenders", rows_of(instance, BLENDERS)
    yield (
        "Before the horizon",
        [{"pipe": p.name} | {k: getattr(p, k) for k in _PAST} for p in instance.pipes if _ran(p)],
    )
    limits = ("area", "product", "minimum", "maximum", "opening")
    flows = [
        {"flow": None if t.daily_flows else t.flow, "flows by day": t.daily_flows or None}
        for t in instance.tanks
    ]
    yield (
        "Tanks, m³",
        [
            {k: getattr(t, k) for k in limits} | f
            for t, f in zip(instance.tanks, flows, strict=True)
        ],
    )
    yield from (
        (f"{dated.key.capitalize()} by date, m³", rows_of(instance, dated))
        for dated in DATED_TABLES
    )
    yield from (
        (f"Rule: {rule.key}", rows_of(instance, rule))
        for rule in (*RULE_TABLES, *plugin_tables_of(instance))
    )
    yield "Links", rows_of(instance, LINKS)
    yield "Transmix, m³", rows_of(instance, TRANSMIX)
    yield "Known results", list(map(_known, known))


def _pipe(instance: Instance, number: int, pipe: Pipe) -> Row:
    row = {"#": number, "pipe": pipe.name, "origin": pipe.origin, "destination": pipe.destination}
    size: Row = {"lot m³": pipe.lot}
    held = linefill_texts(pipe)
    if instance.by_volume and (real := pipe.dimensions):
        rates = " to ".join(map(readable, sorted({real.least_rate, real.flow_rate})))
        size = {"volume m³": real.volume, "rate m³/h": rates}
        held = tuple(batch_text(replace(b, volume=_rounded(b.volume))) for b in real.contents)
    return row | size | {"reversible": pipe.reversible, "linefill from the origin": held}


def _rounded(volume: Fraction) -> Fraction:
    return round(volume, 2) or volume


def _ran(pipe: Pipe) -> bool:
    return any(getattr(pipe, key) for key in _PAST)


def _volume_errors(instance: Instance) -> list[Row]:
    if instance.by_volume:
        return []
    return [
        {
            "pipe": pipe.name,
            "flow m³/h": real.flow_rate,
            "real m³": real.volume,
            "segments": len(pipe.linefill),
            "modelled m³": real.volume + error,
            "volume error m³": error,
            "%": readable(round(100 * error / real.volume, 1)),
        }
        for pipe in instance.pipes
        if (real := pipe.dimensions) and (error := pipe.volume_error) is not None
    ]


def _known(result: KnownResult) -> Row:
    figures = {
        key: getattr(result.best.score, key) for key in ("fitness", "volume", "interfaces", "stops")
    }
    bound = {"lower bound": result.lower_bound, "which assumes": result.bound_assumes or None}
    return {"result": result.kind, **figures, **bound}
