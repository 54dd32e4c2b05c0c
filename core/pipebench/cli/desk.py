"""`pipebench desk`: change a plan in the browser."""

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import pipebench
from pipebench.cli.common import (
    ModelOption,
    NetworkOption,
    PluginOption,
    complete_instance,
    open_registry,
    tell,
)

EXAMPLE = "trunk"
_FOLDER_HELP = "The only folder to read and write in.  [default: that of the files, or this one]"


def command(
    instance: Annotated[
        str | None,
        typer.Argument(
            metavar="INSTANCE",
            help="A named instance, or a file. Without one, an example.",
            autocompletion=complete_instance,
        ),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="PLAN", help="Pumping orders, or JSON, to begin with."),
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--folder", metavar="DIR", help=_FOLDER_HELP)
    ] = None,
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="0 takes any free port.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    model: ModelOption = None,
    network: NetworkOption = None,
    plugins: PluginOption = None,
) -> None:
    """Open the planning desk in the browser: change the plan on the chart, and see it checked."""
    from pipebench.desk.desk import Desk
    from pipebench.desk.folder import Folder
    from pipebench.desk.saving import Source
    from pipebench.desk.server import Server

    open_registry(plugins)
    files = {"instance": Path(instance)} if instance and Path(instance).is_file() else {}
    if plan:
        files["plan"] = plan
    home = Folder(folder or next((file.parent for file in files.values()), Path()))
    for file in files.values():
        if home.root not in file.resolve().parents:
            raise pipebench.InputError(
                f"{file} is outside {home.root}: give a --folder that holds it"
            )
    source = Source(instance or EXAMPLE, network, model, tuple(plugins or ()))
    desk = Desk(home, source, files, None if instance else _example_plan())
    server = Server(desk, port)
    print(server.address, flush=True)
    tell("The desk is open at that address, for you alone. Ctrl-C closes it.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[server.address_once], daemon=True).start()
    sys.setswitchinterval(0.0005)  # so that a request seldom waits for the solver's thread
    with suppress(KeyboardInterrupt):
        server.run()
    if desk.search:
        desk.search.stop()
        desk.search.wait(5)
    if desk.work.is_unsaved:
        tell("There is unsaved work. The same command brings it back.")


def _example_plan() -> "pipebench.Orders | None":

    instance = pipebench.load_instance(EXAMPLE)
    known = sorted(pipebench.known_results(instance), key=lambda each: each.best.score.fitness)
    return pipebench.orders_of(instance, known[0].best.schedule) if known else None
