"""`pipebench compare` on plans: the desk's comparison of scenarios, as a command."""

import re
from collections.abc import Sequence
from pathlib import Path

from pipebench.cli.common import open_registry, print_json
from pipebench.errors import InputError

_PIPE_HEADING = re.compile(rb'(^|[,;\t"\xbf]) *pipe *[,;\t"]', re.IGNORECASE | re.MULTILINE)


def is_plan(path: Path, plugins: Sequence[Path]) -> bool:
    """Whether a file is a schedule. A CSV file without a column `pipe` lists results instead."""
    from pipebench.files import suffixes

    if not path.is_file() or path.suffix.lower() not in suffixes("read_schedule", plugins):
        return False
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"")  # which makes UTF-16 readable enough
    return path.suffix.lower() != ".csv" or bool(_PIPE_HEADING.search(start))


def compare_plans(
    paths: Sequence[Path],
    instances: Sequence[str],
    model: str | None,
    plugins: Sequence[Path],
    *,
    as_json: bool,
) -> None:
    """Print plans side by side. They share one instance, or each has its own."""
    from pipebench.files import read_schedule
    from pipebench.instances.catalog import load_instance
    from pipebench.report.schedule.plans import plan_listings, plans_to_json
    from pipebench.report.terminal import make_console, table
    from pipebench.simulation.replay import Replay, replay

    if len(instances) not in (1, len(paths)):
        raise InputError(
            f"{paths[0]} is a plan. To compare plans, give --instance once, or once for each plan"
        )
    registry = open_registry(plugins)
    loaded = {name: load_instance(name, None, plugins, model) for name in instances}
    names = instances if len(instances) > 1 else [instances[0]] * len(paths)
    plans: dict[str, Replay] = {}
    for path, name in zip(paths, names, strict=True):
        label = f"{path} on {name}" if paths.count(path) > 1 else str(path)
        plans[label] = replay(loaded[name], read_schedule(path, loaded[name], registry))
    if as_json:
        print_json(plans_to_json(plans))
        return
    console = make_console()
    for listing in plan_listings(plans):
        console.print(table(listing.headings, listing.rows, listing.title))
        console.print()
