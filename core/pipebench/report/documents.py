"""What `--json` prints. Keys are only ever added; a figure that does not exist is null."""

import math
from collections.abc import Iterable
from dataclasses import asdict, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pipebench.formats.schedules.file import schedule_to_json
from pipebench.model.criterion import Criterion
from pipebench.model.known import Solution
from pipebench.model.numbers import plain
from pipebench.model.score import Score
from pipebench.search.result import Result

if TYPE_CHECKING:
    from pipebench.analysis.comparison import Comparison
    from pipebench.analysis.contest import Contest
    from pipebench.analysis.fronts import FrontScale
    from pipebench.analysis.pairs import Pair
    from pipebench.analysis.sample import Sample
    from pipebench.experiment.run import Run

Document = dict[str, Any]

COMPARISON_VERSION = 1
SCORE_KEYS = ("feasible", *(field.name for field in fields(Score)))
_RESULT_KEYS = (
    *("schedule", "lower_bound", "status", "evaluations", "seconds", "pass_evaluations"),
    *("pass_seconds", "extra_evaluations", "archive", "objectives"),
)


def to_json(value: object) -> Any:
    """A value as JSON holds it. JSON has no fractions, and no infinity."""
    if isinstance(value, Fraction):
        return plain(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def fields_to_json(value: object, *names: str) -> Document:
    return {name: to_json(getattr(value, name)) for name in names}


def score_to_json(score: Score) -> Document:
    return fields_to_json(score, *SCORE_KEYS)


def result_to_json(result: Result) -> Document:
    """The best schedule with its figures, bound and effort; and any front that was returned."""
    document = _solution(result.best) | {
        "lower_bound": to_json(result.lower_bound),
        "bound_assumes": list(result.bound_assumes),
        "status": result.status,
        "note": result.note,
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "pass_evaluations": result.pass_evaluations,
        "pass_seconds": result.pass_seconds,
        "extra_evaluations": result.extra_evaluations,
        "archive": None
        if result.archive is None
        else [_solution(point) for point in result.archive],
        "objectives": list(result.objectives),
        "series": {
            name: [[at, to_json(value)] for at, value in each]
            for name, each in result.series.items()
        },
        "warnings": list(result.warnings),
    }
    if result.front is not None:
        document["front"] = [_solution(point) for point in result.front]
    return document


def run_to_json(run: "Run") -> Document:
    nothing = dict.fromkeys((*SCORE_KEYS, *_RESULT_KEYS))
    nothing |= {"bound_assumes": [], "note": "", "series": {}, "warnings": []}
    return {
        "instance": run.instance.name,
        "algorithm": run.algorithm,
        "label": run.label,
        "run": run.number,
        "seed": run.seed,
        "error": run.error,
        **(result_to_json(run.result) if run.result else nothing),
        **({} if run.timed else dict.fromkeys(("seconds", "pass_seconds"))),
        "cpu_seconds": run.result and run.result.cpu_seconds,
        "source": run.source,
        "master_seed": run.master_seed,
        "budget": asdict(run.budget),
        "resolved": run.resolved,
        "simulator": run.simulator,
        "code": run.code,
        "versions": dict(run.versions),
    }


def runs_to_json(runs: Iterable["Run"], comparison: "Comparison") -> list[Document]:
    """The runs, each with its share of the known front's hypervolume."""
    contests = {contest.instance.digest: contest for contest in comparison.contests}
    return [
        run_to_json(run) | {"hypervolume_share": contests[run.instance.digest].share(run)}
        for run in runs
    ]


def comparison_to_json(comparison: "Comparison") -> Document:
    """The verdict and every figure behind it, without the runs themselves."""
    friedman = comparison.friedman
    return {
        "version": COMPARISON_VERSION,
        "verdict": comparison.verdict,
        "winner": comparison.winner,
        "by": str(comparison.by),
        "level": comparison.level,
        "negligible": comparison.negligible,
        "baseline": comparison.baseline,
        "against_baseline": list(map(_pair, comparison.against_baseline.values())),
        "warnings": list(comparison.warnings),
        "run_count": len(comparison.runs),
        "algorithms": list(comparison.algorithms),
        "pairs": [_pair(pair) for pair in comparison.pairs],
        "standings": [
            each._asdict() | {"too_few": comparison.outcomes[each.algorithm]["too few runs"]}
            for each in comparison.standings
        ],
        "friedman": friedman
        and friedman._asdict() | {"instances_needed": comparison.friedman_needs},
        "instances": [_contest(contest) for contest in comparison.contests],
        "commands": list(comparison.commands),
        "ablation": [each._asdict() | {"test": _pair(each.test)} for each in comparison.ablation],
        "relations": [
            {
                "feature": each.feature,
                "algorithms": comparison.contenders,
                "tau": each.tau,
                "p": each.p,
            }
            | {"below": each.below._asdict(), "above": each.above._asdict()}
            for each in comparison.relations
        ],
    }


def _contest(contest: "Contest") -> Document:
    return {
        "instance": contest.label,
        "digest": contest.instance.digest,
        "features": contest.features._asdict(),
        "verdict": contest.verdict,
        "published": contest.published and score_to_json(contest.published.best.score),
        "best_known": contest.best_known and score_to_json(contest.best_known.best.score),
        "records": [
            {
                "algorithm": record.algorithm,
                "fitness": plain(record.fitness),
                "previous": to_json(record.previous),
                "run": record.run.number,
                "seed": record.run.seed,
                "fixed_directions": record.fixed_directions,
            }
            for record in contest.records
        ],
        "front_scale": _scale(contest.frame),
        "archive_scale": _scale(contest.archives.frame),
        "known_front": contest.known_front
        and [score_to_json(point.score) for point in contest.known_front.front],
        "algorithms": [_sample(contest, sample) for sample in contest.samples],
        "pairs": [_pair(pair) for pair in contest.pairs],
    }


def _sample(contest: "Contest", sample: "Sample") -> Document:
    best, interval, archives = sample.best, sample.interval, contest.archives.median(sample)
    return {
        "algorithm": sample.label,
        "spec": sample.runs[0].algorithm,
        "budget": asdict(sample.runs[0].budget),
        "runs": len(sample.runs),
        "feasible": len(sample.feasible),
        "failed": [
            {"run": run.number, "seed": run.seed, "error": run.error} for run in sample.failed
        ],
        "rank": contest.ranks[sample.label],
        "best": best and score_to_json(best.score),
        "reverses": sample.label in contest.reversing,
        "best_gap": contest.gap(best.score.fitness, sample) if best and sample.feasible else None,
        "median": to_json(sample.median),
        "median_gap": contest.gap(sample.median, sample),
        "interval": interval and {key: to_json(value) for key, value in interval._asdict().items()},
        "medians": {
            str(figure): to_json(contest.spread(sample, figure).median) for figure in Criterion
        },
        "evaluations": sample.evaluations,
        "extra_evaluations": sample.extra_evaluations,
        "pass_evaluations": sample.pass_evaluations,
        "seconds": sample.seconds,
        "cpu_seconds": sample.cpu_seconds,
        "sources": sorted(sample.sources),
        "targets": [
            {"gap": target.gap, "fitness": target.fitness, **sample.traces.effort(target)._asdict()}
            for target in contest.targets
        ],
        "front": [
            {"interfaces": p.score.interfaces, "volume": plain(p.score.volume)}
            for p in sample.front
        ],
        **contest.indicators[sample.label]._asdict(),
        "objectives": list(sample.objectives),
        "archive": [score_to_json(point.score) for point in sample.archive],
        "archive_igd_plus": archives.igd_plus,
        "hypervolume_share": contest.known_front and archives.hypervolume,
    }


def _scale(frame: "FrontScale | None") -> Document | None:
    return fields_to_json(frame, "ideal", "nadir", "reference") if frame else None


def _pair(pair: "Pair") -> Document:
    return pair._asdict() | {"winner": pair.winner, "paired": pair.paired and pair.paired._asdict()}


def _solution(solution: Solution) -> Document:
    return score_to_json(solution.score) | {"schedule": schedule_to_json(solution.schedule)}
