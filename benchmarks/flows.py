"""How long `pipebench flows` takes for 30 pipes, 8 products and 90 days.

Each figure is of the whole command in a fresh process, with its savings. The instances are
generated. In the last, every tank's flow differs from day to day, so no two steps can be joined.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from random import Random

import pipebench
from benchmarks.markdown import print_table


def with_daily_flows(instance: pipebench.Instance, rng: Random) -> pipebench.Instance:
    def varied(tank: pipebench.Tank) -> pipebench.Tank:
        days = range(instance.days)
        flows = (round(tank.flow / len(days) * rng.randint(90, 110) / 100) for _ in days)
        return replace(tank, flow=0, daily_flows=tuple(flows))

    return replace(instance, tanks=tuple(map(varied, instance.tanks)))


def timed(instance: pipebench.Instance, step: str, folder: Path) -> tuple[float, dict]:
    pipebench.write_instance(instance, path := folder / "instance.toml")
    command = ["-m", "pipebench", "flows", "--instance", str(path), "--step", step, "--json"]
    began = time.perf_counter()
    done = subprocess.run([sys.executable, *command], capture_output=True, check=True)
    return time.perf_counter() - began, json.loads(done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipes", type=int, default=30)
    parser.add_argument("--days", type=int, default=90)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    sizes = {"pipes": options.pipes, "products": 8, "periods": 6 * options.days}
    drawn = {
        model: [
            pipebench.generate_instance(seed, model=model, **sizes)[0]
            for seed in range(options.seeds)
        ]
        for model in ("volumes", "lots")
    }
    drawn["volumes, flows by day"] = [with_daily_flows(i, Random(0)) for i in drawn["volumes"]]
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, instances in drawn.items():
            for step in ("month", "week", "day"):
                seconds, plans = zip(
                    *(timed(i, step, Path(folder)) for i in instances), strict=True
                )
                feasible = f"{sum(plan['feasible'] for plan in plans)} of {len(plans)}"
                times = (f"{each(seconds):.1f}" for each in (statistics.median, max))
                rows.append([name, step, *times, feasible])
    print_table("Flow plan", ["instance", "step", "median s", "most s", "feasible"], rows)


if __name__ == "__main__":
    main()
