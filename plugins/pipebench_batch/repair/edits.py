"""Edits of a line: a random one, and those that send more or less of a product past a pipe's end.

Each is drawn from a hundred, in shares that were tuned on generated instances. One that does not
apply is `NONE`.
"""

from typing import NamedTuple

from pipebench_batch.repair.line import Edit, Line, any_batch, below, helper, period_of

NONE = Edit(0, 0, 0, 0, 0, 0, 0)


class Need(NamedTuple):
    """A tank's need for so many `lots` of `product`, by the end of `period`.

    By then, the positions from `first` to before `last` have passed the tank.
    """

    product: int
    lots: int
    period: int
    first: int
    last: int


@helper
def at_random(line: Line, inlet: int, end: int, start: int, after: int, other: int) -> Edit:
    """Edit the batch from `start` to `after`, if any. `other` is a product to bring in."""
    kind, size, period = below(line, 100), after - start, period_of(line, after - inlet)
    some, many, shifts = _few(line, size), _few(line, len(line.busy) // 2), int(below(line, 4) > 0)
    own, previous, place = line.lots[start], line.lots[start - 1], _boundary(line, inlet, end, end)
    if kind < 12:  # a new batch: between two others, or anywhere
        place = place if kind < 9 else inlet + below(line, end - inlet + 1)
        cut = min(many, end - place) * (kind % 2)
        return Edit(place, cut, place, many, other, period_of(line, place - inlet + 1), many - cut)
    if kind < 16:  # grow
        return Edit(0, 0, after, many, line.lots[after - 1], period, many * shifts)
    if not size:
        return NONE
    if kind < 52:  # trim
        return Edit(start, some, 0, 0, 0, period, -some * shifts)
    if kind < 61:  # drop
        return Edit(start, size, 0, 0, 0, period, -size * shifts)
    neighbour = line.lots[after] if after < end and below(line, 2) else previous
    if kind < 78:  # give all or some of it to a neighbour's product, or to another
        some = some if kind < 65 else size
        start = start if neighbour == previous else after - some
        return Edit(start, some, start, some, neighbour if kind < 74 else other, period, 0)
    if kind < 87:  # move it elsewhere in the order
        return Edit(start, size, place, size, own, period, 0)
    if kind < 92:  # hand some lots to another batch
        return Edit(start, some, place, some, line.lots[place - 1], period, 0)
    return Edit(
        0, 0, 0, 0, 0, below(line, len(line.busy)), many if kind % 2 else -many
    )  # pump sooner or later


@helper
def more(line: Line, inlet: int, end: int, need: Need) -> Edit:
    product, count, period, _, last = need
    kind, coming, enough, found = below(line, 100), 0, last, 0
    for position in range(last, need.first + len(line.busy)):
        if found < count and line.lots[min(position, end - 1)] == product:
            coming, enough, found = coming or position + 1, position + 1, found + 1
    if kind < 38:  # pump sooner what is coming, and push it out with more of the last batch
        return Edit(
            0,
            0,
            end,
            max(0, enough - need.first + inlet - end),
            line.lots[end - 1],
            period,
            enough - last,
        )
    if kind < 76:
        start, after = any_batch(line, inlet - 1, max(last, inlet), end, product, True)
        if not after:
            return NONE
        if kind < 66:  # grow a batch
            return _resize(line, inlet, after, count, product, period)
        start = (
            after if below(line, 2) else max(inlet, start - count)
        )  # or let it take over a neighbour's lots
        return Edit(start, count, start, count, product, period, 0)
    if kind < 86:  # shrink a batch that is in the way
        start, after = any_batch(line, inlet, coming, end, product, False)
        cut = min(enough - last, after - start)
        return Edit(start, cut, end, cut * below(line, 2), line.lots[end - 1], period, 0)
    place = _boundary(line, inlet, last, end)
    if kind < 91:  # a new batch, pushed far enough
        sooner = max(count, place + count - last)
        return Edit(0, 0, place, count, product, period, sooner)
    if kind < 96:  # turn all or some of another batch into this product
        start, after = any_batch(line, inlet, last, end, product, False)
        count = min(count if below(line, 2) else end, after - start)
        start = start if below(line, 2) else after - count
        return Edit(start, count, start, count, product, period, 0)
    start, after = any_batch(
        line, max(last, inlet), end, end, product, True
    )  # bring a later batch forward
    return Edit(start, after - start, place, after - start, product, period, 0)


@helper
def less(line: Line, inlet: int, end: int, need: Need, other: int) -> Edit:
    product, count, period, first, last = need
    kind, since, found = below(line, 100), last, 0
    if kind < 38:  # pump later, or not at all
        for position in range(last - 1, first - 1, -1):
            if found < count and line.lots[position] == product:
                since, found = position, found + 1
        cut = last - since if kind < 11 else 0
        return Edit(end - cut, cut, 0, 0, 0, period, since - last)
    start, after = any_batch(line, inlet, last, end, product, True)
    if not after:
        return NONE
    size = after - start
    leading, trailing = min(count, size), min(count + max(0, after - last), size)
    if kind < 66:  # shrink a batch
        return _resize(line, inlet, after, -trailing, product, period)
    if kind < 81:  # give some of it to a neighbour's product, or to another
        if after < end and below(line, 2):
            start, leading, neighbour = after - trailing, trailing, line.lots[after]
        else:
            neighbour = line.lots[start - 1]
        return Edit(start, leading, start, leading, neighbour if kind < 76 else other, period, 0)
    if kind < 91:  # hold it back behind a longer batch
        _, place = any_batch(line, inlet - 1, start, end, product, False)
        count = min(count + max(0, last - after), end - place) if place else 0
        return Edit(
            end - count, count * below(line, 2), place, count, line.lots[place - 1], period, 0
        )
    if kind < 96:  # turn it into another product
        return Edit(start, size, start, size, other, period, 0)
    return Edit(
        start, size, _boundary(line, after, end, end), size, product, period, 0
    )  # put it off


@helper
def _resize(line: Line, inlet: int, after: int, by: int, product: int, period: int) -> Edit:
    """Resize the batch that ends before `after`. Later batches mostly keep their times."""
    cut, keep = max(0, -by), int(below(line, 4) > 0)
    if keep and below(line, 2):
        period = min(period, period_of(line, after - inlet))
    return Edit(after - cut, cut, after, max(0, by), product, period, by * keep)


@helper
def _boundary(line: Line, first: int, last: int, end: int) -> int:
    """Either end of a random batch there."""
    start, after = any_batch(line, first, last, end, 0, False)
    return max(first, start if below(line, 2) else after)


@helper
def _few(line: Line, most: int) -> int:
    """From 1 to `most`, and mostly small."""
    draw = below(line, 1024)
    return 1 + (draw * draw * draw * most >> 30)
