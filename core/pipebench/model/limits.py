"""The largest instance that pipebench accepts. Genes are 8-bit, and the kernel counts periods and segments in 16."""

MAX_AREAS = 500
MAX_PIPES = 500
MAX_PRODUCTS = 100
MAX_PERIODS = 10_000
MAX_SEGMENTS = 10_000
MAX_TANK_PERIODS = 20_000_000
MAX_DIGITS = 60


def size_excesses(
    *, areas: int = 1, pipes: int = 1, products: int = 1, periods: int = 1
) -> list[tuple[str, str]]:
    """Name each size that is past its limit, with a message. A reader asks before it builds anything."""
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
        found.append(
            (
                "periods",
                f"areas × products × periods is {levels:,}, past the limit of {MAX_TANK_PERIODS:,}",
            )
        )
    return found
