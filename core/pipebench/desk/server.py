"""The desk's web server. Requests are handled one at a time, so the work needs no lock."""

import socket
import time
import warnings
from collections.abc import Callable
from typing import Any

import uvicorn
from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from pipebench.desk import documents
from pipebench.desk.desk import Desk
from pipebench.desk.guard import Guard
from pipebench.desk.saving import OverwriteError
from pipebench.errors import InputError, PipebenchError
from pipebench.formats.mistakes import InputWarning
from pipebench.report.documents import Document
from pipebench.report.pages.rendering import render
from pipebench.report.pages.scripts import SCRIPTS

HOST = "127.0.0.1"
SILENCE_SECONDS = 75
"""How long a tab keeps the desk without a word. A browser wakes a hidden tab once a minute."""

ACTIONS = (
    *("add", "change", "move", "split", "delete", "undo", "redo", "save", "reload"),
    *("advance", "by_volume", "add_news", "remove_news", "solve", "stop", "accept", "drop"),
    *("copy_scenario", "show_scenario", "adopt_scenario", "delete_scenario"),
)
"""The methods of `Desk` that a request may call. Their signatures check its JSON."""

_VIEWS: dict[str, Callable[..., Document]] = {
    "desk": documents.desk_document,
    "exchanges": documents.exchanges_document,
    "morning": documents.morning_document,
    "comparison": documents.comparison_document,
    "sheet": documents.sheet_document,
}


class Api:
    """The desk's requests. One tab at a time may change the work; another must take it over."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._tab, self._heard = desk, "", 0.0

    async def status(self, request: Request) -> Response:
        """What each tab asks for every second or so. It may `take` the desk, or `leave` it."""
        tab, wish = request.headers.get("x-tab", ""), request.query_params.get("wish")
        if wish == "take" or time.monotonic() - self._heard > SILENCE_SECONDS or not self._tab:
            self._tab = tab
        is_holder = tab == self._tab
        if is_holder:
            self._tab, self._heard = "" if wish == "leave" else tab, time.monotonic()
        status = {
            "revision": self._desk.revision,
            "elsewhere": not is_holder,
            "changed": [file.name for file in self._desk.changed_files()],
            "search": documents.search_document(self._desk),
        }
        return JSONResponse(status)

    async def view(self, request: Request) -> Response:
        if (view := _VIEWS.get(request.path_params["name"])) is None:
            return _refusal("there is no such view", 404)
        checked = validate_call(config={"arbitrary_types_allowed": True})(view)
        return _answer(lambda: checked(self._desk, **request.query_params))

    async def act(self, request: Request) -> Response:
        name, desk = request.path_params["name"], self._desk
        if name not in ACTIONS:
            return _refusal("there is no such action", 404)
        try:
            arguments = await request.json()
        except (ValueError, RecursionError):
            arguments = None
        if not isinstance(arguments, dict):
            return _refusal("the request is not a JSON object", 400)
        if self._tab not in ("", request.headers.get("x-tab")):
            return _refusal("The desk is open in another tab, so nothing was changed.", 409)
        if request.headers.get("x-revision") != str(desk.revision):
            return _refusal("The plan has changed meanwhile, so nothing was changed.", 409)

        def act() -> Document:
            validate_call(getattr(desk, name))(**arguments)
            return documents.desk_document(desk)

        return _answer(act)


class Server:
    """Listens on loopback from the moment that it is made, and answers once it runs.

    Args:
        desk: The desk to serve.
        port: The port, or 0 for any free one.

    Attributes:
        address: What its user opens.
        address_once: An address that leads there a single time.
    """

    def __init__(self, desk: Desk, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        # Or an answer's body would wait some 40 ms for its headers to be acknowledged.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        api, port = Api(desk), self._socket.getsockname()[1]
        routes = [
            Route("/", HTMLResponse(render("desk.html")), methods=["GET"]),
            Route("/api/status", api.status, methods=["POST"]),
            Route("/api/{name}", api.view, methods=["GET"]),
            Route("/api/{name}", api.act, methods=["POST"]),
            Mount("/static", StaticFiles(directory=SCRIPTS)),
        ]
        guard = Guard(Starlette(routes=routes), port)
        self.address = f"http://{HOST}:{port}/{guard.token}/"
        self.address_once = f"http://{HOST}:{port}/{guard.ticket}/"
        options: dict[str, Any] = {"lifespan": "off", "ws": "none", "proxy_headers": False}
        config = uvicorn.Config(guard, log_level="warning", timeout_graceful_shutdown=2, **options)
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until Ctrl-C or `stop`."""
        self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True


def _answer(make: Callable[[], Document]) -> Response:
    """A document with the warnings that making it gave, or else why it was refused."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as given:
            document = make()
    except OverwriteError as error:
        return JSONResponse({"error": str(error), "overwrite": True}, 409)
    except PipebenchError as error:
        return _refusal(str(error), 400)
    except OSError as error:
        return _refusal(f"{error.filename}: {error.strerror}", 400)
    except ValidationError as error:
        first = error.errors()[0]
        return _refusal(f"{' '.join(map(str, first['loc']))}: {first['msg']}", 400)
    shown = (str(each.message) for each in given if each.category is InputWarning)
    return JSONResponse(document | {"warnings": list(dict.fromkeys(shown))})


def _refusal(message: str, status: int) -> Response:
    return JSONResponse({"error": message.encode(errors="replace").decode()}, status)
