"""Reads a Pipesworld problem file. What the domain without tankage lacks is refused by name."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pipebench import InputError
from pipebench_pipesworld.syntax import Expression, parse

_DOMAIN = "pipesworld_strips"
_CONSTANTS = dict.fromkeys(("lco", "gasoleo", "rat-a", "oca1", "oc1b"), "product")
_PREDICATES = {
    "connect": ("area", "area", "pipe"),
    "is-product": ("batch-atom", "product"),
    "may-interface": ("product", "product"),
    "on": ("batch-atom", "area"),
    "follow": ("batch-atom", "batch-atom"),
    **dict.fromkeys(("first", "last"), ("batch-atom", "pipe")),
    **dict.fromkeys(("normal", "unitary", "not-unitary"), ("pipe",)),
}
# The competition's variants all have the one domain name, so they are told apart by their words.
_VARIANTS = {
    "with tankage": {"tank-slot", "tank-slot-product-location", "occupied", "not-occupied"},
    "with deadlines": {"deliverable"},
    "with durations (the temporal variant)": {"speed", "total-time"},
}


class Line(NamedTuple):
    """A pipe, with its batches from the origin end."""

    origin: str
    destination: str
    batches: list[str]
    unitary: bool


@dataclass(frozen=True)
class Problem:
    areas: list[str]
    lines: dict[str, Line]
    products: dict[str, str]  # by batch
    stored: dict[str, str]  # the area of each batch that is in no pipe
    may_interface: set[tuple[str, ...]]
    goal: set[tuple[str, ...]]  # batch and area


def read_problem(text: str) -> Problem:
    sections = _sections(parse(text))
    types = _CONSTANTS | dict(_objects(sections[":objects"]))
    facts: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for fact in sections[":init"][1:]:
        name, *arguments = _fact(fact, types, sections[":init"])
        facts[name].add(tuple(arguments))
    areas, pipes, batches = (
        [n for n in types if types[n] == kind] for kind in ("area", "pipe", "batch-atom")
    )
    lines = {pipe: _line(pipe, facts) for pipe in pipes}
    for batch in batches:
        places = [area for each, area in facts["on"] if each == batch]
        places += [pipe for pipe, line in lines.items() if batch in line.batches]
        _only(places, f"the batch {batch} must be in one area or pipe")
    products = {
        batch: _only(
            [product for each, product in facts["is-product"] if each == batch],
            f"{batch} must be one product",
        )
        for batch in batches
    }
    for one, other in sorted(facts["may-interface"]):
        if (other, one) not in facts["may-interface"] and {one, other} <= {*products.values()}:
            raise InputError(
                f"{one} may follow {other} but not the other way round, which cannot be modelled"
            )
    stored = {batch: area for batch, area in facts["on"]}  # noqa: C416 (a set of pairs is not typed as such)
    return Problem(
        areas, lines, products, stored, facts["may-interface"], set(_goal(sections[":goal"], types))
    )


def _sections(file: Expression) -> dict[str, Expression]:
    if len(file) != 1 or not isinstance(file[0], Expression) or file[0].head != "define":
        raise InputError("a PDDL file holds one expression, which begins with (define")
    sections: dict[str, Expression] = {}
    for part in file[0][1:]:
        if not isinstance(part, Expression) or not part.head:
            raise file[0].mistake(f"{str(part)[:60]} is no section of a problem")
        if part.head == "domain":
            raise InputError(f"this is the file of {str(part)[:60]}; give one of its problems")
        if sections.setdefault(part.head, part) is not part:
            raise part.mistake(f"{part.head} is given twice")
    if (domain := " ".join(map(str, sections.get(":domain", [""])[1:]))) != _DOMAIN:
        raise InputError(
            f"its domain is {domain[:60]!r}; the one PDDL domain that is read is {_DOMAIN!r}"
        )
    words = set(_words(file))
    if variants := [variant for variant, signs in _VARIANTS.items() if signs & words]:
        raise InputError(
            f"this is Pipesworld {' and '.join(variants)}; only the plain variant is read"
        )
    needed = (":objects", ":init", ":goal")
    for head, part in sections.items():
        if head not in ("problem", ":domain", ":requirements", *needed):
            raise part.mistake(f"Pipesworld without tankage has no {head[:60]}")
    if missing := [head for head in needed if head not in sections]:
        raise InputError(f"{missing[0]} is missing")
    return sections


def _words(expression: Expression) -> Iterator[str]:
    for part in expression:
        yield from _words(part) if isinstance(part, Expression) else [part]


def _objects(section: Expression) -> Iterator[tuple[str, str]]:
    names, words = list[str](), map(str, section[1:])
    for word in words:
        if word != "-":
            names.append(word)
        elif (kind := next(words, "")) in ("area", "pipe", "product", "batch-atom"):
            yield from ((name, kind) for name in names)
            names.clear()
        else:
            raise section.mistake(f"Pipesworld has no type {kind[:60]!r}")
    if names:
        raise section.mistake(f"the object {names[0][:60]} has no type")


def _fact(fact: object, types: dict[str, str], within: Expression) -> list[str]:
    if not isinstance(fact, Expression):
        raise within.mistake(f"{str(fact)[:60]} is no fact")
    if fact.head not in _PREDICATES:
        raise fact.mistake(
            f"{str(fact)[:60]} is not a fact that a problem of Pipesworld without tankage states"
        )
    if tuple(types.get(str(name)) for name in fact[1:]) != _PREDICATES[fact.head]:
        raise fact.mistake(
            f"{str(fact)[:60]} must name declared objects: {', '.join(_PREDICATES[fact.head])}"
        )
    return fact


def _goal(section: Expression, types: dict[str, str]) -> Iterator[tuple[str, ...]]:
    for part in section[1:]:
        if isinstance(part, Expression) and part.head == "and":
            yield from _goal(part, types)
        elif (fact := _fact(part, types, section))[0] == "on":
            yield tuple(fact[1:])
        elif fact[0] != "normal":  # which holds after any whole move
            raise part.mistake(f"the goal {part} cannot be modelled; a goal puts batches in areas")


def _line(pipe: str, facts: dict[str, set[tuple[str, ...]]]) -> Line:
    ends = _only(
        [f"{a} {b}" for a, b, each in facts["connect"] if each == pipe],
        f"{pipe} must connect one pair of areas",
    )
    first, last = (
        _only(
            [batch for batch, each in facts[end] if each == pipe],
            f"{pipe} must have one {end} batch",
        )
        for end in ("first", "last")
    )
    batches = [first]
    while batches[-1] != last:
        behind = [
            batch for batch, each in facts["follow"] if each == batches[-1] and batch not in batches
        ]
        batches.append(_only(behind, f"one batch must follow {batches[-1]} in {pipe}"))
    kinds = [kind for kind in ("unitary", "not-unitary") if (pipe,) in facts[kind]]
    unitary = _only(kinds, f"{pipe} must be either unitary or not-unitary") == "unitary"
    if unitary and len(batches) > 1:
        raise InputError(f"{pipe} is unitary, but holds {len(batches)} batches")
    if not unitary and (pipe,) not in facts["normal"]:
        raise InputError(
            f"(normal {pipe}) is missing, as in the variant whose moves are not split, "
            "which is not read"
        )
    origin, destination = ends.split()
    return Line(origin, destination, batches, unitary)


def _only(found: list[str], demand: str) -> str:
    if len(found) != 1:
        raise InputError(f"{demand}, but the problem gives {', '.join(sorted(found)) or 'none'}")
    return found[0]
