"""Lets only the desk's own user in."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_REQUEST_BYTES = 1 << 20

_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; "
        "style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """Passes on only requests under `/TOKEN/`, for our own host, from our own page, and not large.

    The token is no cookie, since a browser sends cookies to every port of a host. `ticket` leads
    to it once: that is for the browser's command line, which other users can read.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.token, self.ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self._app, self._is_ticket_used = app, False
        self._hosts = {f"{host}:{port}".removesuffix(":80") for host in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._answer(scope) or self._app
        await app(scope | {"root_path": f"/{self.token}"}, receive, send_with_headers)  # type: ignore[operator]

    def _answer(self, scope: Scope) -> Response | None:
        """The guard's own answer, unless the request may pass."""
        headers, given = Headers(scope=scope), scope["path"].lstrip("/").partition("/")[0].encode()
        host = headers.get("host")
        if host not in self._hosts:
            return PlainTextResponse("The desk does not answer under this host's name.", 403)
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("The desk does not answer other sites' pages.", 403)
        if not self._is_ticket_used and secrets.compare_digest(given, self.ticket.encode()):
            self._is_ticket_used = True
            return RedirectResponse(f"/{self.token}/")
        if not secrets.compare_digest(given, self.token.encode()):
            return PlainTextResponse("Open the whole address that `pipebench desk` printed.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > MAX_REQUEST_BYTES:
            limit = f"{MAX_REQUEST_BYTES >> 20} MB"
            return PlainTextResponse(f"The request is past the limit of {limit}.", 413)
        return None
