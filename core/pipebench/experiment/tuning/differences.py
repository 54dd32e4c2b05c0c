"""The differences between two resolved SPECs, and the SPECs that lie between them.

A difference is a parameter's value, an operator with its own parameters, a pass, or the algorithm
itself with the parameters that the other algorithm lacks.
"""

from collections.abc import Collection
from difflib import ndiff

from pipebench.plugin_system.spec import Term, parse_spec

_ALGORITHM = ""


class Differences:
    """`changes` puts each difference in words, under a key that `mixed` takes."""

    def __init__(self, old: str, new: str) -> None:
        (first, *passes), (second, *other_passes) = parse_spec(old), parse_spec(new)
        self._old = {_ALGORITHM: first.name, **first.values}
        self._new = {_ALGORITHM: second.name, **second.values}
        # Passes are lined up as lines of text are, and each gets a key such as `+0`.
        lines = ndiff([each.name for each in passes], [each.name for each in other_passes])
        marks = [line[0] for line in lines if line[0] != "?"]
        self._slots = [f"+{number}" for number in range(len(marks))]
        for slot, mark in zip(self._slots, marks, strict=True):
            if mark != "+":
                self._old |= _under(slot, passes.pop(0))
            if mark != "-":
                self._new |= _under(slot, other_passes.pop(0))
        owners = {key: self._owner(key) for key in self._old | self._new}
        self._owners = {key: owner for key, owner in owners.items() if owner is not None}
        self.changes = {owner: self._words(owner) for owner in self._owners.values()}

    def mixed(self, applied: Collection[str]) -> list[Term]:
        """The old SPEC with these differences applied."""
        taken = {key for key, owner in self._owners.items() if owner in applied}
        values = {key: value for key, value in self._old.items() if key not in taken}
        values |= {key: value for key, value in self._new.items() if key in taken}
        own = {key: value for key, value in values.items() if key and not key.startswith("+")}
        terms = [Term(values[_ALGORITHM], own)]
        for slot in filter(values.__contains__, self._slots):
            inner = (key for key in values if key.startswith(f"{slot}."))
            terms.append(Term(values[slot], {key.partition(".")[2]: values[key] for key in inner}))
        return terms

    def _owner(self, key: str) -> str | None:
        """The difference that a key belongs to: the outermost on its way, if there is any."""
        parts = key.split(".")
        for length in range(1, len(parts) + 1):
            outer = ".".join(parts[:length])
            if self._old.get(outer) != self._new.get(outer):
                shared = outer in self._old and outer in self._new
                return outer if shared or outer.startswith("+") else _ALGORITHM
        return None

    def _words(self, key: str) -> str:
        old, new = self._old.get(key), self._new.get(key)
        if key in self._slots:
            return f"adding {new}" if new else f"dropping {old}"
        slot, _, inner = key.partition(".")
        if slot in self._slots:
            key = f"{self._old[slot]}.{inner}"
        return f"{key or 'algorithm'}: {old} → {new}"


def _under(slot: str, term: Term) -> dict[str, str]:
    return {slot: term.name} | {f"{slot}.{key}": value for key, value in term.values.items()}
