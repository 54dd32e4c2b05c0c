"""What `solve --front` adds to the search for the fittest schedule."""

from dataclasses import replace
from pathlib import Path

from pipebench.model.schedule import Schedule
from pipebench.search.result import pareto_front
from pipebench.solving.answer import Answer

EACH_POINT = "{interfaces}"


def with_front(answer: Answer) -> Answer:
    """A search that found nothing feasible has a front too: an empty one, or the plan that was mended afterwards."""
    if answer.front is not None:
        return answer
    bounds = (None,) if answer.status == "infeasible" else ()
    return replace(answer, front=pareto_front([answer.best]), volume_bounds=bounds)


def files_for(answer: Answer, path: Path) -> dict[Path, Schedule]:
    """A name with `EACH_POINT` in it stands for a file for each point of the front; any other, for the fittest."""
    if answer.front is None or EACH_POINT not in path.name:
        return {path: answer.best.schedule}
    return {
        path.with_name(path.name.replace(EACH_POINT, str(point.score.interfaces))): point.schedule
        for point in answer.front
    }
