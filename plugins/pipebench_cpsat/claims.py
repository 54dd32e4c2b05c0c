"""What a proof assumes, and why it may have stopped short, in words."""

from pipebench import Assumption, Instance
from pipebench_cpsat.proof import Proof
from pipebench_cpsat.resolution import TURNS, Route, every_route
from pipebench_cpsat.rules import left_out

TOO_MANY_DIGITS = "The lots have too many digits for cpsat, so it gives no bound."


def assumptions(instance: Instance, routes: tuple[Route, ...]) -> tuple[str, ...]:
    """What a claim assumes if it covers only these routes."""
    others = set(every_route(instance)).difference(routes)
    assumes = (
        [Assumption.THESE_DIRECTIONS] if any(route.direction != TURNS for route in others) else []
    )
    if any(route.direction == TURNS for route in others):
        some_turn = any(route.direction == TURNS for route in routes)
        assumes.append(Assumption.NO_OTHER_TURNS if some_turn else Assumption.NO_TURNS)
    return tuple(assumes)


def why_open(proof: Proof) -> str:
    """Say why a proof cannot close its gap; nothing if more time may close it."""
    if proof.too_large:
        return "cpsat stopped early: its model would grow too large."
    if not proof.ended:
        return ""
    if unknown := left_out(proof.goal.instance):
        return f"cpsat does not model {', '.join(unknown)}; its bound holds all the same."
    return "cpsat cannot close the gap: its model rounds a cost down or eases a rule."
