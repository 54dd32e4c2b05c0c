"""Quantities of products as text: a pipe's `4650 m³ bunker [K-12]`, and a recipe's `25 % LCO`."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from pipebench.errors import InputError
from pipebench.formats.numbers import number_text, read_number
from pipebench.formats.text import Names
from pipebench.model.blender import Share
from pipebench.model.network import Batch
from pipebench.model.record import Record

_VOLUME = re.compile(r"([\d.,/ ]{1,200})[mM][3³]\s+(.+)")
_PERCENT = re.compile(r"([\d.,/ ]{1,200})%\s*(.+)")


def batch_text(batch: Batch) -> str:
    named = f" [{batch.name}]" if batch.name else ""
    return f"{number_text(batch.volume)} m³ {batch.product}{named}"


def share_text(share: Share) -> str:
    return f"{number_text(share.percent)} % {share.product}"


def read_batch(text: str, products: Names | None) -> Batch:
    stated = _VOLUME.fullmatch(text.strip())
    if not stated:
        raise InputError(f"{text[:40]!r} must be a volume and a product, such as '4650 m³ bunker'")
    volume, rest = read_number(stated[1]), stated[2]
    if products is None:
        return Batch(rest, volume)
    # A product's own name may have brackets, so the longest that is known counts.
    brackets = [at for at, mark in enumerate(rest[:1000]) if mark == "[" and rest.endswith("]")]
    splits = [(rest, None), *((rest[:at], rest[at + 1 : -1].strip()) for at in brackets[::-1])]
    for product, name in splits[:-1]:
        with suppress(InputError):
            return Batch(products.find(product.strip()), volume, name)
    return Batch(products.find(splits[-1][0].strip()), volume, splits[-1][1])


def read_share(text: str, products: Names | None) -> Share:
    stated = _PERCENT.fullmatch(text.strip())
    if not stated:
        raise InputError(f"{text[:40]!r} must be a share and a product, such as '75 % fuel oil'")
    return Share(products.find(stated[2]) if products else stated[2], read_number(stated[1]))


READERS: Mapping[type, Callable[[str, Names | None], Record]] = {
    Batch: read_batch,
    Share: read_share,
}
