import re

from markdown_it import MarkdownIt

from pipebench.report.exports.latex import latex
from pipebench.report.exports.markdown import markdown
from tests.support.runs import compared, front, named, runs_of

NAMES = ["<script>", "[red]|*x*_y_`z`", r"\input{x}&50%$#~^"]


def awkward():
    return compared(
        *(
            runs_of(name, [front((1, 1200)), "a\n\nb"], named(name, n))
            for n, name in enumerate(NAMES)
        )
    )


def test_markdown_renders_names_as_the_text_they_are():
    tokens = MarkdownIt("commonmark").enable("table").parse(markdown(awkward()))
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inline} == {"text", "strong_open", "strong_close"}
    assert {*NAMES, "101,200"} <= {child.content for child in inline}
    assert "table_open" in {token.type for token in tokens}


def test_latex_is_ascii_with_names_escaped_and_rows_as_wide_as_their_tables():
    text = latex(awkward())
    assert text.isascii()
    assert r"\textbackslash{}input\{x\}\&50\%\$\#\textasciitilde{}\textasciicircum{}" in text
    assert r"\textless{}script\textgreater{}" in text
    assert not re.search(r"^[\[*]", text, re.MULTILINE)
    tables = re.findall(
        r"\\begin\{longtable\}\{([lr]+)\}\n\\caption.*?\n(.*?)\\end", text, re.DOTALL
    )
    assert len(tables) == 7  # two are too wide for a page, and are continued
    for (columns, _), body in zip(tables, text.split(r"\endhead")[1:], strict=True):
        rows = body.partition(r"\bottomrule")[0].strip().splitlines()
        assert {len(re.split(r"(?<!\\)&", row)) for row in rows} == {len(columns)}


def test_latex_names_each_test_the_effect_size_and_the_spec_behind_a_label():
    text = latex(
        compared(
            runs_of("a", [3, 4]), runs_of("a+pass", [1, 2], label="ours"), runs_of("b", [5, 6])
        )
    )
    for words in (
        "Wilcoxon's rank-sum",
        "exact sign test",
        "Vargha and Delaney's A",
        "Holm",
        "ours = a+pass",
    ):
        assert words in text
