"""Calling compiled code without numba's dispatch, which takes longer to type a tuple of arrays than we to score."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np


class Direct:
    """A compiled function, fixed to the types of its first call. Nothing checks those of later calls.

    Its first argument is an array that it only reads, so that one compilation serves read-only arrays too.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        self.call: Callable[..., Any] = (
            self._first_call if hasattr(function, "compile") else function
        )

    def _first_call(self, array: np.ndarray[Any, Any], *others: Any) -> Any:
        types = numba.typeof(array).copy(readonly=True), *map(numba.typeof, others)
        self.call = self._function.compile(types)
        return self.call(array, *others)
