"""The hard rules: exact at full resolution, and relaxed at a coarser one."""

import math
from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise

from pipebench.rules import AreaLimit, BatchSize, Heating, Incompatible, Maintenance, PassThrough
from pipebench_cpsat.model import Model
from pipebench_cpsat.pipes.flow import Count
from pipebench_cpsat.pipes.line import Line
from pipebench_cpsat.pipes.turning import Turning


def keep_apart(model: Model) -> None:
    forbidden = {rule.pair for rule in model.instance.rules_of(Incompatible)}
    for line in model.lines:
        for before, holds in pairwise(line.holds):
            for product, held in holds.items():
                allowed = [
                    other
                    for other in holds
                    if other != product and {product, other} not in forbidden
                ]
                model.cp.add_bool_or(
                    [~held, *(batch[other] for batch in (before, holds) for other in allowed)]
                )


def fill_batches(model: Model) -> None:
    for line in model.lines:
        for batch, following in enumerate(line.holds[1:]):
            for product, held in line.holds[batch].items():
                least = _least_lots(model, line, batch, product)
                if least > 0:
                    before = line.ends[batch - 1][product] if batch else 0
                    lots = line.ends[batch][product] - before
                    for closed in following.values():
                        model.cp.add(lots >= least).only_enforce_if(held, closed)


def _least_lots(model: Model, line: Line, batch: int, product: str) -> int:
    pipe = line.pipe
    volume = BatchSize.least_volume(model.instance, pipe, product)
    open_product = pipe.linefill[:: pipe.heading][0]
    if pipe.open_batch is None:
        if not batch:
            return 0
    # Against the pipe's heading, it is batch 1 that may continue the open batch.
    elif product == open_product and batch <= (0 if product == line.inlet else 1):
        volume -= pipe.open_batch
    elif not batch:
        return 0
    return min(math.ceil(volume / pipe.lot), line.horizon + 1)


def keep_moving(model: Model) -> None:
    rules = {index: rule for index, _, rule in Heating.by_pipe(model.instance)}
    for alternative in model.alternatives.values():
        if rule := rules.get(alternative.index):
            _limit_stands(model, alternative, rule)


def _limit_stands(model: Model, alternative: Line | Turning, rule: Heating) -> None:
    cp, times, hours = model.cp, model.times, model.instance.period_hours
    too_long = rule.longest_stand_hours // hours + 1
    too_long_at_first = (
        max(0, (rule.longest_stand_hours - alternative.pipe.standing_hours) // hours) + 1
    )
    hot = [product for product in alternative.products if product not in rule.unheated]
    ever_flushed = cp.new_constant(0)
    for before, time in pairwise(times):
        flushed, flushed_before = cp.new_bool_var(""), ever_flushed
        cp.add(sum(alternative.contents(time, product) for product in hot) == 0).only_enforce_if(
            flushed
        )
        if time >= too_long_at_first:
            start = times[bisect_right(times, max(0, time - too_long)) - 1]
            cp.add(alternative.pumped[time] > alternative.pumped[start]).only_enforce_if(
                alternative.chosen, ~flushed
            )

        # Between distant times: a pipe that cannot have been flushed yet pumps once in each stand
        # that is too long.
        ever_flushed = cp.new_bool_var("")
        cp.add_implication(flushed_before, ever_flushed)
        cold = sum(
            alternative.filled[name] + alternative.sent[time][name]
            for name in alternative.products
            if name not in hot
        )
        cp.add(cold >= len(alternative.pipe.linefill)).only_enforce_if(ever_flushed)
        for start in {0, before}:
            if stands := (time - start) // too_long:
                cp.add(
                    alternative.pumped[time] - alternative.pumped[start] >= stands
                ).only_enforce_if(alternative.chosen, ~ever_flushed)


def avoid_windows(model: Model) -> None:
    closed: dict[object, set[int]] = defaultdict(set)
    for rule in model.instance.rules_of(Maintenance):
        closed[rule.pipe or (rule.area, rule.product)].update(rule.periods(model.instance))
    for flow in model.flows:
        model.cp.check_budget()
        pipe_closed = closed[flow.pipe.name]
        joined = {
            area: PassThrough.bypassing(model.instance, area, flow.index)
            for area in (flow.source, flow.target)
        }
        uses = [(flow.pumped, pipe_closed)] + [
            (
                {time: counts[time][product] for time in model.times},
                pipe_closed | (closed[area, product] - joined[area]),
            )
            for area, counts in ((flow.source, flow.sent), (flow.target, flow.delivered))
            for product in flow.products
            if closed[area, product]
        ]
        for lots, periods in uses:
            for start, end in pairwise(model.times):
                usable = len(set(range(start, end)) - periods)
                if usable < end - start:
                    model.cp.add(lots[end] - lots[start] <= usable)


def share_areas(model: Model) -> None:
    for rule in model.instance.rules_of(AreaLimit):
        feeding = [flow for flow in model.flows if flow.source == rule.area]
        receiving = [flow for flow in model.flows if flow.target == rule.area]
        for limit, flows in ((rule.feeds, feeding), (rule.receives, receiving)):
            if limit is not None and limit < len(flows):
                for start, end in pairwise(model.times):
                    model.cp.add(
                        sum(flow.pumped[end] - flow.pumped[start] for flow in flows)
                        <= limit * (end - start)
                    )


def join_pipes(model: Model) -> None:
    """Make one pipe take what the other brings to a joint, but for a lot in each period apart."""
    products = model.instance.products
    for (area, *pipes), joined in PassThrough.joints(model.instance).items():
        for one, other in (pipes, pipes[::-1]):
            bringing = [
                flow.delivered for flow in model.flows if flow.index == one and flow.target == area
            ]
            taking = [
                flow.sent for flow in model.flows if flow.index == other and flow.source == area
            ]
            left_over: dict[int, list[Count]] = {
                time: [
                    sum(lots[time].get(product, 0) for lots in bringing)
                    - sum(lots[time].get(product, 0) for lots in taking)
                    for product in products
                ]
                for time in model.times
            }
            for start, end in pairwise(model.times):
                apart = len(set(range(start, end)) - joined)
                if apart < end - start:
                    changes = [
                        after - before
                        for before, after in zip(left_over[start], left_over[end], strict=True)
                    ]
                    for change in (*changes, sum(changes)):
                        model.cp.add_linear_constraint(change, -apart, apart)
