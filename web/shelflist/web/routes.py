"""Maps the web page's URLs to their handlers. `guard` has checked the secret token before a request gets here."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from shelflist.model import InvalidInput
from shelflist.model.text import harmless
from shelflist.web import views, what_if_view
from shelflist.web.actions import Given, perform
from shelflist.web.assets import assets
from shelflist.web.downloads import DOWNLOADS, file_name
from shelflist.web.uploads import TooLarge
from shelflist.web.workspace import Workspace


def application(workspace: Workspace) -> Starlette:
    """Builds the web application. A request that changes `workspace` gets the new HTML of the step being shown."""

    def drawn_after(change: Callable[[], str | None], request: Request) -> Response:
        with workspace.lock:
            said = change()
            return HTMLResponse(views.step(workspace, request.query_params.get("step", ""), said or ""))

    def view(request: Request) -> Response:
        return drawn_after(lambda: None, request)

    def act(request: Request) -> Response:
        given = Given(request.query_params)
        return drawn_after(partial(perform, workspace, request.path_params["action"], given), request)

    async def upload(request: Request) -> Response:
        given, kind = Given(request.query_params), request.path_params["kind"]
        takers: dict[str, Callable[..., None]] = {
            "products": workspace.set_products,
            "purchases": partial(workspace.add_purchases, replacing=True),
            "more-purchases": partial(workspace.add_purchases, replacing=False),
        }
        take = _found(takers, kind)
        if int(request.headers.get("content-length", 0)) > workspace.uploads.max_bytes:
            raise TooLarge(workspace.uploads.too_large)
        with suppress(ClientDisconnect):
            file = await workspace.uploads.receive(given.text("name"), request.stream())
            return await run_in_threadpool(drawn_after, partial(take, file), request)
        return Response(status_code=400)

    def offers(request: Request) -> Response:
        with workspace.lock:
            source = Given(request.query_params).spot("source", workspace)
            return JSONResponse(what_if_view.offers(workspace.draft(), source))

    def preview(request: Request) -> Response:
        given = Given(request.query_params)
        with workspace.lock:
            source, target = given.spot("source", workspace), given.spot("target", workspace)
            return JSONResponse(what_if_view.preview(workspace.draft(), source, target))

    def download(request: Request) -> Response:
        wanted = _found(DOWNLOADS, request.path_params["name"])
        with workspace.lock:
            draft = workspace.draft()
        disposition = f"attachment; filename*=UTF-8''{quote(file_name(draft, wanted))}"
        return Response(wanted.text(draft), media_type=wanted.media_type, headers={"Content-Disposition": disposition})

    def asset(request: Request) -> Response:
        content, media_type = _found(assets(), request.path_params["name"])
        return Response(content, media_type=media_type)

    def shell(request: Request) -> Response:
        return HTMLResponse(views.shell(workspace))

    routes = [
        Route("/view", view),
        Route("/actions/{action}", act, methods=["POST"]),
        Route("/uploads/{kind}", upload, methods=["PUT"]),
        Route("/offers", offers),
        Route("/preview", preview),
        Route("/downloads/{name}", download),
        Route("/static/{name}", asset),
        *(Route(f"/{step}", shell) for step in ("", *views.STEPS)),
    ]
    refusals = {InvalidInput: _refusal(400), TooLarge: _refusal(413), OSError: _refusal(507)}
    return Starlette(routes=routes, exception_handlers=refusals)


def _found(things: dict[str, Any], name: str) -> Any:
    if name not in things:
        raise HTTPException(404)
    return things[name]


def _refusal(status: int) -> Callable[[Request, Exception], Response]:
    def refuse(request: Request, error: Exception) -> Response:
        return PlainTextResponse(harmless(getattr(error, "strerror", None) or str(error), keep_lines=True), status)

    return refuse
