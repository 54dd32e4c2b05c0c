"""The syntax of a SPEC: `[LABEL=]NAME[:key=value,…][+PASS…]`."""

import re
from typing import NamedTuple

from pipebench.errors import InputError

_BEFORE_A_PASS = re.compile(r"(?<![\d.][eE])\+|\+(?!\d)")  # the + of 1e+6 starts no pass


class Term(NamedTuple):
    """One plugin of a SPEC, with its parameters as typed."""

    name: str
    values: dict[str, str]

    def __str__(self) -> str:
        values = ",".join(f"{key}={value}" for key, value in self.values.items())
        return f"{self.name}:{values}" if values else self.name


def split_label(text: str) -> tuple[str | None, str]:
    """Split off any label. Its `=` comes before any colon, and a parameter's after one."""
    label, equals, spec = text.partition("=")
    if not equals or ":" in label:
        return None, text
    if not label.strip() or not label.isprintable():
        raise InputError(f"expected a label of printable characters before the = in {text!r}")
    return label.strip(), spec.strip()


def with_label(label: str | None, spec: str) -> str:
    return spec if label is None else f"{label}={spec}"


def parse_spec(spec: str) -> list[Term]:
    """The algorithm and then its passes."""
    return [parse_term(term, spec) for term in _BEFORE_A_PASS.split(spec)]


def parse_term(text: str, spec: str | None = None) -> Term:
    """One `NAME[:key=value,…]`, out of `spec` if it is part of one."""
    place = f"in {text if spec is None else spec!r}"
    name, colon, settings = (part.strip() for part in text.partition(":"))
    if not name:
        raise InputError(f"a name is missing {place}; write NAME[:key=value,…][+PASS…]")
    values: dict[str, str] = {}
    for setting in settings.split(",") if colon else ():
        key, _, value = (part.strip() for part in setting.partition("="))
        if not key or not value:
            raise InputError(f"expected key=value, not {setting!r}, {place}")
        if key in values:
            raise InputError(f"{key!r} is given twice {place}")
        values[key] = value
    return Term(name, values)
