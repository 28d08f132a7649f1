"""Asking a public service politely: bounded, visible retries, then the next server."""

import os
import socket
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import ProtocolError, ReadTimeoutError

from geocarp.errors import InputError, ServiceError
from geocarp.progress import Reporter

Reply = TypeVar("Reply")

TRIES_IN_A_TURN, TURNS = 4, 2
"""Each server has a turn, then each has another. If one request in three fails, four tries would
lose most downloads of 70 tiles, and eight lose one in a hundred."""
LONGEST_TURN_S = 400.0
RATE_LIMIT_WAIT_S = 30.0
BUSY_WAIT_S = 5.0
"""Both double at each try. Overpass holds a slot for several times as long as a query ran."""
LONGEST_WAIT_S = 120.0
OFFLINE_TRIES, OFFLINE_WAIT_S, OFFLINE_S = 3, 1.0, 2.5
"""Until a service has answered there may be no network, so a server gets this little."""
CONNECT_S = 3.0
LOOK_UP_S = 5.0
_CUT_OFF = "sent a reply that was cut off or unreadable"


class UnusableReplyError(Exception):
    """A reply that arrived but cannot be used, and is worth asking for again."""

    def __init__(self, what: str = _CUT_OFF) -> None:
        super().__init__(what)


def user_agent() -> str:
    return f"geocarp/{version('geocarp')} (waste collection route planner)"


def refuse_errors(response: requests.Response, **_options: Any) -> None:
    """A response hook. It also keeps osmnx from retrying by itself, silently and for ever."""
    response.raise_for_status()


def shown(url: str) -> str:
    """Without any user name and password."""
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


@dataclass(frozen=True)
class Service:
    name: str
    variable: str
    default_urls: tuple[str, ...]

    @property
    def urls(self) -> tuple[str, ...]:
        """The user's list if there is one, and then none of the defaults."""
        listed = os.environ.get(self.variable, "").strip()
        if not listed:
            return self.default_urls
        urls = [url.strip().rstrip("/") for url in listed.split(",") if url.strip()]
        with suppress(ValueError):
            parts = [urlsplit(url) for url in urls]
            if parts and all(one.scheme in ("http", "https") and one.hostname for one in parts):
                return tuple(dict.fromkeys(urls))
        raise InputError(
            f"{self.variable} should be an address like {self.default_urls[0]}, or several with "
            "commas between."
        )


class _Trouble(NamedTuple):
    what: str
    wait_s: float = 0.0
    final: bool = False
    """Whether there is no point in asking this server again."""


class Servers:
    """A service's servers during one run. The one that answered last is asked first."""

    def __init__(self, service: Service, report: Reporter) -> None:
        self.service, self._report = service, report
        self.current = ""
        self.given_up: set[str] = set()
        self.answered = False

    def ask(
        self, send: Callable[[str], Reply], what: str, among: Sequence[str] = (), once: bool = False
    ) -> Reply:
        """Call `send` with a server's address until it succeeds, or with `once` try each once."""
        urls = sorted(among or self.service.urls, key=lambda url: url != self.current)
        troubles: dict[str, _Trouble] = {}
        tries: Counter[str] = Counter()
        for url in urls * (1 if once else TURNS):
            if url in troubles and troubles[url].final:
                continue
            self._turn_to(url, troubles.get(self.current))
            began = time.monotonic()
            for _ in range(1 if once else TRIES_IN_A_TURN):
                if url in troubles:
                    self._wait(troubles[url], f"try {tries[url] + 1} of {what}")
                tries[url] += 1
                try:
                    return self._send(send, url)
                except (requests.RequestException, UnusableReplyError) as error:
                    troubles[url] = self._trouble(error, tries[url], time.monotonic() - began)
                if troubles[url].final or time.monotonic() > began + LONGEST_TURN_S:
                    break
            self.given_up.add(url)
        raise self._failure(troubles, tries)

    def _turn_to(self, url: str, trouble: _Trouble | None) -> None:
        name = self.service.name
        if trouble and url != self.current:
            self._report.note(
                f"{name} at {shown(self.current)} {trouble.what}. Going on with {shown(url)}."
            )
        else:
            self._report.note(f"Asking {name} at {shown(url)}.")
        self.current = url

    def _wait(self, trouble: _Trouble, attempt: str) -> None:
        if self.answered:
            self._report.note(
                f"{self.service.name} {trouble.what}. Waiting {trouble.wait_s:g} s for {attempt}."
            )
        time.sleep(trouble.wait_s)

    def _send(self, send: Callable[[str], Reply], url: str) -> Reply:
        if not self.answered:
            _check_name_service(url)
        began, no_answer = time.monotonic(), False
        try:
            return send(url)
        except requests.ConnectionError as error:
            # A firewall may drop a connection at once; only a server holds one for a while first.
            made = isinstance(next(iter(error.args), None), ProtocolError | ReadTimeoutError)
            no_answer = not (made and time.monotonic() > began + OFFLINE_S)
            raise
        finally:
            self.answered |= not no_answer

    def _trouble(self, error: Exception, tries: int, seconds: float) -> _Trouble:
        wait = min(BUSY_WAIT_S * 2 ** (tries - 1), LONGEST_WAIT_S / 2)
        if isinstance(error, requests.HTTPError):
            return _refusal(error.response, tries, wait)
        if isinstance(error, requests.ConnectionError):
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                return _Trouble("has a certificate that this computer does not trust", final=True)
            if self.answered:
                return _Trouble("dropped or refused the connection", wait)
            over = tries >= OFFLINE_TRIES or seconds > OFFLINE_S
            return _Trouble("gave no answer", OFFLINE_WAIT_S, over)
        if isinstance(error, requests.Timeout):
            return _Trouble("took too long to answer", wait)
        if isinstance(error, requests.TooManyRedirects | ValueError):  # an address that is none
            return _Trouble("sent us on to an address that leads nowhere", final=True)
        return _Trouble(str(error) if isinstance(error, UnusableReplyError) else _CUT_OFF, wait)

    def _failure(self, troubles: dict[str, _Trouble], tries: Counter[str]) -> ServiceError:
        causes = "; ".join(
            f"{shown(url)} {trouble.what}" + f", after {tries[url]} tries" * (tries[url] > 1)
            for url, trouble in troubles.items()
        )
        advice = (
            f"Run again later (what was downloaded is kept), set {self.service.variable}, or use"
            if self.answered
            else "Check the connection, or work offline with"
        )
        return ServiceError(f"{self.service.name} at {causes}. {advice} --osm FILE or --sample.")


def _refusal(response: Any, tries: int, wait: float) -> _Trouble:
    status = response.status_code
    if status not in (408, 429) and status < 500:
        return _Trouble(f"refused the request ({status})", final=True)
    asked = response.headers.get("Retry-After", "")
    wait = RATE_LIMIT_WAIT_S * 2 ** (tries - 1) if status == 429 else wait
    wait = max(wait, int(asked) if asked.isdecimal() else 0)
    what = "is limiting our requests" if status == 429 else "is too busy"
    return _Trouble(f"{what} ({status})", min(wait, LONGEST_WAIT_S))


def _check_name_service(url: str) -> None:
    """Timeouts do not cover looking up the host, which can hang when the network is down."""

    def look_up() -> None:
        with suppress(OSError, UnicodeError):
            socket.getaddrinfo(urlsplit(url).hostname, None)

    if not requests.utils.get_environ_proxies(url):
        thread = threading.Thread(target=look_up, daemon=True)
        thread.start()
        thread.join(LOOK_UP_S)
        if thread.is_alive():
            raise requests.ConnectionError
