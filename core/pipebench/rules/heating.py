"""Hot products must not stand in a pipe for long."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.network import Pipe
from pipebench.model.numbers import readable
from pipebench.model.record import Amount, PipeName, ProductName
from pipebench.rules.base import Breach, Check, ScoredRule, covering
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, where


@dataclass(frozen=True)
class Heating(ScoredRule):
    """The longest that a pipe may stand, unless all that it holds is `unheated`.

    The most specific row counts. Each period in which the pipe stands past the limit is a breach.
    A pipe's `standing_hours` count towards its first stand.

    Args:
        longest_stand_hours: Hours for which the pipe may stand still.
        unheated: Products that may stand for any time.
        pipe: The pipe. Blank means all.
    """

    key = "heating"
    hard = True

    longest_stand_hours: Amount
    unheated: tuple[ProductName, ...] = ()
    pipe: PipeName | None = None

    @classmethod
    def by_pipe(cls, instance: Instance) -> Iterator[tuple[int, Pipe, "Heating"]]:
        """Each pipe that has a limit, with its index and the row that counts for it."""
        rules = instance.rules_of(cls)
        for index, pipe in enumerate(instance.pipes):
            if rows := covering(rules, pipe=pipe.name):
                yield index, pipe, rows[-1]

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        instance = history.instance
        for index, pipe, rule in cls.by_pipe(instance):
            pumpings, limit = history.pumpings[index], rule.longest_stand_hours
            stops = [-pipe.standing_hours, *(each.end for each in pumpings)]
            starts = [*(each.start for each in pumpings), instance.hours]
            for stop, start, held in zip(stops, starts, history.products_held(index), strict=True):
                overdue, hot = max(Fraction(0), stop + limit), held.difference(rule.unheated)
                if overdue >= start or not hot:
                    continue
                for breach in cls.breaches(instance, [(overdue, start, "")], pipe.name):
                    hours = min(start, instance.boundaries[breach.period + 1]) - stop
                    stood = f"has stood for {readable(hours)} h, past {readable(limit)}"
                    yield replace(breach, message=f"{', '.join(sorted(hot))} {stood}")

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for index, pipe, rule in cls.by_pipe(instance):
            limits = (rule.longest_stand_hours, rule.longest_stand_hours - pipe.standing_hours)
            allowed, at_first = (
                min(max(0, hours // instance.period_hours), instance.periods) for hours in limits
            )
            hot = sum(product not in rule.unheated for product in pipe.linefill)
            unheated = sorted({instance.product_number(product) for product in rule.unheated})
            yield Check([index, allowed, at_first, hot, *unheated], pipes=[index])

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        pipe, allowed = int(numbers[0]), int(numbers[1])
        periods_left, hot_segments = counter(trace, numbers[2]), counter(trace, numbers[3])
        breaches = counter(trace, 0)
        for period in range(trace.pumped.shape[1]):
            product, delivered = (
                abs(load(trace.pumped, (pipe, period))),
                abs(load(trace.delivered, (pipe, period))),
            )
            for at in range(4, len(numbers)):
                hot_segments = (
                    hot_segments - (product == int(numbers[at])) + (delivered == int(numbers[at]))
                )
            periods_left = where(product != 0, allowed, periods_left - 1)
            breaches += (periods_left < 0) & (hot_segments > 0)
        return breaches
