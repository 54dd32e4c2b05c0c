"""Rules that `solve` adds to a copy of an instance, to steer its search. No file has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.record import Amount, AreaName, PipeName, ProductName
from pipebench.model.stocks import stocks_of
from pipebench.rules.base import Breach, Charge, Check, ScoredRule, tank_pipes
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real

_BREACHES_A_LOT = 50  # so that no search trades a held lot for a few breaches of other rules


@dataclass(frozen=True)
class _PlannedLots(ScoredRule):
    """What a plan has a pipe do in some periods, as the signed product numbers of `Lots`."""

    _models = ("lots",)

    pipe: PipeName
    periods: tuple[int, ...]
    lots: tuple[Fraction, ...]

    def changed(self, history: History) -> list[int]:
        """The periods in which the pipe does anything else."""
        instance = history.instance
        transfers = history.transfers[instance.pipe_index(self.pipe)]
        pumped = {
            lot.period: instance.product_number(lot.product) * (-1 if lot.backward else 1)
            for lot in transfers
        }
        return [
            period
            for period, lot in zip(self.periods, self.lots, strict=True)
            if pumped.get(period, 0) != lot
        ]

    def check(self, instance: Instance, each: float) -> Check:
        pipe = instance.pipe_index(self.pipe)
        pairs = zip(self.periods, map(int, self.lots), strict=True)
        return Check([pipe, each, *(number for pair in pairs for number in pair)], pipes=[pipe])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, changed = int(numbers[0]), counter(trace, 0)
        for at in range(2, len(numbers), 2):
            changed += load(trace.pumped, (pipe, int(numbers[at]))) != int(numbers[at + 1])
        return real(changed) * numbers[1]


@dataclass(frozen=True)
class HeldLots(_PlannedLots):
    """Frozen hours and fixed orders: doing anything else in these periods is a breach."""

    key = "held_lots"
    hard = True

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for rule in history.instance.rules_of(cls):
            for period in rule.changed(history):
                yield from [
                    Breach(cls.key, period, "a frozen lot changes", rule.pipe)
                ] * _BREACHES_A_LOT

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        return (rule.check(instance, _BREACHES_A_LOT) for rule in instance.rules_of(cls))


@dataclass(frozen=True)
class ChangePrice(_PlannedLots):
    """Each of these periods in which the pipe does anything else costs `price`."""

    key = "change_price"
    hard = False

    price: Amount

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for rule in history.instance.rules_of(cls):
            yield Charge(cls.key, rule.pipe, rule.price * len(rule.changed(history)))

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        return (rule.check(instance, float(rule.price)) for rule in instance.rules_of(cls))


@dataclass(frozen=True)
class StockTarget(ScoredRule):
    """A closing stock that is due after `periods`, where the search looks further than that."""

    key = "stock_target"
    hard = False

    area: AreaName
    product: ProductName
    target: Amount
    weight: Amount
    periods: int

    @classmethod
    def findings(cls, history: History) -> Iterator[Charge]:
        for rule in history.instance.rules_of(cls):
            distance = abs(history.levels(rule.area, rule.product)[rule.periods] - rule.target)
            yield Charge(cls.key, f"{rule.product} at {rule.area}", rule.weight * distance)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        stocks = stocks_of(instance)
        for rule in instance.rules_of(cls):
            idle = int(stocks.idle[instance.tank_index(rule.area, rule.product), rule.periods - 1])
            head = rule.periods, float(rule.weight), float(idle * stocks.unit - rule.target)
            pipes = tank_pipes(instance, rule.area, rule.product)
            yield Check([*head, *chain(*pipes)], pipes=[index for index, *_ in pipes])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        above = real(counter(trace, 0)) + numbers[2]
        for at in range(3, len(numbers), 3):
            pipe, drawn, gained = int(numbers[at]), int(numbers[at + 1]), counter(trace, 0)
            for period in range(int(numbers[0])):
                gained += load(trace.delivered, (pipe, period)) == -drawn
                gained -= load(trace.pumped, (pipe, period)) == drawn
            above += real(gained) * numbers[at + 2]
        return abs(above) * numbers[1]


STEERING: tuple[type[ScoredRule], ...] = (HeldLots, ChangePrice, StockTarget)
