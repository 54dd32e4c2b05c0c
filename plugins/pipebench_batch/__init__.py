"""Operators that work on whole batches and pipes, for any genetic algorithm."""

import pipebench
from pipebench_batch import climbing, operators
from pipebench_batch.by_batch.operators import Batches, Reshape, Splice
from pipebench_batch.repair.mutation import Repair


@pipebench.hookimpl
def pipebench_initialisations() -> dict[str, type[pipebench.Initialisation]]:
    return {"mostly-idle": operators.MostlyIdle}


@pipebench.hookimpl
def pipebench_crossovers() -> dict[str, type]:
    return {"whole-pipe": operators.WholePipe, "splice": Splice}


@pipebench.hookimpl
def pipebench_mutations() -> dict[str, type]:
    return {
        "batch": operators.BatchMutation,
        "repair": Repair,
        "hill-climb": climbing.HillClimb,
        "reshape": Reshape,
    }


@pipebench.hookimpl
def pipebench_chromosomes() -> dict[str, type[pipebench.ChromosomeFactory]]:
    return {"batches": Batches}
