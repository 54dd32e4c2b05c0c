"""An area has only so many pumps and manifolds."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipebench.history.history import History
from pipebench.model.instance import Instance
from pipebench.model.intervals import overlay
from pipebench.model.record import AreaName, Mistake
from pipebench.rules.base import Breach, Check, ScoredRule
from pipebench.rules.lanes import Lanes, Numbers, Trace, counter, load, real


@dataclass(frozen=True)
class AreaLimit(ScoredRule):
    """How many pipes an area can feed, and receive from, at once.

    Each pipe beyond a limit is a breach in each period.

    Args:
        area: The area.
        feeds: The most pipes that the area can feed at once. Blank means any number.
        receives: The most pipes that it can receive from at once. Blank means any number.
    """

    key = "area_limit"
    hard = True

    area: AreaName
    feeds: int | None = None
    receives: int | None = None

    def _mistakes(self) -> Iterator[Mistake]:
        if self.feeds is None and self.receives is None:
            yield Mistake((), "give feeds, receives or both")

    @classmethod
    def _limits(cls, instance: Instance) -> dict[tuple[str, str], int]:
        """The lowest limit for each area and verb."""
        stated = [
            (limit, rule.area, verb)
            for rule in instance.rules_of(cls)
            for verb, limit in (("feeds", rule.feeds), ("receives from", rule.receives))
            if limit is not None
        ]
        return {(area, verb): limit for limit, area, verb in sorted(stated, reverse=True)}

    @classmethod
    def findings(cls, history: History) -> Iterator[Breach]:
        for (area, verb), limit in cls._limits(history.instance).items():
            layers = [
                [
                    each
                    for each in pumpings
                    if area == (each.source if verb == "feeds" else each.target)
                ]
                for pumpings in history.pumpings
            ]
            layers = list(filter(None, layers))
            busy = [(start, end, sum(map(bool, at))) for start, end, at in overlay(*layers)]
            for allowed in range(limit, len(layers)):
                faults = (
                    (start, end, f"it {verb} {pipes} at once, past its limit of {limit}")
                    for start, end, pipes in busy
                    if pipes > allowed
                )
                yield from cls.breaches(history.instance, faults, area=area)

    @classmethod
    def checks(cls, instance: Instance) -> Iterator[Check]:
        for (area, verb), limit in cls._limits(instance).items():
            signs = {
                index: 1 if (area == pipe.origin) == (verb == "feeds") else -1
                for index, pipe in enumerate(instance.pipes)
                if area in (pipe.origin, pipe.destination)
            }
            if len(signs) > limit:
                yield Check(
                    [limit, *(number for pair in signs.items() for number in pair)],
                    pipes=list(signs),
                )

    @staticmethod
    def count(numbers: Numbers, trace: Trace) -> Lanes:
        breaches = real(counter(trace, 0))  # pipes × periods may pass 16 bits
        for period in range(trace.pumped.shape[1]):
            excess = counter(trace, -numbers[0])
            for at in range(1, len(numbers), 2):
                lot = load(trace.pumped, (int(numbers[at]), period))
                excess += lot > 0 if numbers[at + 1] > 0 else lot < 0
            breaches += real(max(excess, 0))
        return breaches
