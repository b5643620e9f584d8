"""Keeps other local users and other web sites away from the web page, which holds customers' purchases.

Every URL path must start with a secret token. A cookie would not do, since browsers send it to every port of a host.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._token, self._ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self._is_ticket_used = False
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")}
        self.address = f"http://{LOOPBACK}:{port}/{self._token}/"
        self.one_time_address = f"http://{LOOPBACK}:{port}/{self._ticket}"
        """A URL that redirects to the secret `address`, and works only once.

        The browser is launched with this URL and not with `address`, because every user of the machine can see a
        program's arguments.
        """

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._own_answer(scope) or self._app
        await answer(dict(scope, root_path=f"/{self._token}"), receive, send_with_headers)

    def _own_answer(self, scope: Scope) -> Response | None:
        """Returns a 403 or a redirect, or None if the request may go on to the application."""
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts:
            return PlainTextResponse("This page answers only to the address that `shelflist ui` printed.", 403)
        if headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("This page takes no requests from other sites.", 403)
        given, slash, _ = scope["path"].removeprefix("/").partition("/")
        if _is_same(given, self._token):
            return None if slash else RedirectResponse(f"/{self._token}/", 303)
        if _is_same(given, self._ticket) and not self._is_ticket_used:
            self._is_ticket_used = True
            return RedirectResponse(f"/{self._token}/", 303)
        return PlainTextResponse("Open the whole address that `shelflist ui` printed. It is new at each start.", 403)


def _is_same(given: str, secret: str) -> bool:
    return given.isascii() and secrets.compare_digest(given, secret)
