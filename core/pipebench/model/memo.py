"""Remembering what is derived from an instance."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import TypeVar

from pipebench.model.instance import Instance

T = TypeVar("T")


@dataclass(frozen=True)
class _Key:
    digest: str
    instance: Instance = field(compare=False)


def per_problem(derive: Callable[[Instance], T]) -> Callable[[Instance], T]:
    """Cache the last few results by digest: comparing two equal instances takes longer than a replay."""
    cached = lru_cache(maxsize=4)(lambda key: derive(key.instance))

    @wraps(derive)
    def look_up(instance: Instance) -> T:
        return cached(_Key(instance.digest, instance))

    return look_up
