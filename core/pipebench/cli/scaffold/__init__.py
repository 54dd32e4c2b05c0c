"""The package that `pipebench plugin new` writes. `examples/` holds its module for each kind."""

import re
import shlex
from importlib.util import find_spec
from pathlib import Path
from string import Template

from pipebench.errors import InputError, unknown
from pipebench.plugin_system.hooks import HOOKS, Kind, usage
from pipebench.plugin_system.registry import Registry

_HERE = Path(__file__).parent
_TRIAL_INSTANCE = "instance.toml"
_ON_BATCHES = (
    "pipebench run --instance trunk --algo ag-transf1:chromosome=batches,mutation=reshape "
    "--algo ag-transf1:chromosome=batches,mutation={}"
)


def write_package(folder: Path, wanted: str, registry: Registry, *, batches: bool = False) -> str:
    """Write the package, never over a file, and say what to do next."""
    kind = next((kind for kind in HOOKS if kind == wanted), None)
    if kind is None:
        raise InputError(unknown("kind", wanted, HOOKS))
    if batches and kind != "mutation":
        raise InputError(f"the example on batches is a mutation, and no {kind}; leave out --kind")
    if folder.exists() and (
        not folder.is_dir() or any(not path.name.startswith(".") for path in folder.iterdir())
    ):
        raise InputError(f"{folder} exists and is not an empty folder; nothing was written")
    name = re.sub(r"^pipebench[-_]", "", folder.resolve().name.lower())
    if not re.fullmatch(r"[a-z0-9]+([-_][a-z0-9]+)*", name):
        raise InputError(
            f"the folder's name is the plugin's, so {name!r} may hold only "
            "a to z, digits, '-' and '_'"
        )
    module = f"pipebench_{name.replace('-', '_')}"
    name = name.replace("-", "_") if kind == "rule" else name  # it is a key in files
    if any(entry.name == name for entry in registry.entries(kind)) or find_spec(module):
        raise InputError(
            f"the name {name!r} is taken by a plugin that is installed; choose another folder name"
        )

    command = _ON_BATCHES.format(name) if batches else _command(kind, name, folder)
    example = "batch_mutations" if batches else HOOKS[kind].removeprefix("pipebench_")
    words = {"name": name, "kind": kind, "module": module, "command": command}
    templates = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"tests/test_{module}.py": "test",
    }
    files = {
        path: Template(_read(f"{template}.txt")).substitute(words)
        for path, template in templates.items()
    }
    files[f"src/{module}/__init__.py"] = _example(example, name)
    if kind == "rule":
        files[_TRIAL_INSTANCE] = _instance_with(name)
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        with (folder / path).open("x", encoding="utf-8") as file:
            file.write(text)
    place = shlex.quote(str(folder) if folder.is_absolute() or not folder.name else f"./{folder}")
    steps = (f"pip install -e {place}", f"pipebench plugin check {name}", words["command"])
    return (
        f"Wrote the {kind} {name!r} in {folder / 'src' / module / '__init__.py'}. Next:\n  "
        + "\n  ".join(steps)
    )


def _example(example: str, name: str) -> str:
    title = "".join(word.capitalize() for word in re.split("[-_]", name))
    # The suffix keeps the class from being a keyword, or from hiding an imported name.
    title = f"{title}Plugin" if title[0].isalpha() else f"Plugin{title}"
    source = _read(f"examples/{example}.py")
    return source.replace("Example", title).replace('"example', f'"{name}')


def _instance_with(rule: str) -> str:
    from pipebench.formats.instances.toml import instance_to_toml
    from pipebench.instances.generator import generate_instance

    text = instance_to_toml(generate_instance(1)[0])
    return (
        text.replace("\nname = ", f'\nplugin_rules = ["{rule}"]\nname = ', 1)
        + f"\n[[{rule}]]\nlots = 12\n"
    )


def _command(kind: Kind, name: str, folder: Path) -> str:
    if kind == "format":
        return f"pipebench solve --instance P07-2 --seconds 2 --to schedule.{name}"
    run = "pipebench run --algo ag-transf1"
    if kind == "rule":
        return f"{run} --instance {shlex.quote(str(folder / _TRIAL_INSTANCE))}"
    if kind == "instance-source":
        return f"{run} --instance {name}-1"
    command = f"{run} {usage(kind, name).replace('ALGORITHM', 'ag-transf1')}"
    # A first simulator may well be slow.
    return f"{command} --evaluations 3000" if kind == "simulator" else command


def _read(path: str) -> str:
    return (_HERE / path).read_text(encoding="utf-8")
