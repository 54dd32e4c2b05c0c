"""The styles of an `.ods` file: what each inherits, and its number format as an Excel code."""

import re
from collections import ChainMap
from collections.abc import Iterator
from itertools import islice
from xml.etree.ElementTree import Element

from pipebench.formats.workbooks.archive import local
from pipebench.formats.workbooks.book import CONDITIONAL, Style

OFFICE, TABLE, TEXT, STYLE, NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)

_CODES = {
    "scientific-number": "0E+0",
    "fraction": "0",
    "boolean": "0",
    "text-content": "@",
    "hours": "h",
    "minutes": "mm",
    "seconds": "ss",
} | dict.fromkeys(("day", "month", "year", "era", "day-of-week", "week-of-year", "quarter"), "d")
_MOST_ANCESTORS, _MOST_PARTS = 50, 50  # far more than any real style has; parents may form a circle


class Styles:
    """Styles by family and name. Number formats are of the family `data`."""

    def __init__(self) -> None:
        self._styles: dict[tuple[str, str | None], Element] = {}
        self._attributes: dict[Element, dict[str, str]] = {}
        self._cell_styles: dict[str | None, Style] = {}

    def add(self, styles: Element) -> None:
        """Take in a list of styles. A family's default style is the one without a name."""
        for style in styles:
            family = "data" if style.tag.startswith(NUMBER) else style.get(f"{STYLE}family", "")
            del style[_MOST_PARTS:]
            self._styles[family, style.get(f"{STYLE}name")] = style
            self._attributes[style] = dict(ChainMap(*(part.attrib for part in (style, *style))))

    def find(self, family: str, name: str | None, attribute: str) -> str | None:
        """An attribute as a style sets it, or else its nearest ancestor."""
        lineage = (self._attributes[style] for style in self._lineage(family, name))
        return next((each[attribute] for each in lineage if attribute in each), None)

    def is_struck(self, family: str, name: str | None) -> bool | None:
        """None if the style does not say."""
        line, kind = (
            self.find(family, name, f"{STYLE}text-line-through-{key}") for key in ("style", "type")
        )
        return None if line is None and kind is None else (line or kind) != "none"

    def of_cell(self, name: str | None) -> Style:
        """The style of a cell. Its number format is empty if it has none."""
        if name not in self._cell_styles:
            own = self._plain(name or "Default")
            maps = (
                each.get(f"{STYLE}apply-style-name")
                for style in self._lineage("table-cell", name)
                for each in style.iterfind(f"{STYLE}map")
            )
            may_change = any(
                other.struck > own.struck or other.number_format not in ("", "0", own.number_format)
                for other in map(self._plain, islice(maps, _MOST_PARTS))
            )
            doubt = CONDITIONAL if may_change else None
            self._cell_styles[name] = Style(own.number_format, own.struck, doubt)
        return self._cell_styles[name]

    def _plain(self, name: str | None) -> Style:
        data_style = self.find("table-cell", name, f"{STYLE}data-style-name")
        return Style(self._code(data_style), bool(self.is_struck("table-cell", name)))

    def _lineage(self, family: str, name: str | None) -> Iterator[Element]:
        for _ in range(_MOST_ANCESTORS):
            if name is None or (style := self._styles.get((family, name))) is None:
                break
            yield style
            name = style.get(f"{STYLE}parent-style-name")
        if family == "table-cell" and (family, None) in self._styles:
            yield self._styles[family, None]

    def _code(self, name: str | None) -> str:
        if name is None or (style := self._styles.get(("data", name))) is None:
            return ""
        sections = []
        for each in style.findall(f"{STYLE}map")[:3]:
            other = self._styles.get(("data", each.get(f"{STYLE}apply-style-name")))
            condition = re.sub(r"value\(\)|\s", "", each.get(f"{STYLE}condition", ""))
            if other is not None:
                sections.append(f"[{condition.replace('!=', '<>')}]{_section(other)}")
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    code = "".join(map(_token, style))
    if style.get(f"{NUMBER}truncate-on-overflow") == "false":
        return re.sub(r'^((?:"[^"]*"|\[Red\])*)(h|mm|ss)', r"\1[\2]", code)
    return f"{code}%" if local(style) == "percentage-style" else code or '""'


def _token(part: Element) -> str:
    name = local(part)
    if name in ("text", "currency-symbol"):
        return _quoted(part)
    if name == "number":
        is_scaled = not re.fullmatch(r"1(\.0*)?", part.get(f"{NUMBER}display-factor", "1"))
        return (
            "0" + "".join(f"{_quoted(embedded)}0" for embedded in part) + ("," if is_scaled else "")
        )
    if name == "text-properties":
        return "[Red]" if any(key.endswith("}color") for key in part.attrib) else ""
    return _CODES.get(name, "")


def _quoted(part: Element) -> str:
    return '"{}"'.format((part.text or "").replace('"', ""))
