"""The solver at work beside the desk."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import BaseModel, ConfigDict, Field

from pipebench.desk.state import State
from pipebench.errors import PipebenchError
from pipebench.model.conversion import in_model, orders_of
from pipebench.model.numbers import readable
from pipebench.report.documents import Document

if TYPE_CHECKING:
    from pipebench.search.problem import Problem

MOST_SECONDS = 3600


class Request(BaseModel):
    """What the solver is asked for. Without `stay_near`, changes from the plan cost nothing."""

    model_config = ConfigDict(extra="forbid")

    seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS)]
    keep_hours: float = 0
    look_ahead_days: float = 0
    stay_near: bool = True


class Search:
    """One search from a state, in a thread of its own. Its kernels do not hold Python's lock.

    Attributes:
        start: The state that it began from.
        found: That state with the best orders, once the search is over.
        sentences: What the solver has to say about them, or why it failed.
    """

    def __init__(self, start: State, request: Request, plugins: Sequence[Path]) -> None:
        self.start, self._request, self._plugins = start, request, plugins
        self.found: State | None = None
        self.sentences: list[str] = []
        self._problems: list[Problem] = []
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """End the search soon, with the best so far."""
        self._stop.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def progress(self) -> Document:
        """The share of the time that is used, and a sentence."""
        best = [problem.improvements[-1] for problem in self._problems if problem.improvements]
        if self._stop.is_set():
            text = "Stopping."
        elif not best:
            text = "Preparing. The first time, this compiles for a while."
        elif best[-1].feasible:
            text = f"Best so far: {readable(best[-1].fitness)}."
        else:
            text = "Nothing feasible yet."
        seconds = self._problems[0].seconds if self._problems else 0
        return {"share": min(1, seconds / self._request.seconds), "text": text}

    def _run(self) -> None:
        try:
            self._solve()
        except PipebenchError as error:
            self.sentences = [f"The solver failed: {error}"]
        except Exception as error:
            self.sentences = [f"The solver failed with {error!r}; the terminal has the details."]
            raise

    def _solve(self) -> None:
        # The solvers take a second to import, which the desk does not spend on opening.
        from pipebench.experiment.executing.execution import usable_cores
        from pipebench.report.solving import answer_sentences
        from pipebench.solving.solve import solve

        instance, orders, request = self.start.instance, self.start.orders, self._request
        has_plan = bool(orders.orders or request.keep_hours)
        answer = solve(
            instance,
            seconds=request.seconds,
            jobs=max(1, usable_cores() - 1),  # one is left for the desk
            plugins=self._plugins,
            watch=self._problems.append,
            plan=in_model(instance, orders) if has_plan else None,
            keep_hours=request.keep_hours,
            change_price=0 if has_plan and not request.stay_near else None,
            look_ahead_days=request.look_ahead_days,
            stop=self._stop,
        )
        if answer.cut_short:
            self.sentences = ["The solver had too little time to find any plan."]
            return
        self.sentences = answer_sentences(instance, answer, ())
        best = orders_of(instance, answer.best.schedule)
        self.found = self.start.then("Accepted the solver's proposal", orders=best)
