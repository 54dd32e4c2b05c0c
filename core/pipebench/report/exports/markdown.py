"""A comparison's verdict and tables in Markdown. Names stay text."""

import re
from collections.abc import Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.report.comparison.section import Bold, Section
from pipebench.report.comparison.tables import sections
from pipebench.report.comparison.words import caption_notes, one_line, sentences

_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#]|^[-+](?= )")


def markdown(comparison: Comparison, tables: Sequence[str] = ()) -> str:
    """The named tables alone, each with all that qualifies it; or the verdict and every table."""
    if tables:
        blocks = [
            block
            for section in sections(comparison, tables).values()
            for block in _blocks(section, caption_notes(comparison, section))
        ]
    else:
        blocks = list(map(_escaped, sentences(comparison)))
        for section in sections(comparison).values():
            blocks += _blocks(section, section.notes)
    return "\n\n".join(blocks) + "\n"


def _blocks(section: Section, notes: Sequence[str]) -> list[str]:
    headings = section.headings
    if section.groups:  # Markdown has no heading that spans columns
        headings = [" ".join(each).strip() for each in zip(section.groups, headings, strict=True)]
    rule = " | ".join("---:" if figures else "---" for figures in section.figures)
    heading, *rows = (" | ".join(map(_cell, row)) for row in (headings, *section.rows))
    table = "\n".join(f"| {line} |" for line in (heading, rule, *rows))
    return [f"### {_escaped(section.title)}", table, *map(_escaped, notes)]


def _cell(text: str) -> str:
    return f"**{_escaped(text)}**" if isinstance(text, Bold) else _escaped(text)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", one_line(text))
