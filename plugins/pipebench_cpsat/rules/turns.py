"""The rules of pipes that turn round: exact with `Segments`, and relaxed without."""

import math

from pipebench.rules import BatchSize, Incompatible, Reversal
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.turning import Segments, Turning


def limit_turns(model: Model) -> None:
    for turning in model.turnings:
        left, flushing = Reversal.allowance(model.instance, turning.pipe)
        if flushing:
            _flush(model, turning, flushing)
        if segments := turning.segments:
            model.cp.add(sum(segments.turns) <= left)
            if flushing:
                for turns, linefill in zip(segments.turns, segments.holds, strict=False):
                    flushed = [holds[flushing] for holds in linefill]
                    model.cp.add_bool_and(flushed).only_enforce_if(turns)


def _flush(model: Model, turning: Turning, flushing: str) -> None:
    """Model a pipe that is flushed before each turn, so each direction is first in, first out."""
    cp, horizon, length, batches = model.cp, turning.horizon, len(turning.pipe.linefill), []
    for flow, leads in turning.leads.items():
        sent, delivered = flow.sent[horizon], flow.delivered[horizon]
        in_the_way = max(
            (place for place, held in enumerate(flow.linefill, 1) if held != flushing), default=0
        )
        cp.add(sent[flushing] >= in_the_way).only_enforce_if(turning.chosen, leads)
        for product in turning.products:
            batch = cp.new_bool_var("")
            batches.append(batch)
            carried = turning.carries(flow, product)
            if product != flow.inlet:
                cp.add_bool_or([batch, ~carried, ~leads])
            if product != flushing:
                cp.add_bool_or([batch, ~carried, leads])
                cp.add(delivered[product] >= turning.filled[product]).only_enforce_if(
                    turning.chosen, leads
                )
                for time in turning.times[1:]:
                    cp.add(
                        flow.delivered[time][product]
                        <= flow.sent[time][product] + turning.filled[product] * leads
                    )
        for time in turning.times[1:]:  # after the turn, the flush comes out first
            only_flush = cp.new_bool_var("")
            cp.add(flow.delivered[time][flushing] == flow.pumped[time]).only_enforce_if(only_flush)
            cp.add(flow.delivered[time][flushing] >= length).only_enforce_if(~only_flush, ~leads)
    cp.add(turning.interfaces >= sum(batches))


def keep_apart(model: Model) -> None:
    forbidden = {rule.pair for rule in model.instance.rules_of(Incompatible)}
    products = model.instance.products
    allowed = {
        product: [other for other in products if {product, other} not in forbidden]
        for product in products
    }
    for turning in model.turnings:
        for lot in turning.segments.lots if turning.segments else ():
            for product, sent in lot.sent.items():
                model.cp.add_bool_or([~sent, *(lot.ahead[other] for other in allowed[product])])


def fill_batches(model: Model) -> None:
    for turning in model.turnings:
        if turning.segments:
            _fill_batches(model, turning, turning.segments)


def _fill_batches(model: Model, turning: Turning, segments: Segments) -> None:
    """Follow the `current` batch, also through a turn, and the lots that it is `missing`."""
    cp, pipe, most = model.cp, turning.pipe, turning.horizon + 1
    volumes = {
        product: BatchSize.least_volume(model.instance, pipe, product)
        for product in turning.products
    }
    least = {
        product: min(math.ceil(volume / pipe.lot), most) for product, volume in volumes.items()
    }
    opened = pipe.linefill[:: pipe.heading][0] if pipe.open_batch else None
    at_first = math.ceil((volumes[opened] - (pipe.open_batch or 0)) / pipe.lot) if opened else 0
    current = {product: cp.new_constant(int(product == opened)) for product in turning.products}
    missing = cp.new_constant(max(0, min(at_first, most)))
    for lots in segments.periods:
        moves = [lot.moves for lot in lots]
        begins, still_missing = cp.new_bool_var(""), cp.new_int_var(0, most, "")
        following = {product: cp.new_bool_var("") for product in turning.products}
        cp.add(missing == 0).only_enforce_if(begins)
        cp.add(still_missing >= missing - sum(moves))
        for product, held in current.items():
            sent = [lot.sent[product] for lot in lots]
            cp.add(following[product] == held).only_enforce_if([~each for each in moves])
            for lot in lots:
                cp.add(following[product] == lot.sent[product]).only_enforce_if(lot.moves)
                cp.add_bool_or([begins, ~held, ~lot.moves, *sent])
                cp.add_bool_or([begins, ~lot.opens[product], *current.values()])
                cp.add(still_missing >= least[product] - 1).only_enforce_if(
                    begins, lot.sent[product]
                )
        current, missing = following, still_missing
