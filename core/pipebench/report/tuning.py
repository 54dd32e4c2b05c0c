"""What `pipebench tune` found."""

from collections.abc import Mapping, Sequence
from itertools import islice

from pipebench.experiment.tuning.training import Trial
from pipebench.model.criterion import Criterion
from pipebench.report.terminal import counted, make_console, table

_SHOWN = 5
_COLUMNS = {
    Criterion.FITNESS: ("geometric mean", 0),
    Criterion.HYPERVOLUME: ("mean share of hypervolume", 3),
}


def print_tuning(ranked: Sequence[Trial], importance: Mapping[str, float], test_runs: int) -> None:
    """The best trials, what mattered and the SPEC to paste. `ranked` has the best trial first."""
    console, best = make_console(), ranked[0]
    heading, digits = _COLUMNS.get(best.by, (f"geometric mean of {best.by}", 1))
    rows = [
        (t.number, f"{t.feasible}/{len(t.runs)}", t.figure and round(t.figure, digits), t.spec)
        for rank, t in enumerate(ranked)
        if (rank < _SHOWN and len(t.runs) == len(best.runs)) or t.number == 1
    ]
    title = f"The best of {counted(len(ranked), 'trial')} on the training seeds"
    headings = ("trial", "feasible", heading, "SPEC")
    console.print(table(headings, rows, f"{title}; trial 1 has the defaults"))
    runs = [run for trial in ranked for run in trial.runs]
    if dropped := sum(len(trial.runs) < len(best.runs) for trial in ranked):
        made = f"{len(runs):,} runs in place of {len(ranked) * len(best.runs):,}"
        console.print(f"Racing dropped {counted(dropped, 'trial')} early, and so took {made}.")
    if failed := [run for run in runs if run.result is None]:
        example = f"such as of {failed[0].algorithm}: {failed[0].error}"
        console.print(f"{counted(len(failed), 'run')} failed, {example}")
    if importance:
        rows_of_shares = [
            (*_parameter(name), f"{100 * share:.0f} %")
            for name, share in islice(importance.items(), _SHOWN)
        ]
        title = "What set the good trials apart; from few trials this is a rough guide"
        console.line()
        console.print(table(("parameter", "only with", "importance"), rows_of_shares, title))
    console.print("\nNo trial beat the defaults:" if best.number == 1 else "\nThe best SPEC:")
    console.print(f"  {best.spec}", soft_wrap=True)
    against = "" if best.number == 1 else " against the defaults"
    runs_made = counted(test_runs, "run")
    console.print(f"\nIts verdict{against}, over {runs_made} on seeds that it was not tuned on:\n")


def _parameter(name: str) -> tuple[str, str]:
    """`nsga2.mutation=swap.rate` as its key in a SPEC, and the operators that it exists under."""
    plugin, *steps = name.split(".")
    keys = [step.partition("=")[0] for step in steps]
    key = ".".join([plugin, *keys] if plugin.startswith("+") else keys)
    return key, ", ".join(step for step in steps if "=" in step)


def tuning_to_json(ranked: Sequence[Trial], importance: Mapping[str, float]) -> dict[str, object]:
    trials = [
        {
            key: getattr(trial, key)
            for key in ("number", "spec", "feasible", "failed", "fitness", "figure")
        }
        | {"seeds": [run.seed for run in trial.runs]}
        for trial in ranked
    ]
    return {"spec": ranked[0].spec, "trials": trials, "importance": dict(importance)}
