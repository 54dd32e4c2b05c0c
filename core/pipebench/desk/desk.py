"""The desk's work, and each thing that its user can do to it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from pipebench.desk import editing, morning
from pipebench.desk.folder import Folder
from pipebench.desk.journal import Journal
from pipebench.desk.saving import Source, read_state, suggested_names, write_state
from pipebench.desk.search import Request, Search
from pipebench.desk.state import PLAN, File, Scenario, State, Work, played
from pipebench.desk.typed import Typed
from pipebench.errors import InputError, unknown
from pipebench.model.orders import Orders
from pipebench.report.schedule.tables import Listing

MAX_SCENARIOS = 12
MAX_NAME = 40


class Desk:
    """Holds the work. A change is on disk before it counts; a refused one leaves no trace.

    Args:
        folder: Where it may read and write.
        source: How to read the instance.
        files: The files of the `"instance"` and of the `"plan"`, where there are any.
        orders: A plan to begin with, if there is no file of one.

    Attributes:
        work: The scenarios, and what the files hold.
        revision: Counts the changes, so that a tab that has missed one can be told.
        message: What happened last.
        search: The solver's search or its proposal, until that is accepted or dropped.
        past: The hours elapsed at the last advance, and its tables of actual against planned.
    """

    def __init__(
        self,
        folder: Folder,
        source: Source,
        files: Mapping[str, Path],
        orders: Orders | None = None,
    ) -> None:
        self.folder, self._source = folder, source
        self.revision, self.message = 0, ""
        self.search: Search | None = None
        self.past: tuple[Fraction, list[Listing]] | None = None
        known = {role: folder.file(path.absolute()) for role, path in files.items()}
        names = {role: file.name for role, file in known.items()}
        opened = [names.get("instance", source.instance), names.get("plan"), source.model]
        self._journal = Journal(folder, opened, source.plugins)
        left = self._journal.restore()
        if left and left.is_unsaved:
            self.work, self.message = left, "Restored the work that was not saved."
            return
        state = read_state(folder, source, known)
        state = replace(state, orders=orders) if orders else state
        _ = played(state).score  # so that the command itself reports a plan that cannot be played
        scenarios = (left.scenarios if left else {}) | {PLAN: Scenario(state)}
        self.work = Work(scenarios, PLAN, state, known)

    def add(self, fields: editing.Fields) -> None:
        self._step(editing.add(self.work.state, fields))

    def change(self, position: int, fields: editing.Fields) -> None:
        self._step(editing.change(self.work.state, position, fields))

    def move(self, position: int, hours: float) -> None:
        self._step(editing.move(self.work.state, position, hours))

    def split(self, position: int, at: Typed) -> None:
        self._step(editing.split(self.work.state, position, at))

    def delete(self, position: int) -> None:
        self._step(editing.delete(self.work.state, position))

    def undo(self) -> None:
        now = self.work.scenarios[self.work.current]
        if now.state.before:
            earlier = Scenario(now.state.before, (*now.undone, now.state))
            self._set(self.work.current, earlier, f"Undone: {now.state.action}.")

    def redo(self) -> None:
        if undone := self.work.scenarios[self.work.current].undone:
            later = Scenario(undone[-1], undone[:-1])
            self._set(self.work.current, later, f"Redone: {later.state.action}.")

    def advance(
        self,
        now: Typed,
        metered: list[morning.Metered] | None = None,
        gauges: tuple[morning.Gauge, ...] = (),
        keep_horizon: bool = True,
    ) -> None:
        state, listings = morning.advance(self.work.state, now, metered, gauges, keep_horizon)
        self._step(state)
        self.past = state.elapsed, listings

    def by_volume(self) -> None:
        self._step(morning.by_volume(self.work.state))

    def add_news(self, news: morning.News) -> None:
        self._step(morning.add_news(self.work.state, news))

    def remove_news(self, position: int) -> None:
        self._step(morning.remove_news(self.work.state, position))

    def solve(self, request: Request) -> None:
        if self.search and self.search.is_running:
            raise InputError("the solver is still at work: stop it first")
        self.search, self.message = Search(self.work.state, request, self._source.plugins), ""

    def stop(self) -> None:
        if self.search:
            self.search.stop()

    def proposal(self) -> State | None:
        """The solver's orders, as a step from the state in view, if they are for its instance."""
        found, state = self.search and self.search.found, self.work.state
        if not found or found.instance != state.instance:
            return None
        return state.then(found.action, orders=found.orders)

    def accept(self) -> None:
        if not (proposal := self.proposal()):
            raise InputError("the solver has no proposal for the instance in view")
        self._step(proposal)
        self.search = None

    def drop(self) -> None:
        if self.search and self.search.is_running:
            raise InputError("the solver is still at work: stop it first")
        self.search, self.message = None, ""

    def copy_scenario(self, name: str) -> None:
        name = " ".join(name.split())
        if not 0 < len(name) <= MAX_NAME or not name.isprintable():
            raise InputError(f"a scenario's name is from 1 to {MAX_NAME} printable characters")
        if name.casefold() in (each.casefold() for each in self.work.scenarios):
            raise InputError(f"there is already a scenario called {name!r}")
        if len(self.work.scenarios) > MAX_SCENARIOS:
            raise InputError(f"there can be {MAX_SCENARIOS} scenarios: delete one first")
        self._set(name, Scenario(self.work.state), f"Copied “{self.work.current}” as “{name}”.")

    def show_scenario(self, name: str) -> None:
        self._set(name, self._scenario(name), "")

    def adopt_scenario(self, name: str) -> None:
        """Make a scenario the plan, as a step that can be undone."""
        before = self.work.scenarios[PLAN].state
        state = replace(self._scenario(name).state, action=f"Adopted “{name}”", before=before)
        self._set(PLAN, Scenario(state), f"{state.action} as the plan.")

    def delete_scenario(self, name: str) -> None:
        if self._scenario(name) and name == PLAN:
            raise InputError("the plan itself cannot be deleted")
        others = {each: kept for each, kept in self.work.scenarios.items() if each != name}
        current = PLAN if self.work.current == name else self.work.current
        self._commit(replace(self.work, scenarios=others, current=current), f"Deleted “{name}”.")

    def names_to_save(self) -> dict[str, str]:
        return suggested_names(self.work, None if self.work.current == PLAN else self.work.current)

    def save(
        self, plan: str | None = None, instance: str | None = None, overwrite: bool = False
    ) -> None:
        """Write the state in view. The files that the plan is saved to become its own."""
        work, given = self.work, {"plan": plan, "instance": instance}
        names = self.names_to_save() | {role: name for role, name in given.items() if name}
        written = write_state(self.folder, self._source, work, names, overwrite=overwrite)
        if work.current == PLAN:
            work = replace(work, saved=work.state, files=work.files | written)
        self._commit(work, f"Saved {' and '.join(file.name for file in written.values())}.")

    def changed_files(self) -> list[File]:
        return [file for file in self.work.files.values() if self.folder.has_changed(file)]

    def reload(self) -> None:
        """Take the files as they are on disk, as a step of the plan that can be undone.

        If only the instance's file has changed, edits to the orders stay where they still fit it.
        """
        work, before = self.work, self.work.scenarios[PLAN].state
        files = {role: self.folder.file(file.name) for role, file in work.files.items()}
        read = replace(read_state(self.folder, self._source, files), elapsed=work.saved.elapsed)
        state = replace(read, action="Loaded the files again", before=before)
        is_same_start = before.instance.clock(Fraction(0)) == read.instance.clock(Fraction(0))
        is_same_day = is_same_start and before.elapsed == read.elapsed
        if is_same_day and files.get("plan") == work.files.get("plan"):
            edited = replace(state, action="Loaded the instance again", orders=before.orders)
            with suppress(InputError):
                played(edited)
                state = edited
        work = replace(work.with_scenario(PLAN, Scenario(state)), saved=read, files=files)
        self._commit(work, f"{state.action}. Undo brings back what was here.")

    def _scenario(self, name: str) -> Scenario:
        if name not in self.work.scenarios:
            raise InputError(unknown("scenario", name, self.work.scenarios))
        return self.work.scenarios[name]

    def _step(self, state: State) -> None:
        if state is not self.work.state:
            _ = played(state).score  # a plan that cannot be replayed is refused
            self._set(self.work.current, Scenario(state), f"{state.action}.")

    def _set(self, name: str, scenario: Scenario, message: str) -> None:
        self._commit(self.work.with_scenario(name, scenario), message)

    def _commit(self, work: Work, message: str) -> None:
        self._journal.write(work)
        self.work, self.message = work, message
        self.revision += 1
