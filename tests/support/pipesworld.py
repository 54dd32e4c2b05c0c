"""Small Pipesworld problems, and a validator that knows only what actions need and change."""

import re
from itertools import pairwise

KINDS = ("lco", "gasoleo", "rat-a")


def problem_text(pipes, stored, kinds, goal, apart=(), more=""):
    """`pipes` maps a name to its two ends and its batches. Kinds that are `apart` may not touch."""
    areas = sorted(
        {area for origin, destination, _ in pipes.values() for area in (origin, destination)}
    )
    facts = [f"(may-interface {a} {b})" for a in KINDS for b in KINDS if {a, b} != set(apart)]
    facts += [f"(is-product {batch} {kind})" for batch, kind in kinds.items()]
    facts += [f"(on {batch} {area})" for batch, area in stored.items()]
    for pipe, (origin, destination, line) in pipes.items():
        facts += [f"(connect {origin} {destination} {pipe})", f"(normal {pipe})"]
        facts += [f"(first {line[0]} {pipe})", f"(last {line[-1]} {pipe})"]
        facts += [f"(follow {behind} {ahead})" for ahead, behind in pairwise(line)]
        facts += [f"({'unitary' if len(line) == 1 else 'not-unitary'} {pipe})"]
    return "\n".join(
        [
            "(define (problem small) (:domain pipesworld_strips) ; a remark (",
            f"(:objects {' '.join(kinds)} - batch-atom {' '.join(areas)} - area "
            f"{' '.join(pipes)} - pipe)",
            "(:init",
            *facts,
            f"{more})",
            f"(:goal (and {' '.join(f'(on {batch} {area})' for batch, area in goal.items())})))",
        ]
    )


# The batch in the long pipe reaches C by two moves of two actions and two of one: six actions.
LINE = {
    "pipes": {"AB": ("A", "B", ["x", "y"]), "BC": ("B", "C", ["z"])},
    "stored": {"u": "A", "v": "A"},
    "kinds": {"x": "gasoleo", "y": "lco", "z": "lco", "u": "lco", "v": "lco"},
    "goal": {"x": "C"},
}


def random_problem(rng):
    """A ring of three pipes, often with a fourth beside one of them, and few batches to spare."""
    ends = [("A", "B"), ("B", "C"), ("C", "A"), ("A", "B")][: rng.integers(3, 5)]
    names = (f"b{number}" for number in range(99))
    pipes = {
        f"s{n}": (*pair, [next(names) for _ in range(rng.choice([1, 1, 2]))])
        for n, pair in enumerate(ends)
    }
    stored = {next(names): str(rng.choice(["A", "B", "C"])) for _ in range(rng.integers(3))}
    batches = [*stored, *(batch for *_, line in pipes.values() for batch in line)]
    return {
        "pipes": pipes,
        "stored": stored,
        "kinds": {each: str(rng.choice(KINDS[:2])) for each in batches},
        "goal": {},
    }


def facts_in(text):
    return [
        tuple(inside.split())
        for inside in re.findall(r"\(([^()]+)\)", re.sub(";.*", "", text.lower()))
    ]


def is_valid(problem, plan):
    start, goal = problem.split("(:goal")
    state = set(facts_in(start))
    for name, pipe, *arguments in facts_in(plan):
        verb, stage = name.split("-")
        inlet, outlet = ("first", "last") if verb == "push" else ("last", "first")
        order = 1 if verb == "push" else -1
        if stage == "end":
            origin, destination, leaving, staying = arguments
            link = ("follow", *(leaving, staying)[::order])
            lost = needed = {(f"{verb}-updating", pipe), (outlet, leaving, pipe), link}
            gained = {
                ("normal", pipe),
                (outlet, staying, pipe),
                ("on", leaving, (origin, destination)[::order][1]),
            }
        else:
            batch, origin, destination, ahead, kind, kind_ahead = arguments
            source, target = (origin, destination)[::order]
            lost, gained = {("on", batch, source), (inlet, ahead, pipe)}, {(inlet, batch, pipe)}
            needed = lost | {("is-product", batch, kind), ("is-product", ahead, kind_ahead)}
            needed |= {
                ("may-interface", kind, kind_ahead),
                ("not-unitary" if stage == "start" else "unitary", pipe),
            }
            if stage == "start":
                needed.add(("normal", pipe))
                lost.add(("normal", pipe))
                gained |= {(f"{verb}-updating", pipe), ("follow", *(ahead, batch)[::order])}
            else:
                lost.add((outlet, ahead, pipe))
                gained |= {(outlet, batch, pipe), ("on", ahead, target)}
        if not needed | {("connect", origin, destination, pipe)} <= state:
            return False
        state = state - lost | gained
    return set(facts_in(goal)) - {("and",)} <= state
