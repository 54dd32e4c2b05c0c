"""The two edits of which all moves are made: painting a run over others, and shifting times."""

import math

from pipebench.kernels import Network, VolumeDraft, edit_runs
from pipebench_anneal.by_volume.state import ERASED, FED, Row, Rows, Walk, step


@step
def paint(draft: VolumeDraft, walk: Walk, pipe: int, start: float, end: float) -> None:
    """Have the pipe do what the brush does between these times."""
    state, runs, spare, brush = draft.pipes[pipe], draft.runs[pipe], walk.spare, walk.brush[0]
    if end <= start or state.runs + 3 >= len(runs):
        return
    edit_runs(draft, pipe)
    count = 0
    for index in range(state.runs):
        count = _append(spare, count, runs[index], runs[index].start, min(runs[index].end, start))
    if brush.mode != ERASED:
        count = _append(spare, count, brush, start, end)
    for index in range(state.runs):
        count = _append(spare, count, runs[index], max(runs[index].start, end), runs[index].end)
    for index in range(count):
        runs[index] = spare[index]
    state.runs = count


@step
def _append(runs: Rows, count: int, run: Row, start: float, end: float) -> int:
    """Add a copy of the run between these times, or lengthen a last one that does the same."""
    if end <= start:
        return count
    last = runs[max(0, count - 1)]
    alike = last.mode == run.mode and last.product == run.product and last.rate == run.rate
    alike &= last.backward == run.backward and (run.mode < FED or last.feeder == run.feeder)
    if count and alike and last.end == start:
        last.end = end
        return count
    runs[count] = run
    runs[count].start, runs[count].end = start, end
    return count + 1


@step
def retime(
    network: Network,
    draft: VolumeDraft,
    walk: Walk,
    since: float,
    first: float,
    last: float,
    shift: float,
) -> None:
    """Shift the times from `first` to `last` on the moving pipes, and stretch those from `since`.

    What is in the way is squeezed out. A fed run keeps its hold on the horizon's two ends.
    """
    horizon = network.horizon
    for pipe in range(len(walk.moving)):
        if not walk.moving[pipe] or not draft.pipes[pipe].runs:
            continue
        edit_runs(draft, pipe)
        runs, count = draft.runs[pipe], 0
        for index in range(draft.pipes[pipe].runs):
            run = runs[index]
            start = _shifted(run.start, since, first, last, shift)
            end = _shifted(run.end, since, first, last, shift)
            if run.mode >= FED:
                start, end = start if run.start else 0.0, end if run.end < horizon else horizon
            count = _append(runs, count, run, max(start, 0.0), min(end, horizon))
        draft.pipes[pipe].runs = count


@step
def _shifted(time: float, since: float, first: float, last: float, shift: float) -> float:
    if time > last:
        return max(time, last + shift)
    if time >= first:
        return time + shift
    if time > since:
        time += math.floor(shift * (time - since) / (first - since) + 0.5)
    return min(time, first + shift)
