"""PDDL's nested lists. The language ignores case, so every name is read in lower case."""

import re
from typing import Any

from pipebench import InputError

_DEEPEST = 50


class Expression(list[Any]):
    """Names and further expressions, with the line on which they begin."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line

    def __str__(self) -> str:
        return f"({' '.join(map(str, self))})"

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""

    def mistake(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {message}")


def parse(text: str) -> Expression:
    """Everything in a file, as one expression."""
    unclosed = [Expression(1)]
    for number, line in enumerate(text.lower().splitlines(), 1):
        for token in re.findall(r"[()]|[^\s()]+", line.partition(";")[0]):
            if token == "(":
                opened = Expression(number)
                unclosed[-1].append(opened)
                unclosed.append(opened)
            elif token == ")":
                unclosed.pop()
            else:
                unclosed[-1].append(token)
            if not 0 < len(unclosed) <= _DEEPEST:
                cause = (
                    "the brackets are nested too deeply"
                    if unclosed
                    else "a bracket closes that was not opened"
                )
                raise InputError(f"line {number}: {cause}")
    if len(unclosed) > 1:
        raise unclosed[-1].mistake("a bracket that opens here is not closed")
    return unclosed[0]
