"""What a proof assumes, and why it may have stopped short, in words."""

from pipebench import Instance
from pipebench_cpsat.proof import Proof
from pipebench_cpsat.rules import left_out
from pipebench_cpsat.shapes import TURNS, Route, every_route

TOO_MANY_DIGITS = "The lots have too many digits for cpsat, so it gives no bound."


def assumptions(instance: Instance, routes: tuple[Route, ...]) -> tuple[str, ...]:
    """What a claim about these routes leaves out."""
    others = set(every_route(instance)).difference(routes)
    assumes = ["these directions"] if any(route.direction != TURNS for route in others) else []
    if any(route.direction == TURNS for route in others):
        some_turn = any(route.direction == TURNS for route in routes)
        assumes.append("no other pipe turns round" if some_turn else "no pipe turns round")
    return tuple(assumes)


def why_open(proof: Proof) -> str:
    """Empty if more time may close it."""
    if proof.too_large:
        return "cpsat stopped early: its model would grow too large."
    if not proof.ended:
        return ""
    if unknown := left_out(proof.goal.instance):
        return f"cpsat does not model {', '.join(unknown)}; its bound holds all the same."
    return "cpsat cannot close the gap: its model rounds a cost down or eases a rule."
