"""The line of each key and row of a TOML document, which `tomllib` does not tell."""

import re
import tomllib
from collections import Counter, deque

from pipebench.formats.instances.assembly import Path
from pipebench.formats.text import fold_key

_TOKEN = re.compile(
    r'''#.*|"""(?:\\[\s\S]|[^\\])*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\[\]{}=,.\n]|[^\s\[\]{}=,.#"']+'''
)


def lines_of(text: str) -> dict[Path, int]:
    """The first line of each path in a document that is known to be valid TOML."""
    return _Scanner(text).lines


class _Scanner:
    def __init__(self, text: str) -> None:
        self.lines: dict[Path, int] = {}
        self._tokens: deque[str] = deque(
            token for token in _TOKEN.findall(text + "\n") if token[0] != "#"
        )
        self._line = 1
        table: Path = ()
        rows: Counter[Path] = Counter()
        while self._tokens:
            if self._take("["):
                is_row, table = self._take("["), self._key((), "]")
                if is_row and self._take("]"):
                    rows[table] += 1
                table = (*table, max(0, rows[table] - 1))
                self.lines[table] = self._line
            elif not self._take("\n"):
                self._value(self._key(table, "="))

    def _take(self, *wanted: str) -> str:
        """The next token, if it is a wanted one or none is named."""
        if wanted and self._tokens[0] not in wanted:
            return ""
        self._line += self._tokens[0].count("\n")
        return self._tokens.popleft()

    def _key(self, path: Path, end: str) -> Path:
        while (token := self._take()) != end:
            if token != ".":
                path = (*path, fold_key(*tomllib.loads(f"{token} = 0")))
                self.lines.setdefault(path, self._line)
        return path

    def _value(self, path: Path) -> None:
        if opening := self._take("[", "{"):
            index = 0
            while not self._take("]", "}"):
                if self._take(",", "\n"):
                    continue
                self.lines.setdefault((*path, index), self._line)
                self._value((*path, index) if opening == "[" else self._key(path, "="))
                index += 1
        else:
            while self._tokens[0] not in (",", "]", "}", "\n"):
                self._take()
