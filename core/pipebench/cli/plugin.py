"""`pipebench plugin`: start a plugin, and check one."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli.common import JsonOption, PluginOption, open_registry, print_json
from pipebench.cli.listing import complete_plugin

app = typer.Typer(help="Start a plugin, or check one.", no_args_is_help=True)

# These are the keys of `plugin_system.hooks.HOOKS`, which is too slow to import for `--help`.
_KINDS = (
    "mutation, crossover, selection, initialisation, chromosome, algorithm, pass, simulator, "
    "instance-source, format or rule"
)


@app.command()
def new(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A new or empty folder; its name is the plugin's.")
    ],
    kind: Annotated[
        str, typer.Option("--kind", metavar="KIND", help=f"One of {_KINDS}.")
    ] = "mutation",
    batches: Annotated[
        bool,
        typer.Option("--batches", help="Write a mutation of batches, for the model by volume."),
    ] = False,
) -> None:
    """Write an installable package with a working example and its test."""
    from pipebench.cli.scaffold import write_package
    from pipebench.report.terminal import make_console

    written = write_package(folder, kind, open_registry(), batches=batches)
    make_console().print(written, soft_wrap=True)


@app.command()
def check(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="NAME[:key=value,…]. By default, every plugin in the --plugin files, "
            "or else every installed one.",
            autocompletion=complete_plugin,
        ),
    ] = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Hold plugins to their kind's contract, and measure their cost."""
    from pipebench.plugin_check.api import examine, examine_entry, load_faults, named
    from pipebench.report.plugins import finding_to_json, print_finding
    from pipebench.report.terminal import make_console

    registry, console, findings = open_registry(plugins), make_console(), []
    broken = load_faults(registry) if name or plugins else registry.warnings
    if name:
        pending = (
            examine(setting, registry) for setting in ([] if broken else named(registry, name))
        )
    else:
        entries = [
            entry for entry in registry.entries() if not plugins or entry.origin.version is None
        ]
        pending = (examine_entry(entry, registry) for entry in entries)
    for finding in pending:
        findings.append(finding)
        if not as_json:
            print_finding(console, finding)
    passed = not broken and not any(finding.failures for finding in findings)
    if as_json:
        print_json(
            {
                "passed": passed,
                "plugins": list(map(finding_to_json, findings)),
                "warnings": registry.warnings,
            }
        )
    raise typer.Exit(0 if passed else 1)
