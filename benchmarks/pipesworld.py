"""`solve` on a folder of Pipesworld problems without tankage, beside Fast Downward's `lama-first`.

The folder holds the problems and their `domain.pddl`. The two planners take turns, each as a whole
command, and unified-planning's validator judges every plan. It needs: pip install unified-planning
up-fast-downward A `reference.csv` in the folder may give known optima, in the columns `problem`
(such as p01) and `optimum`.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.io import PDDLReader

from benchmarks.markdown import print_table


def timed(command, folder):
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *map(str, command)],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    return done, time.perf_counter() - started


def ours(problem, plan, seconds):
    command = [
        "-m",
        "pipebench",
        "solve",
        "--instance",
        problem,
        "--seconds",
        seconds,
        "--to",
        plan,
        "--json",
    ]
    done, taken = timed(command, plan.parent)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)["status"] == "optimal", taken


def fast_downward(domain, problem, plan, seconds):
    driver = Path(find_spec("up_fast_downward").origin).parent / "downward" / "fast-downward.py"
    options = [
        "--overall-time-limit",
        f"{seconds:.0f}s",
        "--plan-file",
        plan,
        "--alias",
        "lama-first",
    ]
    return timed([driver, *options, domain, problem], plan.parent)[1]


def valid_length(domain, problem, plan):
    """None if there is no plan. An invalid one ends the benchmark."""
    if not plan.exists():
        return None
    reader = PDDLReader()
    task = reader.parse_problem(str(domain), str(problem))
    actions = reader.parse_plan(task, str(plan))
    if SequentialPlanValidator().validate(task, actions).status != ValidationResultStatus.VALID:
        sys.exit(f"{plan.name} is no valid plan for {problem.name}:\n{plan.read_text()}")
    return len(actions.actions)


def optima(folder):
    if not (path := folder / "reference.csv").exists():
        return {}
    return {row["problem"]: row["optimum"] for row in csv.DictReader(path.read_text().splitlines())}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the problems' names")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--rival-seconds", type=float, default=10)
    options = parser.parse_args()
    folder, rows = options.folder.resolve(), []
    domain, known = folder / "domain.pddl", optima(folder)
    for problem in sorted(set(folder.glob(f"{options.only}.pddl")) - {domain}):
        with tempfile.TemporaryDirectory() as scratch:
            plans = Path(scratch, "pipebench.plan"), Path(scratch, "lama-first.plan")
            proved, seconds = ours(problem, plans[0], options.seconds)
            rival_seconds = fast_downward(domain, problem, plans[1], options.rival_seconds)
            length, rival = (valid_length(domain, problem, plan) or "–" for plan in plans)
        name = problem.stem.partition("-")[0]
        rows.append(
            [
                name,
                known.get(name, ""),
                f"{length}{'*' * proved}",
                f"{seconds:.1f}",
                rival,
                f"{rival_seconds:.1f}",
            ]
        )
        print(*rows[-1], file=sys.stderr)
    header = ["problem", "known optimum", "pipebench", "seconds", "lama-first", "seconds"]
    print_table("Plan lengths; * is proved optimal for the horizon", header, rows)


if __name__ == "__main__":
    main()
