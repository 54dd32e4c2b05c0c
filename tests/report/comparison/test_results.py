import io
import re
import shutil
import subprocess

import pytest
from rich.console import Console

from pipebench.report.comparison.console import print_comparison
from pipebench.report.comparison.results import results_section
from pipebench.report.comparison.section import Bold
from pipebench.report.exports.latex import latex
from pipebench.report.exports.markdown import markdown
from tests.support.runs import compared, infeasible, known, named, runs_of

ONE, TWO = named("one"), named("two", 1)
GROUPS = (
    runs_of("old", [120, 121, 122, 123, 124], ONE),
    runs_of("new", [100, 101, 102, 103, 104], ONE),
    runs_of("old", [110, 150, 150, 150, 160], TWO),
    runs_of("new", [120, 130, 140, 170, 170], TWO),
)


def shown(comparison, width=200):
    print_comparison(comparison, Console(file=(screen := io.StringIO()), width=width, markup=False))
    return screen.getvalue().splitlines()


def test_it_has_gaps_the_best_in_bold_marks_against_the_baseline_and_a_summary():
    comparison = compared(*GROUPS, known=[known("fixed-directions", 100)], baseline="old")
    table = results_section(comparison)
    assert table.groups == ["", *["old"] * 3, *["new"] * 3]
    assert table.rows[:5] == [
        ["one", "20.0", "22.0", "1.00", "0", "2.0 +", "1.00"],
        ["two", "10.0", "50.0", "1.00", "20.0", "40.0 ≈", "1.00"],
        ["mean", "15.0", "36.0", "1.00", "10.0", "21.0", "1.00"],
        ["mean rank", "", "1.50", "", "", "1.50", ""],
        ["+/≈/−", "", "", "", "", "1/1/0", ""],
    ]
    bold = [cell for row in table.rows[:2] for cell in row if isinstance(cell, Bold)]
    assert bold == ["0", "2.0 +", "10.0", "40.0 ≈"]
    assert "| two | **10.0** | 50.0 | 1.00 | 20.0 | **40.0 ≈** |" in markdown(
        comparison, ["results"]
    )

    lines = shown(comparison)
    heading, ranks = (next(x for x in lines if x.startswith(y)) for y in ("instance", "mean rank"))
    assert len(ranks) == heading.rindex("median") + len("median")


def test_by_default_there_is_one_table_which_fits_80_columns():
    for groups in (GROUPS, [runs_of(name, [n * 10**6 + 1] * 5) for n, name in enumerate("ab", 1)]):
        lines = shown(compared(*groups, known=[known("fixed-directions", 100)]), width=80)
        assert sum(line.startswith("──") for line in lines) == 1


def test_without_records_gaps_are_to_the_best_run_and_a_missing_median_leaves_no_mean():
    missing = runs_of("new", [100, infeasible(1), infeasible(2)], TWO)
    table = results_section(compared(*GROUPS[:3], missing))
    assert table.notes[0] == "Gaps are to the best of these runs."
    new = table.groups.index("new")
    assert [row[new : new + 3] for row in table.rows[1:3]] == [
        ["1/3", "0", "none"],
        ["", "0", "none"],
    ]


def test_a_clean_sweep_by_too_few_runs_is_not_called_a_tie():
    groups = (
        runs_of(name, [100 * n + run for run in range(1, 6)], instance)
        for n, name in enumerate("abcde")
        for instance in (ONE, TWO)
    )
    comparison = compared(*groups)
    for text in ("\n".join(shown(comparison)), markdown(comparison, ["ranks"])):
        assert "With 5 runs each, there are too few runs to count wins" in text
        assert not re.search(r"won/tied|\| ties", text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
@pytest.mark.parametrize("tables", [["results", "ablation"], []])
def test_the_latex_compiles_and_fits_a_column_or_a_page(tables, tmp_path):
    specs = ["ga:x=1", "ga:x=2", "ga:mutation=a_long_name&100%,x=2", "(São) #4", "[e]"]
    groups = (
        runs_of(spec, [1000 + 7 * n * size + run for run in range(6)], named(f"I_{size}", size))
        for n, spec in enumerate(specs)
        for size in range(40 if tables else 2)
    )
    text = latex(compared(*groups, baseline=specs[0]), tables)
    layout = "twocolumn" if tables else "onecolumn"
    document = (
        rf"\documentclass[{layout}]{{article}}\setlength{{\textwidth}}{{17.4cm}}"
        rf"\usepackage{{booktabs,{'graphicx' if tables else 'longtable'}}}"
        rf"\begin{{document}}Table~\ref{{tab:results}}.\par {text}\end{{document}}"
    )
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|Float too large", done.stdout), done.stdout
    labels = re.findall(r"\\newlabel\{(.*?)\}", (tmp_path / "paper.aux").read_text("latin-1"))
    assert {"tab:results", "tab:ablation"} <= set(labels)
    assert len(labels) == len(set(labels))
