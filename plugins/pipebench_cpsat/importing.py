"""Imports OR-Tools without pandas, which would be most of that import's time and memory.

`cp_model` names pandas in annotations, and in methods on series that this plugin never calls.
"""

import sys
from importlib import import_module
from types import ModuleType

_CP_MODEL = "ortools.sat.python.cp_model"


class _Pandas(ModuleType):
    """Stands in for pandas within `cp_model`, and imports it once that is really used."""

    def __getattr__(self, name: str) -> object:
        if sys.modules.get("pandas") is not self:
            return getattr(import_module("pandas"), name)
        if name.startswith("__"):
            raise AttributeError(name)
        return object  # for an annotation


def import_cp_model() -> None:
    if _CP_MODEL in sys.modules or "pandas" in sys.modules:
        return
    sys.modules["pandas"] = _Pandas("pandas")
    try:
        import_module(_CP_MODEL)
    finally:
        del sys.modules["pandas"]
