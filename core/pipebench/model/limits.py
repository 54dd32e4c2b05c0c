"""The largest input that pipebench accepts.

Genes have 8 bits, and the kernel counts periods and segments in 16.
"""

MAX_AREAS = 500
MAX_PIPES = 500
MAX_PRODUCTS = 100
MAX_PERIODS = 10_000
MAX_SEGMENTS = 10_000
MAX_TANK_PERIODS = 20_000_000
MAX_DIGITS = 60
MAX_BATCHES = 10_000
MAX_ORDERS = 50_000
MAX_PUMPINGS = 500_000
MAX_LEVEL_DIGITS = 10_000


def size_excesses(
    *, areas: int = 1, pipes: int = 1, products: int = 1, periods: int = 1
) -> list[tuple[str, str]]:
    """Each size that is past its limit, with a message. A reader asks before it builds."""
    sizes = [
        ("areas", areas, MAX_AREAS),
        ("pipes", pipes, MAX_PIPES),
        ("products", products, MAX_PRODUCTS),
        ("periods", periods, MAX_PERIODS),
    ]
    found = [
        (name, f"{size:,} {name} are past the limit of {limit:,}")
        for name, size, limit in sizes
        if size > limit
    ]
    if not found and (levels := areas * products * periods) > MAX_TANK_PERIODS:
        excess = f"is {levels:,}, past the limit of {MAX_TANK_PERIODS:,}"
        found.append(("periods", f"areas × products × periods {excess}"))
    return found
