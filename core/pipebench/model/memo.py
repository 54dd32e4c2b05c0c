"""Remembering what is derived from an instance."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from typing import TypeVar, cast

from pipebench.model.instance import Instance

T = TypeVar("T")


@dataclass(frozen=True)
class _Key:
    digest: str
    instance: Instance = field(compare=False)


@lru_cache(maxsize=8)
def _derived(derive: Callable[[Instance], object], key: _Key) -> object:
    return derive(key.instance)


forget = _derived.cache_clear


def per_problem(derive: Callable[[Instance], T]) -> Callable[[Instance], T]:
    """Cache the last few results by digest, since comparing instances is slower than a replay."""

    @wraps(derive)
    def look_up(instance: Instance) -> T:
        return cast(T, _derived(derive, _Key(instance.digest, instance)))

    return look_up
