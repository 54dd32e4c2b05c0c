"""Unsaved work on disk, so that it outlasts a killed server.

A journal is lines of JSON. The first has the version and what the desk was opened with. Each
later one has the states that are new, as differences from those before them, and says where every
scenario stands. Each server writes a journal of its own, so two servers never write one file.
"""

import json
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from pipebench.desk.folder import Folder
from pipebench.desk.state import File, Scenario, State, Work
from pipebench.errors import InputError
from pipebench.files import Plugins, installed_rules
from pipebench.formats.instances.toml import instance_from_toml, instance_to_toml
from pipebench.formats.mistakes import check_version, warn
from pipebench.formats.schedules.order_keys import order_from_json, order_to_json
from pipebench.model.orders import Order, Orders

VERSION = 1
FOLDER = ".pipebench-desk"


class Journal:
    """The journal of one server.

    Args:
        folder: The desk's folder.
        opened: The name or file of the instance, the file of any plan, and any model switched to.
        plugins: Where the instance's rules come from.
    """

    def __init__(self, folder: Folder, opened: list[str | None], plugins: Plugins) -> None:
        self._folder, self._opened, self._plugins = folder.path(FOLDER), opened, plugins
        self._path = self._folder / f"{secrets.token_hex(8)}.jsonl"
        self._numbers: dict[State, int] = {}
        self._restored: tuple[Path, int] | None = None

    def restore(self) -> Work | None:
        """The latest work that was left on these files."""
        paths = (path for path in self._folder.glob("*.jsonl") if not path.is_symlink())
        for path in sorted(paths, key=lambda path: -path.stat().st_mtime_ns):
            content = path.read_bytes()
            try:
                # A line without its end was being written when the server died.
                work = self._read([json.loads(line) for line in content.split(b"\n")[:-1]])
            except (InputError, LookupError, TypeError, ValueError) as error:
                warn(str(path), "", f"the unsaved work in it cannot be read: {error}")
                continue
            if work:
                self._restored = path, len(content)
                return work
        return None

    def write(self, work: Work) -> None:
        """Put the work on disk. There is no journal while the files hold everything."""
        try:
            if work.is_unsaved or len(work.scenarios) > 1:
                self._append(work)
            else:
                self._path.unlink(missing_ok=True)
        except OSError as error:
            self._path = self._path.with_stem(secrets.token_hex(8))  # its last line may be cut
            raise InputError(f"cannot keep the work in {self._folder}: {error.strerror}") from None
        with suppress(OSError):
            if self._restored and self._restored[0].stat().st_size == self._restored[1]:
                self._restored[0].unlink()
        with suppress(OSError):
            self._folder.rmdir()

    def _append(self, work: Work) -> None:
        lines: list[object] = []
        if not self._path.exists():
            self._numbers.clear()
            lines.append({"version": VERSION, "opened": self._opened})
        states: list[dict[str, Any]] = []

        def number(state: State) -> int:
            for each in reversed(list(self._unwritten(state))):
                states.append(_state_to_json(each, self._numbers))
                self._numbers[each] = len(self._numbers)
            return self._numbers[state]

        scenarios = {
            name: [number(state) for state in (scenario.state, *scenario.undone)]
            for name, scenario in work.scenarios.items()
        }
        files = {role: asdict(file) for role, file in work.files.items()}
        standing = {"scenarios": scenarios, "current": work.current, "saved": number(work.saved)}
        lines.append({"states": states, "files": files, **standing})
        self._folder.mkdir(exist_ok=True)
        with self._path.open("ab") as file:
            file.write("".join(f"{json.dumps(line)}\n" for line in lines).encode())

    def _unwritten(self, state: State | None) -> Iterator[State]:
        while state and state not in self._numbers:
            yield state
            state = state.before

    def _read(self, lines: list[Any]) -> Work | None:
        if len(lines) < 2:
            return None
        check_version(lines[0]["version"], VERSION)
        last = lines[-1]
        files = {role: File(**file) for role, file in last["files"].items()}
        instance, plan, model = opened = lines[0]["opened"]
        names = {role: file.name for role, file in files.items()}
        saved_as = [names.get("instance", instance), names.get("plan", plan), model]
        if self._opened not in (opened, saved_as):
            return None
        states: list[State] = []
        for line in lines[1:]:
            for each in line["states"]:
                states.append(self._state_from_json(each, states))
        scenarios = {
            name: Scenario(states[now], tuple(states[each] for each in undone))
            for name, (now, *undone) in last["scenarios"].items()
        }
        return Work(scenarios, last["current"], states[last["saved"]], files)

    def _state_from_json(self, stored: dict[str, Any], states: list[State]) -> State:
        before = None if stored["before"] is None else states[stored["before"]]
        if before and "instance" not in stored:
            instance = before.instance
        else:
            text = stored["instance"]
            instance = instance_from_toml(
                text, "its instance", lambda: installed_rules(self._plugins)
            )
        old, removed = before.orders if before else Orders(), set(stored["removed"])
        kept = (order for position, order in enumerate(old) if position not in removed)
        outlook = _orders(stored["outlook"]) if "outlook" in stored else old.outlook
        orders = Orders((*kept, *_orders(stored["added"])), stored["until"], outlook)
        return State(instance, orders, stored["action"], before, Fraction(stored["elapsed"]))


def _state_to_json(state: State, numbers: dict[State, int]) -> dict[str, Any]:
    before, new = state.before, state.orders
    old = before.orders if before else Orders()
    was, now = set(map(id, old)), set(map(id, new))  # an edit shares the orders that it leaves
    stored = {
        "before": before and numbers[before],
        "action": state.action,
        "elapsed": str(state.elapsed),
        "until": new.until and str(new.until),
        "removed": [position for position, order in enumerate(old) if id(order) not in now],
        "added": [order_to_json(order) for order in new if id(order) not in was],
    }
    if new.outlook != old.outlook:
        stored["outlook"] = [order_to_json(order) for order in new.outlook]
    if not before or before.instance is not state.instance:
        stored["instance"] = instance_to_toml(state.instance)
    return stored


def _orders(stored: list[object]) -> tuple[Order, ...]:
    return tuple(order_from_json(each, "an order") for each in stored)
