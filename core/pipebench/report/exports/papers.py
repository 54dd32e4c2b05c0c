"""A comparison's verdict and tables in Markdown and LaTeX. Names stay text in both."""

import re
from collections.abc import Iterator, Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.report.comparison.section import Section
from pipebench.report.comparison.tables import sections
from pipebench.report.comparison.words import (
    algorithm_remarks,
    failure_remarks,
    label_remarks,
    record_remarks,
)
from pipebench.report.terminal import visible

_PAGE_WIDTH = 90  # characters of small type across A4 or letter paper with margins of an inch
_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#]|^[-+](?= )")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        character: f"{{{character}}}" for character in "[]*"
    }  # after \\ or a rule they would start an option
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "|": r"\textbar{}",
    }
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "`": r"\textasciigrave{}",
        "–": "--",
        "…": r"\dots{}",
    }
    | {"≤": r"$\le$", "≥": r"$\ge$", "χ": r"$\chi$", "²": "$^2$", "³": "$^3$"}
)


def markdown(comparison: Comparison) -> str:
    blocks = [_markdown(sentence) for sentence in _sentences(comparison)]
    for section in sections(comparison):
        rule = "| " + " | ".join("---:" if figures else "---" for figures in section.figures) + " |"
        heading, *rows = (
            f"| {' | '.join(map(_markdown, row))} |" for row in (section.headings, *section.rows)
        )
        blocks += [
            f"### {_markdown(section.title)}",
            "\n".join([heading, rule, *rows]),
            *map(_markdown, section.notes),
        ]
    return "\n\n".join(blocks) + "\n"


def latex(comparison: Comparison) -> str:
    """To `\\input` into a document that loads booktabs and longtable."""
    blocks = [r"% Needs \usepackage{booktabs,longtable}", *map(_latex, _sentences(comparison))]
    blocks += (
        "\n".join(_latex_table(part))
        for section in sections(comparison)
        for part in _on_a_page(section)
    )
    return "\n\n".join(blocks) + "\n"


def _sentences(comparison: Comparison) -> list[str]:
    remarks = (
        *record_remarks(comparison),
        *algorithm_remarks(comparison),
        *failure_remarks(comparison),
    )
    return [comparison.verdict, *comparison.warnings, *label_remarks(comparison), *remarks]


def _on_a_page(section: Section) -> list[Section]:
    first, *rest = section.split(_PAGE_WIDTH)
    return [first, *(part._replace(title=f"{section.title}, continued", notes=[]) for part in rest)]


def _latex_table(section: Section) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(map(_latex, cells)) + r" \\"

    yield (
        r"{\small\setlength{\tabcolsep}{4pt}\begin{longtable}{"
        + "".join("r" if figures else "l" for figures in section.figures)
        + "}"
    )
    yield r"\caption{" + _latex(" ".join([f"{section.title}.", *section.notes])) + r"} \\"
    for end in (r"\endfirsthead", r"\endhead"):
        yield from (r"\toprule", line(section.headings), r"\midrule", end)
    yield from map(line, section.rows)
    yield from (r"\bottomrule", r"\end{longtable}}")


def _markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", _one_line(text))


def _latex(text: str) -> str:
    return "-{}-".join(
        part.translate(_LATEX) for part in _one_line(text).split("--")
    )  # an option, not a dash


def _one_line(text: str) -> str:
    return visible(" ".join(text.split()))
