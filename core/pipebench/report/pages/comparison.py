"""The page of a comparison."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pipebench.analysis.comparison import Comparison
from pipebench.analysis.contest import Contest
from pipebench.report.comparison.names import TableName
from pipebench.report.comparison.tables import sections
from pipebench.report.comparison.words import (
    algorithm_remarks,
    failure_remarks,
    record_remarks,
    target_text,
)
from pipebench.report.figures.algorithms import algorithm_keys
from pipebench.report.figures.chart import Key, file_name
from pipebench.report.figures.contest import best_schedule_chart, contest_charts
from pipebench.report.figures.overall import ecdf_charts, rank_charts
from pipebench.report.pages.rendering import write_page
from pipebench.report.schedule import tables as schedule_tables
from pipebench.report.schedule.tables import Listing

_MOST_FAULTS = 8
_OVERALL = (
    TableName.RESULTS,
    TableName.RANKS,
    TableName.TESTS,
    TableName.FEATURES,
    TableName.ABLATION,
)
_WITHOUT_A_RULE = (
    "It is drawn without a rule whose plugin is missing; the tables have its stored figures."
)


def write_comparison_page(comparison: Comparison, path: str | Path) -> None:
    write_page("comparison.html", path, **content_of(comparison))


def content_of(comparison: Comparison) -> dict[str, object]:
    keys = algorithm_keys(comparison.algorithms)
    overall = {}
    if len(comparison.contests) > 1:
        overall = sections(comparison, _OVERALL, skip_empty=True)
    return {
        "comparison": comparison,
        "keys": keys,
        "records": list(record_remarks(comparison)),
        "failures": list(failure_remarks(comparison)),
        "overall": list(overall.values()),
        "ranks": rank_charts(comparison, keys),
        "ecdfs": ecdf_charts(comparison, keys),
        "targets": list(
            dict.fromkeys(
                target_text(target) for each in comparison.contests for target in each.targets
            )
        ),
        "contests": [
            _contest(comparison, each, keys, number)
            for number, each in enumerate(comparison.contests, 1)
        ],
        "provenance": _provenance(comparison),
    }


def _contest(
    comparison: Comparison, contest: Contest, keys: Mapping[str, Key], number: int
) -> dict[str, object]:
    present = tuple(sample.label for sample in contest.samples)
    alone = replace(comparison, contests=(contest,), algorithms=present)
    name = file_name(number, contest.label)
    content: dict[str, object] = {
        "id": f"instance-{name}",
        "label": contest.label,
        "verdict": contest.verdict,
        "horizon": schedule_tables.horizon(contest.instance),
        "sections": list(sections(alone).values()),
        "remarks": list(algorithm_remarks(alone)),
        "charts": contest_charts(contest, keys, name),
        "best": None,
    }
    if best := best_schedule_chart(contest, name, len(comparison.contests)):
        faults = schedule_tables.fault_listings(best.replay)
        whole = best.replay.instance is contest.instance
        content["best"] = {
            "chart": best.chart,
            "verdict": schedule_tables.verdict(best.replay) if whole else _WITHOUT_A_RULE,
            "figures": schedule_tables.key_figures(best.replay) if whole else [],
            "faults": [
                (listing._replace(rows=listing.rows[:_MOST_FAULTS]), len(listing.rows))
                for listing in faults
            ],
        }
    return content


def _provenance(comparison: Comparison) -> list[Listing]:
    runs = [(sample.label, run) for sample in comparison.samples for run in sample.runs]
    settings = {
        (
            label,
            run.resolved.replace(",", ", "),
            str(run.budget),
            run.simulator,
            run.code[:12],
        ): None
        for label, run in runs
    }
    versions = sorted({pair for _, run in runs for pair in run.versions.items()})
    instances = [(contest.label, contest.instance.digest[:12]) for contest in comparison.contests]
    return [
        Listing(
            "Algorithms", ("algorithm", "in full", "budget", "simulator", "code"), list(settings)
        ),
        Listing("Versions", ("software", "version"), versions),
        Listing("Instances", ("instance", "digest"), instances),
    ]
