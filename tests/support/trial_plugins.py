"""A `--plugin` file of small algorithms: some that behave, and one for each way of failing."""

import ctypes
import json
import os
import random
import re
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

import pipebench
from pipebench import Outcome, parameter, plugin


def sample(problem, rng, size=1):
    return problem.evaluate(
        rng.integers(0, len(problem.instance.products) + 1, (size, *problem.instance.shape))
    )


def wait_for(path):
    deadline = time.monotonic() + 120
    while not Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.01)


@dataclass(frozen=True)
class Guess:
    """Tries random schedules."""

    size: int = parameter(2, minimum=1, maximum=9)
    label: str = "plain"

    def __call__(self, problem, rng):
        while True:
            sample(problem, rng, self.size)


@dataclass(frozen=True)
class Careless:
    """Draws from the global generators, and from the order of a set."""

    def __call__(self, problem, rng):
        sample(
            problem,
            np.random.default_rng([random.randrange(99), np.random.randint(99), abs(hash("text"))]),
        )


@dataclass(frozen=True)
class Faulty:
    fault: str = "raise"

    def __call__(self, problem, rng):
        sample(problem, rng)
        return {
            "raise": lambda: np.stack([np.zeros(3), np.zeros(4)]),
            "exit": lambda: sys.exit(3),
            "vanish": lambda: os._exit(7),
            "crash": lambda: ctypes.string_at(0),
            "sleep": lambda: time.sleep(600),
            "spin": lambda: re.match("(a+)+b", "a" * 64),  # never lets another thread run
            "nonsense": lambda: "a schedule",
            "print": lambda: print("from Python") or (os.write(1, b"from C\n") and None),
        }[self.fault]()


@dataclass(frozen=True)
class Gated:
    """Leaves its process id in `folder`. From start `after` on, it waits for a file `open`."""

    folder: str = "."
    after: int = 1

    def __call__(self, problem, rng):
        Path(self.folder, f"started-{os.getpid()}-{time.monotonic_ns()}").touch()
        if len(list(Path(self.folder).glob("started-*"))) >= self.after:
            wait_for(Path(self.folder, "open"))
        sample(problem, rng)


@dataclass(frozen=True)
class Meeting:
    """Ends only once a second run has started, and notes its threads."""

    def __call__(self, problem, rng):
        import numba
        from threadpoolctl import threadpool_info

        try:
            Path("first").touch(exist_ok=False)
        except FileExistsError:
            Path("second").touch()
        wait_for("second")
        sample(problem, rng)
        threads = [
            problem.threads,
            numba.config.NUMBA_NUM_THREADS,
            *(p["num_threads"] for p in threadpool_info()),
        ]
        return Outcome(
            note=json.dumps(
                {"met": Path("second").exists(), "pid": os.getpid(), "threads": threads}
            )
        )


@dataclass(frozen=True)
class Compiling:
    """Spends `seconds` in numba's compiler."""

    seconds: float = 1.0

    def __call__(self, problem, rng):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            time.sleep(self.seconds)
        sample(problem, rng)


@dataclass(frozen=True)
class Hoarding:
    """Keeps 450 MB for good, and notes its process id."""

    def __call__(self, problem, rng):
        _HOARD.append(np.ones(450 * 2**20, np.uint8))
        sample(problem, rng)
        return Outcome(note=str(os.getpid()))


@dataclass(frozen=True)
class Slow:
    """A pass that takes its time, evaluating all the while."""

    duration: float = 1.0

    def __call__(self, schedule, problem, rng):
        while problem.seconds < self.duration:
            problem.evaluate(schedule.to_array()[None])
            time.sleep(0.05)
        return schedule


@dataclass(frozen=True)
class Filling:
    """An initialisation that pumps the second product for a share of the horizon."""

    share: float = parameter(1.0, minimum=0, maximum=1)

    def __call__(self, size, chromosome, rng):
        genes = np.zeros((size, len(chromosome.low)), np.int8)
        genes[:, : round(self.share * genes.shape[1])] = 2
        return genes


@dataclass(frozen=True)
class Tunable:
    """Evaluates its first individual."""

    start: pipebench.Initialisation = plugin("initialisation", "filling")
    eager: bool = False
    mood: Literal["calm", "wild"] = "calm"
    width: int = parameter(500, minimum=1, maximum=1000, tune=(2, 8))
    unbounded: float = parameter(1.0, minimum=0)
    pinned: float = parameter(0.5, minimum=0, maximum=1, tune=False)
    evaluations: int = parameter(5, minimum=1, maximum=10)

    def __post_init__(self):
        if self.eager and self.mood == "wild":
            raise ValueError("cannot be eager and wild")

    def __call__(self, problem, rng):
        chromosome = pipebench.Chromosome(problem.instance)
        problem.evaluate(chromosome.decode(self.start(1, chromosome, rng)))


_HOARD = []


@pipebench.hookimpl
def pipebench_algorithms():
    classes = (Guess, Careless, Faulty, Gated, Meeting, Compiling, Hoarding, Tunable)
    return {each.__name__.lower(): each for each in classes}


@pipebench.hookimpl
def pipebench_passes():
    return {"slow": Slow}


@pipebench.hookimpl
def pipebench_initialisations():
    return {"filling": Filling}
