"""Serving the app on this computer alone."""

import html
import os
import secrets
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from geocarp.app.folder import Folder
from geocarp.app.guard import Guard
from geocarp.app.server import make_app
from geocarp.app.workbench import Workbench
from geocarp.errors import InputError

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Launched:
    address: str
    """With the token."""
    doorway: Path
    """A page that leads there. Other users could read the token in a browser's command line."""
    server: uvicorn.Server
    listener: socket.socket

    def serve(self) -> None:
        self.server.run([self.listener])


@contextmanager
def launch(folder: Path, port: int) -> Iterator[Launched]:
    """It listens at once. Port 0 is any that is free."""
    try:
        own = Folder(folder)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder} ({error.strerror}). Choose another folder."
        ) from None
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(
            f"Cannot listen on port {port} ({reason}). Choose another --port."
        ) from None
    bench, token, port = Workbench(own), secrets.token_urlsafe(24), listener.getsockname()[1]
    config = uvicorn.Config(
        Guard(make_app(bench), token, port),
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    address = f"http://{HOST}:{port}/?token={token}"
    with listener, tempfile.TemporaryDirectory(prefix="geocarp-") as private:
        page = Path(private) / "open.html"
        page.write_text(
            f'<meta http-equiv="refresh" content="0;url={html.escape(address)}">', encoding="utf-8"
        )
        try:
            yield Launched(address, page, uvicorn.Server(config), listener)
        finally:
            bench.close()
