"""Whether ablation finds the part that matters, and what racing saves in tuning.

Ablation: a made-up algorithm has four parts. One lowers its mean result by two standard deviations,
and the others only draw other random numbers. It is found if its step alone is shown to help, or
has the largest share of those that are.

Racing: an algorithm is tuned with and without races, from the same seeds. The best SPEC of each is
then run on test seeds; its result is the median fitness there, as a ratio to the best known.
"""

import argparse
from dataclasses import dataclass
from statistics import geometric_mean, median

import pipebench
from benchmarks.markdown import print_table

PARTS = ("first", "second", "third", "fourth")


@dataclass(frozen=True)
class FourParts:
    """Pumps for a random number of periods, of which fewer are better."""

    first: bool = False
    second: bool = False
    third: bool = False
    fourth: bool = False
    useful: str = "first"

    def __call__(self, problem, rng):
        rng.random(sum(2**at for at, part in enumerate(PARTS) if getattr(self, part)))
        periods = round(rng.normal(14 if getattr(self, self.useful) else 20, 3))
        lots = pipebench.Chromosome(problem.instance).low.reshape(1, 1, -1).copy()
        lots[..., : max(1, periods)] = 1
        problem.evaluate(lots)


def roomy_line() -> pipebench.Instance:
    """One pipe between two tanks so large that every schedule is feasible."""
    tanks = [pipebench.Tank(area, "fuel", 20_000, 10_000) for area in "AB"]
    pipe = pipebench.Pipe("line", "A", "B", 100, ("fuel",))
    return pipebench.Instance("line", ("A", "B"), ("fuel",), (pipe,), tanks, 32, 4)


def finds_the_useful_part(seed: int, runs: int = 12) -> bool:
    useful = PARTS[seed % len(PARTS)]
    old = f"FourParts:useful={useful}"
    new = ",".join([old, *(f"{part}=true" for part in PARTS)])
    options = {"plugins": FourParts, "simulator": "reference", "evaluations": 1, "debug": True}
    done = pipebench.run(
        new, roomy_line(), baseline=old, ablate=True, runs=runs, seed=seed, **options
    )
    helpful = [step for step in pipebench.compare(done).ablation if step.helps and step.share]
    return bool(helpful) and max(helpful, key=lambda step: step.share).change.startswith(useful)


def tuned(options: argparse.Namespace, seed: int, race: bool) -> tuple[int, float]:
    """The training runs that tuning took, and the best SPEC's result."""
    found = pipebench.tune(
        options.algo,
        options.instances,
        seed=seed,
        race=race,
        evaluations=options.evaluations,
        test_runs=7,
        debug=True,
    )
    ratios = []
    for contest in found.comparison.contests:
        fitness = median(result.best.score.fitness for result in contest.samples[-1].results)
        ratios.append(float(fitness / contest.best_known.best.score.fitness))
    return sum(len(trial.runs) for trial in found.trials), geometric_mean(ratios)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ablations", type=int, default=100, help="seeds for ablation")
    parser.add_argument("--tunings", type=int, default=10, help="seeds for racing")
    parser.add_argument("--algo", default="ag-transf1")
    parser.add_argument("--instances", nargs="+", default=["P07-2"])
    parser.add_argument("--evaluations", type=int, default=10_000)
    options = parser.parse_args()
    if options.ablations:
        found = sum(map(finds_the_useful_part, range(options.ablations)))
        print(f"Ablation finds the useful part in {found} of {options.ablations} seeds.\n")
    rows = []
    for race in (False, True) if options.tunings else ():
        runs, ratios = zip(*(tuned(options, s, race) for s in range(options.tunings)), strict=True)
        figures = f"{median(ratios):.3f}", ", ".join(f"{each:.4g}" for each in ratios)
        rows.append(("racing" if race else "every run", f"{sum(runs) / len(runs):.0f}", *figures))
    if rows:
        print_table("Racing", ("tuner", "training runs", "median result", "by seed"), rows)


if __name__ == "__main__":
    main()
