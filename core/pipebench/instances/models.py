"""Switching an instance between the model of lots and the model by volume."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pipebench.errors import InputError, unknown
from pipebench.formats.instances.lost_batches import lost_batches
from pipebench.formats.mistakes import warn
from pipebench.model.instance import Instance
from pipebench.model.network import Batch, Pipe
from pipebench.model.numbers import readable

_MODELS = ("lots", "volumes")


def switch_model(instance: Instance, model: str | None) -> Instance:
    """The instance in this model, with a warning for each thing that rounding to lots loses."""
    if model is not None and model not in _MODELS:
        raise InputError(unknown("model", model, _MODELS))
    if model in (None, instance.model):
        return instance
    if model == "volumes":
        return replace(instance, model="volumes")
    try:
        rounded = _rounded(instance)
    except InputError as error:
        raise InputError(f"{instance.name} cannot be rounded to lots: {error}") from None
    for loss in _losses(instance, rounded):
        warn(instance.name, "as lots", loss)
    return rounded


def _rounded(instance: Instance) -> Instance:
    if instance.blenders:
        raise InputError(
            f"lots have no blending, and it has the blender {instance.blenders[0].name}"
        )
    if instance.hours_into_period:
        raise InputError("it starts inside a period")
    rules = tuple(rule for rule in instance.rules if "lots" in rule._models)
    pipes = tuple(map(_at_one_rate, instance.pipes))
    return replace(instance, model="lots", pipes=pipes, rules=rules, last_batch=0)


def _at_one_rate(pipe: Pipe) -> Pipe:
    if pipe.dimensions is None:
        return pipe
    contents = tuple(Batch(batch.product, batch.volume) for batch in pipe.dimensions.contents)
    return replace(pipe, dimensions=replace(pipe.dimensions, contents=contents, minimum_rate=None))


def _losses(instance: Instance, rounded: Instance) -> Iterator[str]:
    yield "orders are whole periods, with no off-takes or injections on the way"
    for pipe in instance.pipes:
        real, error = pipe.dimensions, pipe.volume_error
        if real is None:
            continue
        losses = []
        if error:
            modelled, share = readable(real.volume + error), readable(100 * error / real.volume)
            losses.append(f"holds {modelled} m³, not {readable(real.volume)} ({share} %)")
        if real.least_rate < real.flow_rate:
            losses.append(f"pumps only at {readable(real.flow_rate)} m³/h")
        if any(batch.name for batch in real.contents):
            losses.append("loses its batches' names")
        if losses:
            yield f"{pipe.name} {', and '.join(losses)}"
    yield from (message for _, message in lost_batches(rounded))
    dropped = Counter(rule.key for rule in instance.rules if "lots" not in rule._models)
    for key, rows in dropped.items():
        yield f"the rule {key} is left out ({rows} {'row' if rows == 1 else 'rows'})"
