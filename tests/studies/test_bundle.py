import hashlib
import json
import shutil
import zipfile
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pytest

import pipebench
from benchmarks.studies import roomy_line
from pipebench.cli.app import main
from tests.support.runs import stored

PLUGIN = """
from pathlib import Path
import pipebench
from bundled_helper import MOST

Path("ran").touch()

class Idea:
    def __call__(self, problem, rng):
        lots = pipebench.Chromosome(problem.instance).low.reshape(1, 1, -1).copy()
        lots[..., : rng.integers(1, MOST)] = 1
        problem.evaluate(lots)

@pipebench.hookimpl
def pipebench_algorithms():
    return {"idea": Idea}
"""


@pytest.fixture(scope="module")
def author(tmp_path_factory):
    """The folder in which a bundle was made."""
    with chdir(folder := tmp_path_factory.mktemp("author")):
        Path("idea.py").write_text(PLUGIN, encoding="utf-8")
        Path("bundled_helper.py").write_text("MOST = 30\n", encoding="utf-8")
        pipebench.write_instance(roomy_line(), "line.toml")
        options = {"plugins": "idea.py", "simulator": "reference", "evaluations": 1, "jobs": 1}
        pipebench.run("idea", "line.toml", runs=2, out="out", **options)
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["export", "out", "--bundle", "paper.zip"])
    return folder


@pytest.fixture
def verify(cli, author):
    """Checks the bundle in an empty folder, after an edit. A `thorough` one mends the manifest."""

    def check(*options, edit=lambda folder: None, thorough=True):
        with zipfile.ZipFile(author / "paper.zip") as archive:
            archive.extractall(folder := Path("unpacked"))
        edit(folder)
        manifest = json.loads((folder / "manifest.json").read_bytes())
        for name in manifest["files"] if thorough else ():
            manifest["files"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
        (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
        shutil.make_archive("paper", "zip", folder)
        shutil.rmtree(folder)
        return cli("verify", "paper.zip", "--jobs", 1, *options)

    return check


def replacing(name, old, new):
    def edit(folder):
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")

    return edit


def rewriting(change):
    def edit(folder):
        runs = pipebench.load_runs(folder)
        (folder / "runs.sqlite").unlink()
        stored(folder, [replace(runs[0], result=change(runs[0].result)), *runs[1:]])

    return edit


def test_the_printed_command_names_the_plugin_and_the_instance_file(author):
    (command,) = pipebench.compare(pipebench.load_runs(author / "out")).commands
    assert command.startswith("pipebench run --plugin idea.py --algo idea --instance line.toml ")
    assert pipebench.load_runs(author / "out")[0].versions["processor"]


def test_no_code_runs_until_it_is_trusted_and_then_every_check_passes(verify):
    asked = verify()
    assert (asked.status, Path("ran").exists()) == (2, False)
    assert "plugins/bundled_helper.py\n  plugins/idea.py" in asked.err
    assert "Scoring 2 schedules again gives the stored figures" in asked.out

    done = verify("--trust")
    assert (done.status, Path("ran").exists()) == (0, True)
    assert "Repeating 2 runs gives the same schedules" in done.out
    assert done.out.endswith("holds up in every check.\n")


def better(result):
    score = replace(result.best.score, fitness=result.best.score.fitness - 1)
    return replace(result, best=replace(result.best, score=score))


@pytest.mark.parametrize(
    ("edit", "thorough", "finding"),
    [
        (replacing("plugins/idea.py", "1, MOST", "2, MOST"), False, "was made: plugins/idea.py"),
        (lambda folder: (folder / "plugins/more.py").touch(), False, "was made: plugins/more.py"),
        (replacing("tables.tex", "2/2", "3/3"), True, "tables.tex does not follow from the runs"),
        (rewriting(better), True, "not the schedules' own in run"),
        (
            replacing("instances/01-line.toml", "periods = 32", "periods = 31"),
            True,
            "No experiment",
        ),
    ],
)
def test_a_change_is_caught(verify, edit, thorough, finding):
    done = verify("--trust", edit=edit, thorough=thorough)
    assert done.status == 1
    assert finding in done.out


def test_a_changed_plugin_is_caught_by_its_digest_and_by_the_repeats(verify):
    done = verify("--trust", edit=replacing("plugins/bundled_helper.py", "30", "2"))
    assert done.status == 1
    assert "The runs of idea were made by other code" in done.out
    assert "Repeating gives other results" in done.out


def test_what_is_no_bundle_of_ours_is_refused(verify, cli):
    newer = verify(edit=replacing("manifest.json", '"version": 1', '"version": 9'))
    Path("text.zip").write_text("no archive", encoding="utf-8")
    for done, cause in (
        (newer, "from a newer pipebench"),
        (cli("verify", "text.zip"), "not a zip"),
    ):
        assert done.status == 2
        assert cause in done.err


def test_runs_of_a_plugin_that_was_edited_since_are_not_bundled(cli, author):
    shutil.copytree(author / "out", "out")
    Path("idea.py").write_text(PLUGIN + "# edited\n", encoding="utf-8")
    done = cli("export", "out", "--bundle", "paper.zip")
    assert (done.status, Path("paper.zip").exists()) == (2, False)
    assert "made by other code" in done.err
