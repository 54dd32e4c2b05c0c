"""Finding and shifting stretches of one pipe's genes.

A stretch is given by its first period and the one after its last. A run is a stretch of equal
genes. A batch is a stretch of one product, with the idle periods in and around it.
"""

from numpy.random import Generator

from pipebench import Genes, compiled


@compiled
def below(limit: int, rng: Generator) -> int:
    return int(rng.random() * limit)  # `Generator.integers` takes seconds to compile


@compiled
def length(limit: int, rng: Generator) -> int:
    """From 1 to `limit`, and mostly short."""
    return int(limit ** (rng.random() ** 2))


@compiled(allocates=False)
def product_from(pipe: Genes, period: int, step: int, otherwise: int) -> int:
    """The first product met on the way from `period`, in steps of 1 or -1."""
    while 0 <= period < len(pipe):
        if pipe[period]:
            return int(pipe[period])
        period += step
    return otherwise


@compiled(allocates=False)
def stretch_at(pipe: Genes, period: int, whole_batch: bool) -> tuple[int, int]:
    """The run or the batch that holds `period`."""
    gene = (
        product_from(pipe, period, 1, product_from(pipe, period, -1, 0))
        if whole_batch
        else pipe[period]
    )
    start, end = period, period + 1
    while start > 0 and (pipe[start - 1] == gene or (whole_batch and not pipe[start - 1])):
        start -= 1
    while end < len(pipe) and (pipe[end] == gene or (whole_batch and not pipe[end])):
        end += 1
    return start, end


@compiled(allocates=False)
def rotate(pipe: Genes, start: int, middle: int, end: int) -> None:
    """The stretches on either side of `middle` trade places."""
    for first, after in ((start, middle), (middle, end), (start, end)):
        for step in range((after - first) // 2):
            pipe[first + step], pipe[after - 1 - step] = pipe[after - 1 - step], pipe[first + step]


@compiled(allocates=False)
def fill(pipe: Genes, start: int, end: int, gene: int) -> None:
    for period in range(start, min(end, len(pipe))):
        pipe[period] = gene


@compiled(allocates=False)
def replace_lots(pipe: Genes, start: int, end: int, gene: int, most: int) -> None:
    """Change at most so many lots of other products to `gene`, and leave idle periods idle."""
    for period in range(start, end):
        if most and pipe[period] and pipe[period] != gene:
            pipe[period] = gene
            most -= 1
