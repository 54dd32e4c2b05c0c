from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipebench import Budget, InputError
from pipebench.experiment.asking.plan import Experiment
from pipebench.experiment.asking.request import requested

WHOLE = """
version = 1
algorithms = ["nsga2"]
instances = ["thesis", "P07-*", "nets/*.toml", "line.ini"]
network = "line.txt"
runs = 30
seed = 4
evaluations = 1e6
seconds = 9
plugins = ["delay.py"]
simulator = "reference"

[[grids]]
algorithm = "ag-transf1:generations=9"
passes = ["", "postprocess"]
[grids.parameters]
elitism = [true, false]
mutation = "swap"
"mutation.rate" = 0.3
crossover.rate = [0.7]
"""


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "study.toml").write_text(WHOLE, encoding="utf-8-sig")
    return path


def test_a_file_states_a_whole_experiment_with_paths_from_its_own_folder(file, tmp_path):
    cell = "ag-transf1:generations=9,elitism={},mutation=swap,mutation.rate=0.3,crossover.rate=0.7"
    cells = [
        cell.format(elitism) + after
        for elitism in ("true", "false")
        for after in ("", "+postprocess")
    ]

    assert requested(file) == Experiment(
        algorithms=["nsga2", *cells],
        instances=["thesis", "P07-*", str(tmp_path / "nets/*.toml"), str(tmp_path / "line.ini")],
        network=tmp_path / "line.txt",
        runs=30,
        seed=4,
        budget=Budget(1_000_000, 9),
        plugins=[tmp_path / "delay.py"],
        simulator="reference",
    )


def test_flags_add_algorithms_and_plugins_and_replace_the_rest(file):
    asked = requested(
        file, algorithms="anneal", plugins="more.py", instances="P14-1", seed=0, seconds=2
    )

    assert (asked.algorithms[0], asked.algorithms[-1]) == ("nsga2", "anneal")
    assert asked.plugins == [file.with_name("delay.py"), Path("more.py")]
    assert (asked.instances, asked.seed, asked.runs, asked.budget) == (
        ["P14-1"],
        0,
        30,
        Budget(seconds=2),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2\nnovelty = 1", "version 2, from a newer pipebench"),
        ("run = 3", "unknown key 'run'; did you mean 'runs'"),
        ("[[grids]]\nalgoritm = 'x'", "grids 1: unknown key 'algoritm'; did you mean 'algorithm'"),
        ("[[grids]]", "grids 1 algorithm: is missing"),
        ("runs = true", "runs: must be a valid integer"),
        ("runs = 0", "runs must be at least 1"),
        ("seed = -1", "seed: must be greater than or equal to 0"),
        ("seconds = nan", "seconds must be a number above 0"),
        ("instances = []", "at least one instance"),
        ("algorithms = 'nsga2'", "algorithms: must be a valid list"),
        ("runs = ?", "line 1"),
        ("[[grids]]\nalgorithm = 'x+y'", "list it under passes"),
        ("[[grids]]\nalgorithm = 'x'\nparameters.a = []", "'a' of a grid must be a value"),
        (
            "[[grids]]\nalgorithm = 'x'\n[grids.parameters]\na = 'b'\na.rate = 1",
            "a key with a dot in quotes",
        ),
        (
            "[[grids]]\nalgorithm = 'x'\n"
            + "".join(f"parameters.a{n} = [1, 2]\n" for n in range(60)),
            "past the limit",
        ),
    ],
)
def test_a_mistake_is_named_with_its_file(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=f"study.toml: .*{message}"):
        requested(file)


@given(st.integers(0, len(WHOLE)), st.integers(0, 12), st.text('[]{}=,."\n-19xe', max_size=4))
def test_a_mangled_file_gives_an_experiment_or_our_error(tmp_path_factory, start, length, text):
    (path := tmp_path_factory.getbasetemp() / "mangled.toml").write_text(
        WHOLE[:start] + text + WHOLE[start + length :]
    )
    try:
        outcome = requested(path)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Experiment) or ("mangled.toml" in outcome and "\n" not in outcome)


def test_a_file_holds_labels_a_criterion_and_charging_and_only_their_own_flags_override_them(
    tmp_path,
):
    (file := tmp_path / "study.toml").write_text(
        'by = "stops"\ncharge_all = true\nevaluations = 9\ninstances = ["P07-1", "p01.pddl"]\n'
        '[[grids]]\nalgorithm = "ga=x"\npasses = ["", "p"]\nparameters = { rate = [1, 2],'
        " size = 5 }\n"
    )
    (tmp_path / "p01.pddl").touch()
    asked = requested(file, seconds=2)

    assert asked.algorithms[1:3] == ["ga(1)+p=x:rate=1,size=5+p", "ga(2)=x:rate=2,size=5"]
    assert asked.instances == ["P07-1", str(tmp_path / "p01.pddl")]
    assert (asked.by, asked.budget) == ("stops", Budget(None, 2, charge_all=True))
    overridden = requested(file, by="volume", charge_all=False)
    assert (overridden.by, overridden.budget) == ("volume", Budget(9))
