import numpy as np
import pytest

from pipebench import Chromosome, PluginError
from pipebench.plugin_system.guards import guarded
from tests.support.networks import one_pipe

CHROMOSOME = Chromosome(one_pipe(periods=4))  # four genes, each from 0 to 3
RNG = np.random.default_rng(0)


def returning(kind, result):
    first = 2 if kind == "initialisation" else np.zeros((2, 4), np.int8)
    return guarded(kind, "mine", lambda *_: result)(first, CHROMOSOME, RNG)


@pytest.mark.parametrize("kind", ["initialisation", "crossover", "mutation"])
@pytest.mark.parametrize(
    ("result", "message"),
    [
        (None, "returned NoneType, not a NumPy array"),
        (np.zeros((1, 4), np.int8), r"returned an array of shape \(1, 4\), not \(2, 4\)"),
        (np.zeros((2, 4)), "returned values of type float64"),
        (np.zeros((2, 4), bool), "returned values of type bool"),
        (
            np.array([[0, 0, 0, 0], [0, 0, 4, 0]], np.int8),
            "returned genes out of range: gene 2 is 4, but must be from 0 to 3",
        ),
        (np.full((2, 4), -1, np.int8), "returned genes out of range: gene 0 is -1"),
        (
            np.full((2, 4), 257),
            "returned genes out of range: gene 0 is 257",
        ),  # as a byte it would pass for 1
    ],
)
def test_wrong_genes_are_stopped_under_the_operators_name(kind, result, message):
    with pytest.raises(PluginError, match=f"{kind} 'mine' {message}"):
        returning(kind, result)


@pytest.mark.parametrize(
    "result",
    [
        np.full((2, 4), 3, np.uint64),
        np.full((4, 2), 3, np.int8).T,
        np.broadcast_to(np.int8(3), (2, 4)),
    ],
    ids=["wide", "transposed", "read-only"],
)
def test_right_genes_come_out_as_compiled_code_wants_them(result):
    genes = returning("mutation", result)
    assert genes.tolist() == [[3] * 4] * 2
    assert (genes.dtype, genes.flags.c_contiguous, genes.flags.writeable) == (np.int8, True, True)


@pytest.mark.parametrize(
    ("picked", "message"),
    [([0, 3], "from 0 to 2"), ([-1, 0], "from 0 to 2"), ([0], "shape"), ([0.0, 1.0], "float")],
)
def test_a_wrong_selection_is_stopped(picked, message):
    with pytest.raises(PluginError, match=f"selection 'mine' .*{message}"):
        guarded("selection", "mine", lambda *_: np.array(picked))(np.zeros(3), 2, RNG)
