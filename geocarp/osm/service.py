"""Asking a public service politely: bounded, visible retries, and a quick end with no network."""

import os
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from geocarp.errors import InputError, ServiceError
from geocarp.progress import Reporter

Reply = TypeVar("Reply")

ATTEMPTS = 4
RATE_LIMIT_WAIT_S = 30.0
BUSY_WAIT_S = 5.0
"""Both double at each attempt. Overpass holds a slot for several times as long as a query ran."""
LONGEST_WAIT_S = 120.0
CONNECT_S = 3.0
LOOK_UP_S = 5.0
OFFLINE_ADVICE = "Check the connection, or work offline with --osm FILE or --sample."


class UnusableReplyError(Exception):
    """A reply that arrived but cannot be used, and is worth asking for again."""


def user_agent() -> str:
    return f"geocarp/{version('geocarp')} (waste collection route planner)"


def refuse_errors(response: requests.Response, **_options: Any) -> None:
    """A response hook. It also keeps osmnx from retrying by itself, silently and for ever."""
    response.raise_for_status()


@dataclass(frozen=True)
class Service:
    name: str
    variable: str
    default_url: str

    @property
    def url(self) -> str:
        url = (os.environ.get(self.variable) or self.default_url).strip().rstrip("/")
        with suppress(ValueError):
            if urlsplit(url).scheme in ("http", "https") and urlsplit(url).hostname:
                return url
        raise InputError(f"{self.variable} should be an address like {self.default_url}.")

    def ask(self, send: Callable[[], Reply], report: Reporter) -> Reply:
        self._check_name_service()
        for attempt in range(1, ATTEMPTS + 1):
            wait = BUSY_WAIT_S * 2 ** (attempt - 1)
            try:
                return send()
            except requests.HTTPError as error:
                trouble, wait = self._refusal(error.response, wait)
            except (UnusableReplyError, requests.exceptions.ChunkedEncodingError):
                trouble = "sent a reply that was cut off or unreadable"
            except requests.RequestException:
                raise self._unreachable() from None
            if attempt < ATTEMPTS:
                report.note(
                    f"{self.name} {trouble}. Waiting {wait:g} s for try "
                    f"{attempt + 1} of {ATTEMPTS}."
                )
                time.sleep(wait)
        raise ServiceError(
            f"{self.name} {trouble}, {ATTEMPTS} tries in a row. Run again later (what was "
            f"downloaded is kept), set {self.variable}, or use --osm FILE or --sample."
        )

    def _refusal(self, response: Any, wait: float) -> tuple[str, float]:
        status = response.status_code
        if status != 429 and status < 500:
            raise ServiceError(
                f"{self.name} refused the request ({status}). Check {self.variable} and the "
                "service's usage policy, or use --osm FILE or --sample."
            )
        asked = response.headers.get("Retry-After", "")
        wait *= RATE_LIMIT_WAIT_S / BUSY_WAIT_S if status == 429 else 1
        wait = max(wait, int(asked) if asked.isdecimal() else 0)
        trouble = "is limiting our requests" if status == 429 else "is too busy"
        return f"{trouble} ({status})", min(wait, LONGEST_WAIT_S)

    def _check_name_service(self) -> None:
        """Timeouts do not cover looking up the host, which can hang when the network is down."""
        host = urlsplit(self.url).hostname

        def look_up() -> None:
            with suppress(OSError, UnicodeError):
                socket.getaddrinfo(host, None)

        if not requests.utils.get_environ_proxies(self.url):
            thread = threading.Thread(target=look_up, daemon=True)
            thread.start()
            thread.join(LOOK_UP_S)
            if thread.is_alive():
                raise self._unreachable()

    def _unreachable(self) -> ServiceError:
        return ServiceError(f"No answer from {self.name} at {self.url}. {OFFLINE_ADVICE}")
