"""The hard rules. Each is exact where every time is checked and no tail is mixed, and a relaxation elsewhere."""

import math
from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise

from pipebench.rules import AreaLimit, BatchSize, Heating, Incompatible, Maintenance
from pipebench_cpsat.line import Line
from pipebench_cpsat.model import Model


def keep_apart(model: Model) -> None:
    forbidden = {rule.pair for rule in model.instance.rules_of(Incompatible)}
    for line in model.lines.values():
        model.heed_budget()
        for before, holds in pairwise(line.holds):
            for product, held in holds.items():
                allowed = [other for other in holds if other != product and {product, other} not in forbidden]
                model.cp.add_bool_or([~held, *(batch[other] for batch in (before, holds) for other in allowed)])


def fill_batches(model: Model) -> None:
    for line in model.lines.values():
        model.heed_budget()
        for batch, following in enumerate(line.holds[1:]):
            for product, held in line.holds[batch].items():
                if (least := _least_lots(model, line, batch, product)) > 0:
                    lots = line.ends[batch][product] - (line.ends[batch - 1][product] if batch else 0)
                    for closed in following.values():
                        model.cp.add(lots >= least).only_enforce_if(held, closed)


def _least_lots(model: Model, line: Line, batch: int, product: str) -> int:
    pipe = line.pipe
    volume = BatchSize.least_volume(model.instance, pipe, product)
    open_product = pipe.linefill[:: pipe.heading][0]
    if pipe.open_batch is None:
        volume *= batch > 0
    elif product == open_product and batch <= (product != line.inlet):  # against its heading, batch 1 may continue it
        volume -= pipe.open_batch
    elif not batch:
        return 0
    return min(math.ceil(volume / pipe.lot), line.horizon + 1)


def keep_moving(model: Model) -> None:
    rules = {index: rule for index, _, rule in Heating.by_pipe(model.instance)}
    for line in model.lines.values():
        model.heed_budget()
        if rule := rules.get(line.route.pipe):
            _limit_stands(model, line, rule)


def _limit_stands(model: Model, line: Line, rule: Heating) -> None:
    cp, times, hours = model.cp, model.times, model.instance.period_hours
    too_long = rule.longest_stand_hours // hours + 1
    too_long_at_first = max(0, (rule.longest_stand_hours - line.pipe.standing_hours) // hours) + 1
    hot = [product for product in line.products if product not in rule.unheated]
    ever_flushed = cp.new_constant(0)
    for before, time in pairwise(times):
        flushed, flushed_before = cp.new_bool_var(""), ever_flushed
        cp.add(sum(line.contents(time, product) for product in hot) == 0).only_enforce_if(flushed)
        if time >= too_long_at_first:
            start = times[bisect_right(times, max(0, time - too_long)) - 1]
            cp.add(line.pumped[time] > line.pumped[start]).only_enforce_if(line.chosen, ~flushed)

        # Between distant times: a pipe that cannot have been flushed yet pumps once in each stand that is too long.
        ever_flushed = cp.new_bool_var("")
        cp.add_implication(flushed_before, ever_flushed)
        cold = sum(line.filled[name] + line.sent[time][name] for name in line.products if name not in hot)
        cp.add(cold >= len(line.linefill)).only_enforce_if(ever_flushed)
        for start in {0, before}:
            if stands := (time - start) // too_long:
                cp.add(line.pumped[time] - line.pumped[start] >= stands).only_enforce_if(line.chosen, ~ever_flushed)


def avoid_windows(model: Model) -> None:
    closed: dict[object, set[int]] = defaultdict(set)
    for rule in model.instance.rules_of(Maintenance):
        closed[rule.pipe or (rule.area, rule.product)].update(rule.periods(model.instance))
    for line in model.lines.values():
        model.heed_budget()
        pipe_closed = closed[line.pipe.name]
        uses = [(line.pumped, pipe_closed)] + [
            ({time: counts[time][product] for time in model.times}, pipe_closed | closed[area, product])
            for area, counts in ((line.source, line.sent), (line.target, line.delivered))
            for product in line.products
            if closed[area, product]
        ]
        for lots, periods in uses:
            for start, end in pairwise(model.times):
                if (usable := len(set(range(start, end)) - periods)) < end - start:
                    model.cp.add(lots[end] - lots[start] <= usable)


def share_areas(model: Model) -> None:
    for rule in model.instance.rules_of(AreaLimit):
        model.heed_budget()
        feeding = [line for line in model.lines.values() if line.source == rule.area]
        receiving = [line for line in model.lines.values() if line.target == rule.area]
        for limit, lines in ((rule.feeds, feeding), (rule.receives, receiving)):
            if limit is not None and limit < len(lines):
                for start, end in pairwise(model.times):
                    model.cp.add(sum(line.pumped[end] - line.pumped[start] for line in lines) <= limit * (end - start))
