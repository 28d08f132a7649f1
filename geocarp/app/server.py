"""The app's addresses."""

import io
import json
import zipfile
from collections.abc import AsyncIterator, Callable, Mapping
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from geocarp.app.folder import MOST_UPLOAD_MB, MOST_UPLOADS
from geocarp.app.form import explained, form_fields, options_of
from geocarp.app.jobs import MOST_WAITING, BusyError
from geocarp.app.looking import LOOKED_AT, holds_streets, table_in_view
from geocarp.app.workbench import Workbench
from geocarp.errors import GeocarpError
from geocarp.inputs.hints import ROLES
from geocarp.render.map.assets import LEAFLET, SHARED_SCRIPTS, TEMPLATES
from geocarp.settings import FileOptions

MOST_REQUEST_MB = 4
STATIC = Path(__file__).with_name("static")
_ASSETS = {
    **{path.name: path for path in STATIC.iterdir()},
    **{name: TEMPLATES / name for name in (*SHARED_SCRIPTS, "map.js", "map.css")},
    **{name: LEAFLET / name for name in ("leaflet.js", "leaflet.css")},
}
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_SANDBOX = {
    "Content-Security-Policy": "sandbox allow-scripts allow-popups allow-downloads allow-modals; "
    "default-src 'unsafe-inline' data:; img-src data: https://tile.openstreetmap.org"
}
"""A saved page gets no hold on the app, whoever wrote it."""


def make_app(bench: Workbench) -> Starlette:
    actions: dict[str, Callable[[Mapping[str, Any]], object]] = {
        "draft": bench.save_draft,
        "table": lambda body: _table(bench, body),
        **{
            one.__name__: one
            for one in (bench.look, bench.plan, bench.correct, bench.stop, bench.study)
        },
        **{one.__name__: one for one in (bench.open, bench.undo, bench.redo, bench.delete)},
        **{one.__name__: one for one in (bench.export, bench.compare, bench.discard)},
    }
    readings: dict[str, Callable[[], object]] = {
        "form": _form,
        "state": bench.state,
        "jobs": bench.jobs,
        "view": lambda: bench.view,
    }

    def read(request: Request) -> Response:
        return _json(_named(readings, request)())

    async def act(request: Request) -> Response:
        action = _named(actions, request)
        try:
            body = json.loads(
                b"".join([piece async for piece in _limited(request, MOST_REQUEST_MB)])
            )
        except (ValueError, RecursionError):
            body = None
        if not isinstance(body, dict):
            raise HTTPException(400, "The request is not a JSON object.")
        return _json(await run_in_threadpool(action, body) or {})

    def plan(request: Request) -> Response:
        response = _json(bench.shown_plan(request.path_params["name"]))
        bench.fetched.set()
        return response

    async def upload(request: Request) -> Response:
        target = bench.folder.upload_target(request.query_params.get("name", ""))
        with bench.folder.scratch() as scratch:
            with (scratch / "file").open("wb") as file:
                async for piece in _limited(request, MOST_UPLOAD_MB):
                    file.write(piece)
            (scratch / "file").replace(target)
        return _json({"name": target.name, "streets": holds_streets(target)})

    def refuse(_request: Request, error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return JSONResponse({"error": error.detail}, error.status_code)
        field, words = explained(str(error), bench.folder.state["draft"], bench.folder)
        return _json({"error": words, "field": field}, 429 if isinstance(error, BusyError) else 400)

    routes = [
        Route("/", lambda _request: _asset("index.html")),
        Route("/static/{name}", lambda request: _asset(request.path_params["name"])),
        Route(
            "/files/{address:path}", lambda request: _saved(bench, request.path_params["address"])
        ),
        Route("/api/plans/{name}", plan),
        Route("/api/upload", upload, methods=["POST"]),
        Route("/api/{name}", read),
        Route("/api/{name}", act, methods=["POST"]),
    ]
    faults = GeocarpError, HTTPException, OSError, ClientDisconnect
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(faults, refuse))


def _named(known: Mapping[str, Any], request: Request) -> Any:
    if request.path_params["name"] not in known:
        raise HTTPException(404)
    return known[request.path_params["name"]]


def _json(content: object, status: int = 200) -> Response:
    return Response(
        json.dumps(content, separators=(",", ":")), status, media_type="application/json"
    )


async def _limited(request: Request, most_mb: int) -> AsyncIterator[bytes]:
    too_large = HTTPException(413, f"That is over the limit of {most_mb} MB. Send a smaller part.")
    if int(request.headers.get("content-length", 0)) > (left := most_mb * 10**6):
        raise too_large
    async for piece in request.stream():
        if (left := left - len(piece)) < 0:
            raise too_large
        yield piece


def _form() -> dict[str, Any]:
    limits = {"uploadMb": MOST_UPLOAD_MB, "uploads": MOST_UPLOADS, "runs": MOST_WAITING}
    return {"fields": form_fields(), "roles": ROLES, "lookedAt": LOOKED_AT, "limits": limits}


def _table(bench: Workbench, body: Mapping[str, Any]) -> dict[str, Any]:
    draft = bench.folder.state["draft"]
    hints = {key: draft[key] for key in FileOptions.model_fields if key in draft}
    options = options_of(hints | {"zones": str(body.get("file"))}, bench.folder)
    return table_in_view(Path(options["zones"]), options)


def _asset(name: str) -> Response:
    if name not in _ASSETS:
        raise HTTPException(404)
    return FileResponse(_ASSETS[name], media_type=_TYPES[_ASSETS[name].suffix])


def _saved(bench: Workbench, address: str) -> Response:
    """A page is shown and any other file is downloaded; the folder of tracks, as a zip."""
    try:
        path = bench.folder.served(address)
    except GeocarpError:
        path = None
    if path is None or (path.is_dir() and path.name != "gpx"):
        raise HTTPException(404)
    if path.is_dir():
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(path.glob("*.gpx")):
                if not file.is_symlink():
                    archive.write(file, file.name)
        disposition = {"Content-Disposition": 'attachment; filename="gpx.zip"'}
        return Response(content.getvalue(), headers=disposition, media_type="application/zip")
    if path.suffix == ".html":
        return FileResponse(path, headers=_SANDBOX, media_type="text/html")
    return FileResponse(
        path, headers=_SANDBOX, media_type="application/octet-stream", filename=path.name
    )
