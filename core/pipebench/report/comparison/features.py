"""The table that relates the winner to the features of the instances."""

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.features import Half
from pipebench.analysis.grouping import listed
from pipebench.analysis.statistics import LEVEL
from pipebench.analysis.verdict import p_text
from pipebench.instances.features import feature_text
from pipebench.report.comparison.section import NOTHING, Section, section


def features_section(comparison: Comparison) -> Section:
    if not (relations := comparison.relations):
        return section("", [])
    rows = [
        {
            "feature": each.feature,
            "below": _range(each.below),
            "best below": listed(each.below.best),
            "above": _range(each.above),
            "best above": listed(each.above.best),
            "τ": NOTHING if each.tau is None else f"{each.tau:+.2f}",
            "p (Holm)": NOTHING if each.tau is None else p_text(each.p),
        }
        for each in relations
    ]
    first, second = comparison.contenders
    shown = [
        f"{'better' if each.tau > 0 else 'worse'} with more {each.feature}"
        for each in relations
        if each.tau and each.p <= LEVEL
    ]
    finding = listed(shown) if shown else "no better or worse with any feature, as far as is shown"
    notes = [
        f"Against {second}, {first} does {finding}.",
        "Instances are split at each feature's median; the best has the lowest mean rank there.",
        f"τ is Kendall's correlation of the feature with the chance that a run of {first} beats "
        f"one of {second}. Its test takes instances as independent.",
    ]
    return section(
        f"Where each algorithm wins, over {len(relations[0].values)} instances", rows, notes
    )


def _range(half: Half) -> str:
    return "–".join(dict.fromkeys(map(feature_text, (half.least, half.most))))
