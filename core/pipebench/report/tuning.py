"""What `pipebench tune` found."""

from collections.abc import Sequence

from pipebench.experiment.tuning.study import Trial
from pipebench.model.criterion import Criterion
from pipebench.report.terminal import counted, make_console, table

_SHOWN = 5
_COLUMNS = {
    Criterion.FITNESS: ("geometric mean", 0),
    Criterion.HYPERVOLUME: ("mean share of hypervolume", 3),
}


def print_tuning(ranked: Sequence[Trial], test_runs: int) -> None:
    """The best trials and the SPEC to paste, ahead of its verdict. `ranked` has the best trial first."""
    console, best = make_console(), ranked[0]
    heading, digits = _COLUMNS.get(best.by, (f"geometric mean of {best.by}", 1))
    rows = [
        (
            trial.number,
            f"{trial.feasible}/{len(trial.runs)}",
            trial.figure and round(trial.figure, digits),
            trial.spec,
        )
        for rank, trial in enumerate(ranked)
        if rank < _SHOWN or trial.number == 1
    ]
    title = f"The best of {counted(len(ranked), 'trial')} on the training seeds; trial 1 has the defaults"
    console.print(table(("trial", "feasible", heading, "SPEC"), rows, title))
    if failed := [run for trial in ranked for run in trial.runs if run.result is None]:
        console.print(
            f"{counted(len(failed), 'run')} failed, such as of {failed[0].algorithm}: {failed[0].error}"
        )
    console.print("\nNo trial beat the defaults:" if best.number == 1 else "\nThe best SPEC:")
    console.print(f"  {best.spec}", soft_wrap=True)
    against = "" if best.number == 1 else " against the defaults"
    console.print(
        f"\nIts verdict{against}, over {counted(test_runs, 'run')} on seeds that it was not tuned on:\n"
    )


def tuning_to_json(ranked: Sequence[Trial]) -> dict[str, object]:
    trials = [
        {
            key: getattr(trial, key)
            for key in ("number", "spec", "feasible", "failed", "fitness", "figure")
        }
        | {"seeds": [run.seed for run in trial.runs]}
        for trial in ranked
    ]
    return {"spec": ranked[0].spec, "trials": trials}
