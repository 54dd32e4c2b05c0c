"""An experiment as a TOML file, to commit beside a paper."""

import json
import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from pipebench.errors import InputError, unknown
from pipebench.experiment.asking.plan import MAX_RUNS, Experiment
from pipebench.formats.instances.file import SUFFIXES
from pipebench.formats.text import read_text
from pipebench.model.criterion import Criterion
from pipebench.plugin_system.parameters import spell
from pipebench.plugin_system.spec import parse_spec, split_label, with_label
from pipebench.search.budget import Budget

VERSION = 1


class _Grid(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    algorithm: str
    passes: list[str] = Field([""], min_length=1)
    parameters: dict[str, Any] = {}


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    version: int = Field(VERSION, ge=1)
    algorithms: list[str] = []
    grids: list[_Grid] = []
    instances: list[str] | None = None
    network: str | None = None
    runs: int | None = None
    seed: int | None = Field(None, ge=0)
    evaluations: int | None = None
    seconds: float | None = None
    charge_all: bool = False
    by: str | None = None
    plugins: list[str] = []
    simulator: str | None = None
    baselines: list[str] | None = None
    negligible: float | None = None
    model: str | None = None


def read_experiment(path: Path) -> Experiment:
    """The experiment in a file. Files that it names are taken from its own folder."""
    text = read_text(path)
    try:
        return _experiment(_validated(tomllib.loads(text)), path.parent)
    except (ValueError, RecursionError) as error:
        hint = ""
        if "overwrite a value" in str(error):
            hint = '; write a key with a dot in quotes, as "mutation.rate"'
        raise InputError(f"{path}: {error}{hint}") from None


def experiment_to_toml(experiment: Experiment) -> str:
    """The file of an experiment whose instances and plugins are all names or paths."""
    values = {
        "version": VERSION,
        "plugins": [Path(str(each)).as_posix() for each in experiment.plugins],
        "algorithms": list(experiment.algorithms),
        "instances": list(map(str, experiment.instances)),
        "model": experiment.model,
        "runs": experiment.runs,
        "seed": experiment.seed,
        **asdict(experiment.budget),
        "simulator": experiment.simulator,
        "by": str(experiment.by),
        "baselines": list(experiment.baselines),
        "negligible": experiment.negligible,
    }
    stated = {key: value for key, value in values.items() if value not in (None, [])}
    return "".join(
        f"{key} = {json.dumps(each, ensure_ascii=False)}\n" for key, each in stated.items()
    )


def _validated(document: dict[str, Any]) -> _File:
    if type(version := document.get("version")) is int and version > VERSION:
        raise InputError(
            f"it has version {version}, from a newer pipebench; this one reads version {VERSION}"
        )
    if isinstance(count := document.get("evaluations"), float) and count.is_integer():
        document["evaluations"] = int(count)  # 1e6
    try:
        return _File.model_validate(document)
    except ValidationError as invalid:
        error = min(invalid.errors(), key=lambda each: each["type"] != "extra_forbidden")
        steps = [str(step + 1) if isinstance(step, int) else step for step in error["loc"]]
        if error["type"] == "extra_forbidden":
            error["msg"] = unknown("key", steps.pop(), (_Grid if steps else _File).model_fields)
        message = (
            error["msg"].replace("Input should", "must").replace("Field required", "is missing")
        )
        raise InputError(f"{' '.join(steps)}: {message}" if steps else message) from None


def _experiment(file: _File, folder: Path) -> Experiment:
    stated: dict[str, Any] = {
        "algorithms": [*file.algorithms, *(spec for grid in file.grids for spec in _specs(grid))],
        "instances": file.instances and [_beside(folder, text) for text in file.instances],
        "network": folder / file.network if file.network else None,
        "budget": Budget(file.evaluations, file.seconds, file.charge_all),
        "by": None if file.by is None else Criterion.named(file.by),
        "plugins": [folder / plugin for plugin in file.plugins],
    } | file.model_dump(include={"runs", "seed", "simulator", "baselines", "negligible", "model"})
    return replace(
        Experiment(), **{key: value for key, value in stated.items() if value is not None}
    )


def _beside(folder: Path, text: str) -> str:
    """A file or a pattern of files, from the experiment's folder; a name as it is."""
    if (path := Path(text)).suffix.lower() in SUFFIXES or len(path.parts) > 1:
        return str(folder / text)
    stem = Path(text.partition(":")[0])  # a plugin's format may take parameters
    return str(folder / text) if stem.suffix and any(folder.glob(stem.name)) else text


def _specs(grid: _Grid) -> Iterator[str]:
    label, algorithm = split_label(grid.algorithm)
    (name, fixed), *passes = parse_spec(algorithm)
    if passes:
        raise InputError(
            f"a grid's algorithm takes no pass, as {grid.algorithm!r} has; list it under passes"
        )
    axes = [[f"{key}={value}" for value in values] for key, values in _axes(grid.parameters)]
    if (size := math.prod(map(len, axes)) * len(grid.passes)) > MAX_RUNS:
        raise InputError(
            f"the grid of {name!r} has {size:,} cells, past the limit of {MAX_RUNS:,} runs"
        )
    for *settings, after in product(*axes, grid.passes):
        values = ",".join([*(f"{key}={value}" for key, value in fixed.items()), *settings])
        after = after and f"+{after.removeprefix('+')}"
        varied = [
            setting.partition("=")[2]
            for setting, axis in zip(settings, axes, strict=True)
            if len(axis) > 1
        ]
        cell = re.sub("[:=]", " ", (f"({','.join(varied)})" if varied else "") + after)
        yield with_label(label and label + cell, name + (values and f":{values}") + after)


def _axes(parameters: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Sequence[str]]]:
    for key, given in parameters.items():
        values = given if isinstance(given, list) else [given]
        if isinstance(given, dict):
            yield from _axes(given, f"{prefix}{key}.")
        elif values and all(isinstance(value, bool | int | float | str) for value in values):
            yield prefix + key, [spell(value) for value in values]
        else:
            raise InputError(
                f"the parameter {prefix + key!r} of a grid must be a value, "
                "or a list of one or more"
            )
