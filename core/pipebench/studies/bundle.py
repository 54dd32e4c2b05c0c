"""A bundle: one archive with runs, their experiments, instances and plugins, and their tables."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pipebench.analysis.commands import experiments_for
from pipebench.analysis.comparison import Comparison, compare
from pipebench.errors import InputError
from pipebench.experiment.asking.experiment_file import experiment_to_toml
from pipebench.experiment.asking.plan import Planner
from pipebench.experiment.code.modules import (
    installed_digest,
    installed_files,
    places_of,
    read_files,
)
from pipebench.experiment.job import Code
from pipebench.experiment.run import Run
from pipebench.experiment.storing.instances import without_absent_rules
from pipebench.experiment.storing.store import Store, read_runs
from pipebench.formats.instances.toml import instance_to_toml
from pipebench.plugin_system.registry import load_plugins
from pipebench.report.documents import comparison_to_json
from pipebench.report.exports.latex import latex
from pipebench.report.exports.markdown import markdown
from pipebench.report.figures.chart import file_name

VERSION = 1
MANIFEST, PLUGINS, FIGURES = "manifest.json", "plugins", "comparison.json"
_README = """\
Runs of pipebench, with all that it takes to check them.

    pip install -r requirements.txt    # beside pipebench, in the version that it names
    pipebench verify THIS-ARCHIVE

That scores every schedule again, works the tables out again, and repeats a sample of the runs.
It asks before it runs any code in plugins/. To repeat all the runs:

    pipebench run --experiment experiment-1.toml --out again

A plugin package in plugins/ needs that folder on PYTHONPATH.
"""


def bundle_of(comparison: Comparison, plugins: Sequence[Path], tables: Sequence[str]) -> bytes:
    """The archive of a comparison. `plugins` stand in for files that have moved since the runs.

    Raises:
        InputError: The code that made some of the runs is no longer here.
    """
    recorded = (Path(file) for run in comparison.runs for file in run.plugin_files)
    given = {path.name for path in plugins}
    paths = [*plugins, *(path for path in recorded if path.is_file() and path.name not in given)]
    codes = _codes(comparison, list(dict.fromkeys(paths)))
    files = {"README.txt": _README.encode(), "requirements.txt": _requirements(comparison.runs)}
    for name, text in (each for code in codes.values() for each in _plugin_files(code)):
        if files.setdefault(f"{PLUGINS}/{name}", text) != text:
            raise InputError(f"two different plugin files are named {name}; rename one")

    places = {}
    for number, contest in enumerate(comparison.contests, 1):
        name = f"instances/{file_name(number, contest.label)}.toml"
        places[contest.instance.digest] = name
        files[name] = instance_to_toml(contest.instance).encode()
    origins = {origin.file for code in codes.values() for origin in code.files if origin.file}
    inside = tuple(sorted(f"{PLUGINS}/{file.name}" for file in origins))
    runs = [
        replace(run, plugin_files=inside, instance_file=places[run.instance.digest])
        for run in comparison.runs
    ]
    terms = {key: getattr(comparison, key) for key in ("by", "baseline", "negligible")}
    with TemporaryDirectory() as folder:
        with Store(folder) as store:
            store.add(runs)
        files[store.path.name] = store.path.read_bytes()
        packed = compare(read_runs([folder], paths), **terms)
    files |= derived_files(packed, tables)
    for number, each in enumerate(experiments_for(packed.samples), 1):
        judged = replace(each, by=packed.by, negligible=packed.negligible)
        files[f"experiment-{number}.toml"] = experiment_to_toml(judged).encode()
    manifest = {
        "version": VERSION,
        "pipebench": this_pipebench(),
        "terms": terms,
        "tables": list(tables),
        "installed": {digest: code.installed for digest, code in codes.items()},
        "files": {name: sha256(text) for name, text in files.items()},
    }
    return _zipped({MANIFEST: json.dumps(manifest, indent=1).encode(), **files})


def derived_files(comparison: Comparison, tables: Sequence[str]) -> dict[str, bytes]:
    """The files of a bundle that follow from its runs."""
    texts = {
        FIGURES: json.dumps(_rounded(comparison_to_json(comparison)), indent=1),
        "tables.md": markdown(comparison, tables),
        "tables.tex": latex(comparison, tables),
    }
    return {name: text.encode() for name, text in texts.items()}


def this_pipebench() -> str:
    """Its version, and the digest of the code that can change a result."""
    return f"{metadata.version('pipebench')} ({installed_digest(installed_files(()))})"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _codes(comparison: Comparison, plugins: Sequence[Path]) -> dict[str, Code]:
    """The code of each run, by its digest, found by planning the runs again."""
    for instance in (contest.instance for contest in comparison.contests):
        if without_absent_rules(instance) is not instance:
            raise InputError(f"a bundle of {instance.name} needs its rules' files: give --plugin")
    planner = Planner(load_plugins(plugins))
    codes: dict[str, Code] = {}
    instances = {run.instance_file or run.instance.name: run.instance for run in comparison.runs}
    for experiment in experiments_for(comparison.samples):
        own = [instances[str(name)] for name in experiment.instances]
        try:
            planned = planner.plan(replace(experiment, instances=own, runs=1))
        except InputError as error:
            raise InputError(f"{error}. A bundle needs each plugin's file: give --plugin") from None
        codes |= {run.code: planner.sources.code_of(run) for run in planned}
    for run in comparison.runs:
        if run.source != "declared" and run.code not in codes:
            raise InputError(
                f"the runs of {run.name} were made by other code than is here now, so nobody could "
                "repeat them; run them again, or give their plugin files with --plugin"
            )
    return codes


def _plugin_files(code: Code) -> Iterator[tuple[str, bytes]]:
    yield from ((origin.file.name, origin.text) for origin in code.files if origin.file)
    packages = read_files(place for name in code.packages for place in places_of(name))
    yield from ((name, text) for name, (_, text) in (*code.imports.items(), *packages.items()))
    for point in metadata.entry_points(group="pipebench"):
        if point.dist and point.module.partition(".")[0] in code.packages:
            # With these two files beside it, a package on the path counts as installed.
            name, version = point.dist.name, point.dist.version
            folder = f"{name.replace('-', '_')}-{version}.dist-info"
            points = point.dist.entry_points.select(group="pipebench")
            lines = ["[pipebench]", *(f"{each.name} = {each.value}" for each in points), ""]
            yield f"{folder}/entry_points.txt", "\n".join(lines).encode()
            yield f"{folder}/METADATA", f"Name: {name}\nVersion: {version}\n".encode()


def _requirements(runs: Sequence[Run]) -> bytes:
    """The libraries' versions. What pip cannot install, or the bundle holds, is a comment."""
    plugins = {point.dist.name for point in metadata.entry_points(group="pipebench") if point.dist}
    others = {"python", "system", "processor", *plugins}
    measured = {each for run in runs if run.source == "measured" for each in run.versions.items()}
    latest = dict(sorted(measured))
    lines = (
        f"{name}=={version}"
        if name not in others and latest[name] == version
        else f"# {name}: {version}"
        for name, version in sorted(measured)
    )
    return "".join(f"{line}\n" for line in lines).encode()


def _rounded(value: Any) -> Any:
    """A document with its floats rounded, since processors may differ in the last digits."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_rounded, value))
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()
