"""What the leading core does, in order, while every other core searches."""

from dataclasses import replace
from typing import NamedTuple

from pipebench import Algorithm, Outcome, score
from pipebench_portfolio.crew import Crew
from pipebench_portfolio.directions import redirected, straightened
from pipebench_portfolio.sweep import Sweep

# Shares of the whole time
_SCOUTING = 0.05  # a good first schedule spares the prover most of its work
_SCOUTING_ALONE = 0.4  # with one core, nothing else searches
_IN_DOUBT = 0.2  # for each turn of proving and of searching, while nothing is feasible
_OWN_DIRECTIONS = (
    0.3  # where directions are free, most of the time goes to the bound that assumes none
)
_STRAIGHTENING = 0.05
_TIDYING = 0.03
_FITTEST_POINT = 0.2  # of a search for the front
_SKETCHING = 0.05

_CLOSE = 0.02  # of the fitness: a straightened schedule that is further off is not worth a proof


class Members(NamedTuple):
    """The `free` ones choose directions. Where there is no choice, they are the other two again."""

    search: Algorithm
    proof: Algorithm
    free_search: Algorithm
    free_proof: Algorithm

    @property
    def free(self) -> bool:
        return self.free_search is not self.search


def best_schedule(crew: Crew, members: Members) -> Outcome:
    searches = (
        members.free_search,
        members.search,
        members.free_search,
    )  # on a large network fewer choices get further
    with crew.helped_by(searches, 1 - _STRAIGHTENING * members.free - _TIDYING):
        _scout(crew, members)
        _settle_feasibility(crew, members)
        if members.free and crew.feasible:
            _bound_own_directions(crew, members)
        if not crew.board.settled:
            crew.prove(members.free_proof, 1)
        if not crew.board.settled:  # the prover gave up
            crew.search(members.free_search, 1, crew.best)
    if members.free:
        _straighten(crew, members, exactly=crew.board.settled)
    if crew.feasible:  # the prover's schedules stop more often than they need to
        crew.search(members.search, _TIDYING, crew.best)
    return crew.board.outcome()


def whole_front(crew: Crew, members: Members, front_proof: Algorithm) -> Outcome:
    best_schedule(crew.within(_FITTEST_POINT), members)
    if not crew.feasible and not crew.board.settled:
        with crew.helped_by([members.free_search], 1):
            _settle_feasibility(crew, members)
    if not crew.feasible:
        outcome = crew.board.outcome()
        return replace(
            outcome, front=(), volume_bounds=[None] if outcome.status == "infeasible" else ()
        )

    sweep = Sweep(members.free_search)
    with crew.helped_by([sweep], 1):
        crew.search(sweep, _SCOUTING_ALONE if crew.alone else _SKETCHING)
        proof = crew.prove(front_proof, 1)
        if proof.note:  # the prover gave up
            crew.search(sweep, 1)
    outcome = crew.board.outcome()
    return replace(
        outcome,
        front=(*(proof.front or ()), *crew.points),
        volume_bounds=proof.volume_bounds,
        bound_assumes=proof.bound_assumes or outcome.bound_assumes,
        note=proof.note or outcome.note,
    )


def _scout(crew: Crew, members: Members) -> None:
    if not crew.alone:
        crew.search(members.search, _SCOUTING)
    elif not members.free:
        crew.search(members.search, _SCOUTING_ALONE)
    else:
        crew.search(members.search, _SCOUTING_ALONE / 2)
        crew.search(members.free_search, _SCOUTING_ALONE / 2)


def _settle_feasibility(crew: Crew, members: Members) -> None:
    """Prove and search in turn, until a schedule is feasible or none can be."""
    while not crew.feasible and not crew.out_of_time:
        crew.prove(members.free_proof, _IN_DOUBT, until=lambda: crew.feasible)
        if crew.board.settled and not crew.feasible:
            crew.search(
                members.free_search, _SCOUTING, crew.best
            )  # for the least violated schedule
            return
        if not crew.feasible:
            crew.search(members.free_search if crew.alone else members.search, _IN_DOUBT)


def _bound_own_directions(crew: Crew, members: Members) -> None:
    """This is quicker than a bound on all directions, and finds the last lots that annealing missed."""
    _straighten(crew, members, exactly=False)
    crew.prove(members.proof, _OWN_DIRECTIONS)


def _straighten(crew: Crew, members: Members, *, exactly: bool) -> None:
    """Try the best schedule without each of its redirected pipes in turn; the board takes what is no worse.

    Annealing may miss an equal fitness by a single lot, so with time in hand the prover follows it.
    """
    pipes = redirected(crew.instance, crew.best)
    for pipe in pipes:
        found = crew.search(
            members.search,
            _STRAIGHTENING / len(pipes),
            straightened(crew.instance, crew.best, pipe),
        )
        if exactly and found:
            figures, best = score(crew.instance, found), crew.board.best.score.fitness
            if figures.feasible and 0 < figures.fitness - best < _CLOSE * abs(best):
                crew.prove_from(found, members.proof, _IN_DOUBT)
