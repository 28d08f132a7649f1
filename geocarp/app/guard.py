"""Letting in only the user who started the app, and only from its own page."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; "
    "img-src 'self' data: https://tile.openstreetmap.org; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    token: str
    port: int

    @property
    def _cookie(self) -> str:
        """Browsers keep no cookies apart by port."""
        return f"geocarp-{self.port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = Request(scope)
        refusal = self._refusal(request)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if not refusal and "token" in request.query_params:
                    headers.append(
                        "Set-Cookie", f"{self._cookie}={self.token}; HttpOnly; SameSite=Lax; Path=/"
                    )
            await send(message)

        answer = PlainTextResponse(refusal, 403) if refusal else self.app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> str:
        host = request.headers.get("host", "")
        if host not in (f"127.0.0.1:{self.port}", f"localhost:{self.port}"):
            return "This is not the address that geocarp app printed. Open that one."
        offered = request.query_params.get("token", ""), request.cookies.get(self._cookie, "")
        if not any(
            secrets.compare_digest(one.encode(errors="replace"), self.token.encode())
            for one in offered
        ):
            return "Open the whole address that geocarp app printed, with its token."
        if (
            request.method not in ("GET", "HEAD")
            and request.headers.get("origin") != f"http://{host}"
        ):
            return "Changes are taken only from the app's own page."
        return ""
