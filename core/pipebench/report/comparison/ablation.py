"""An ablation as a sentence and a table."""

import re

from pipebench.analysis.ablation import Change, by_medians
from pipebench.analysis.comparison import Comparison
from pipebench.analysis.grouping import listed
from pipebench.analysis.order import figure_text, percent_figure
from pipebench.analysis.verdict import p_clause, p_text
from pipebench.report.comparison.section import NOTHING, Row, Section, section
from pipebench.report.comparison.words import budget_text


def ablation_verdict(comparison: Comparison) -> str:
    """The verdict on the two ends of the path, and then on its changes."""
    changes = comparison.ablation
    both = comparison.only(str(comparison.baseline), changes[-1].algorithm)
    ends = both.verdict
    if not any(sample.feasible for sample in both.samples):
        ends = f"Neither {' nor '.join(both.algorithms)} found a feasible schedule."
    helpful = sorted((each for each in changes if each.helps), key=lambda each: -(each.share or 0))
    if not helpful:
        if needed := max(each.test.runs_needed or 0 for each in changes):
            return f"{ends} To tell which change helps, it takes at least {needed} runs of each."
        return f"{ends} No single change is shown to help."
    if helpful[0].share is None:
        return f"{ends} On the way, what helps is {listed(list(map(_name, helpful)))}."
    first, *others = (
        f"{_share(each)} to {_name(each)} ({p_clause(each.test.adjusted_p)})" for each in helpful
    )
    parts = listed([first.replace(" to ", " is due to ", 1), *others], most=len(helpful))
    rest = "; no other change is shown to help" if len(helpful) < len(changes) else ""
    return f"{ends} Of that gain, {parts}{rest}."


def ablation_section(comparison: Comparison) -> Section:
    changes, contests = comparison.ablation, comparison.complete
    if not changes:
        return section("", [])
    path = [str(comparison.baseline), *(each.algorithm for each in changes)]

    def figures(label: str) -> Row:
        samples = [s for contest in contests for s in contest.samples if s.label == label]
        feasible = sum(len(sample.feasible) for sample in samples)
        row = {"feasible": f"{feasible:,}/{sum(len(sample.runs) for sample in samples):,}"}
        if len(contests) > 1:
            return row | {"mean rank": f"{ranks[label]:.2f}"}
        median = contests[0].medians[label]
        return row | {"median": NOTHING if median is None else figure_text(median, comparison.by)}

    ranks = {each.algorithm: each.mean_rank for each in comparison.only(*path).standings}
    rows = [{"change": f"from {path[0]}"} | figures(path[0])]
    for each in changes:
        outcome = each.test.outcome(each.algorithm)
        test = {"share": _share(each), "p (Holm)": p_text(each.test.adjusted_p), "outcome": outcome}
        rows.append({"change": each.change} | figures(each.algorithm) | test)
    measure = f"median {comparison.by}" if by_medians(contests, path) else "mean rank of the runs"
    tests = listed(list(dict.fromkeys(each.test.test for each in changes)))
    notes = [f"Each row adds one change, and is tested against the row above ({tests} test)."]
    if changes[0].share is not None:
        notes.append(f"A share is of the gain in the {measure}, and holds for this order.")
    title = f"Ablation from {path[0]} to {path[-1]}{budget_text(comparison)}"
    return section(title, rows, notes, blank="")


def _share(change: Change) -> str:
    if change.share is None:
        return ""
    small = abs(change.share) < 0.01
    return f"{percent_figure(change.share) if small else f'{100 * change.share:,.0f}'} %"


def _name(change: Change) -> str:
    """`mutation: swap → slide` as `mutation=slide`."""
    if change.change.startswith("algorithm: "):
        return "the algorithm itself"
    return re.sub(": .*? → ", "=", change.change, count=1)
