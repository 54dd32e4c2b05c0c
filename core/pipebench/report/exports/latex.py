"""A comparison's verdict and tables in LaTeX. Names stay text."""

from collections.abc import Iterator, Sequence

from pipebench.analysis.comparison import Comparison
from pipebench.report.comparison.section import Bold, Section
from pipebench.report.comparison.tables import sections
from pipebench.report.comparison.words import caption_notes, one_line, sentences, short_names

_PAGE_WIDTH = 90  # characters of small type across A4 or letter paper with margins of an inch
_COLUMN_WIDTH = 86  # characters, gutters included, that stay legible across a column of 8.5 cm
_FLOAT_LINES = 42  # that leave room for a caption on a page
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # or \\ would take them as an option
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"|": r"\textbar{}", "<": r"\textless{}", ">": r"\textgreater{}", "`": r"\textasciigrave{}"}
    | {"–": "--", "…": r"\dots{}", "≤": r"$\le$", "≥": r"$\ge$", "χ": r"$\chi$", "τ": r"$\tau$"}
    | {"²": "$^2$", "³": "$^3$", "−": "$-$", "≈": r"$\approx$", "∞": r"$\infty$", "→": r"$\to$"}
)


def latex(comparison: Comparison, tables: Sequence[str] = ()) -> str:
    """The named tables alone, as floats that fit a column; or the verdict and every table."""
    if tables:
        blocks = [r"% Needs \usepackage{booktabs,graphicx}"]
        for name, section in sections(comparison, tables).items():
            blocks += _floats(comparison, section, f"tab:{name}")
    else:
        blocks = [r"% Needs \usepackage{booktabs,longtable}", *map(_text, sentences(comparison))]
        for name, section in sections(comparison).items():
            blocks += _long_tables(section, f"tab:{name}")
    return "\n\n".join(blocks) + "\n"


def _floats(comparison: Comparison, section: Section, label: str) -> Iterator[str]:
    """A wide table is cut into blocks one above the other, and a long one into several floats."""
    notes = caption_notes(comparison, section)
    if section.width > _COLUMN_WIDTH:
        named = {*section.groups, *(cell for row in section.rows for cell in row)}
        short = {long: name for long, name in short_names(comparison).items() if long in named}
        notes += (f"{name} is {long}." for long, name in short.items())
        section = section.renamed(short)
    pages: list[list[Section]] = [[]]
    for block in (each for part in section.split(_COLUMN_WIDTH) for each in _shortened(part)):
        if pages[-1] and sum(len(each.rows) + 3 for each in (*pages[-1], block)) > _FLOAT_LINES:
            pages.append([])
        pages[-1].append(block)
    for number, blocks in enumerate(pages):
        lines = [r"\begin{table}[tbp]", r"\centering", _caption(section, notes, label, number)]
        lines.append(r"\smallskip\footnotesize\setlength{\tabcolsep}{3pt}")
        yield "\n".join([*lines, "\\par\\medskip\n".join(map(_tabular, blocks)), r"\end{table}"])


def _shortened(section: Section) -> Iterator[Section]:
    """The table in stretches that fit a float, with the summary below the last."""
    body = len(section.rows) - section.summary
    size = _FLOAT_LINES - 3 - section.summary
    for first in range(0, body, size):
        if first + size >= body:
            yield section._replace(rows=section.rows[first:])
        else:
            yield section._replace(rows=section.rows[first : first + size], summary=0)


def _tabular(section: Section) -> str:
    """It shrinks only if it would stick out, as in a column narrower than most."""
    lines = [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{@{{}}{_columns(section)}@{{}}}}",
        *_head(section),
        *_body(section),
        r"\end{tabular}}",
    ]
    return "\n".join(lines)


def _long_tables(section: Section, label: str) -> Iterator[str]:
    for number, part in enumerate(section.split(_PAGE_WIDTH)):
        lines = [
            rf"{{\small\setlength{{\tabcolsep}}{{4pt}}\begin{{longtable}}{{{_columns(part)}}}",
            _caption(section, section.notes, label, number) + r" \\",
            *(*_head(part), r"\endfirsthead", *_head(part), r"\endhead"),
            *_body(part),
            r"\end{longtable}}",
        ]
        yield "\n".join(lines)


def _caption(section: Section, notes: Sequence[str], label: str, part: int) -> str:
    if part:
        return rf"\caption{{{_text(section.title)}, continued.}}\label{{{label}-{part + 1}}}"
    return rf"\caption{{{_text(' '.join([f'{section.title}.', *notes]))}}}\label{{{label}}}"


def _columns(section: Section) -> str:
    return "".join("r" if figures else "l" for figures in section.figures)


def _head(section: Section) -> Iterator[str]:
    yield r"\toprule"
    if section.groups:
        spans = section.spans
        cells = (rf"\multicolumn{{{len(span)}}}{{c}}{{{_text(name)}}}" for name, span in spans)
        yield " & ".join(cells) + r" \\"
        yield "".join(rf"\cmidrule(l){{{at[0] + 1}-{at[-1] + 1}}}" for name, at in spans if name)
    yield from (_row(section.headings), r"\midrule")


def _body(section: Section) -> Iterator[str]:
    for number, row in enumerate(section.rows):
        if number == len(section.rows) - section.summary:
            yield r"\midrule"
        yield _row(row)
    yield r"\bottomrule"


def _row(cells: Sequence[str]) -> str:
    texts = (rf"\textbf{{{_text(c)}}}" if isinstance(c, Bold) else _text(c) for c in cells)
    line = " & ".join(texts) + r" \\"
    return "{}" + line if line.startswith("(") else line  # or a rule would take it as an option


def _text(text: str) -> str:
    parts = one_line(text).split("--")  # an option, not a dash
    return "-{}-".join(part.translate(_ESCAPES) for part in parts)
