"""One query to Overpass, and what the ways in which it can fail mean."""

from collections import Counter
from collections.abc import Sequence
from urllib.parse import urljoin

import requests

from geocarp.errors import InputError
from geocarp.osm.collector import Collector
from geocarp.osm.formats.overpass_json import (
    MalformedObjectError,
    PartialReplyError,
    Reply,
    collect_reply,
    parse_reply,
)
from geocarp.osm.services.servers import CONNECT_S, Servers, Service, UnusableReplyError, user_agent
from geocarp.progress import Reporter

OVERPASS = Service(
    "Overpass",
    "GEOCARP_OVERPASS_URL",
    ("https://overpass-api.de/api", "https://overpass.private.coffee/api"),
)
QUERY_S = 180
READ_S = QUERY_S + 45.0
MOST_REDIRECTS = 5
_PASSING_PAGES = {
    b"::duplicate_query": "turned the query away as a duplicate",
    b"::rate_limited": "is limiting our requests",
    b"request_read_and_idx::timeout": "is too busy",
}


class TooMuchError(Exception):
    """The server ran out of `time` or `memory`, and sent only partial data."""

    def __init__(self, lacking: str) -> None:
        super().__init__(lacking)
        self.lacking = lacking


class Overpass:
    """Each whole reply goes to the collector."""

    def __init__(self, collector: Collector, report: Reporter, *, seconds: int = QUERY_S) -> None:
        self._collector, self._seconds = collector, seconds
        self.servers = Servers(OVERPASS, report)
        self._sent: Counter[str] = Counter()

    def ask(
        self,
        statements: str,
        mebibytes: int,
        what: str,
        *,
        can_ease: Sequence[str] = (),
        among: Sequence[str] = (),
        once: bool = False,
    ) -> Reply:
        """Raises TooMuchError for what the caller `can_ease`; any other lack is waited out."""

        def send(url: str) -> Reply:
            # A server turns away a query that it has just seen, whatever its spaces and comments.
            seconds = self._seconds + self._sent[statements]
            self._sent[statements] += 1
            limits = f"[out:json][timeout:{seconds}][maxsize:{mebibytes * 2**20}];"
            reply = _read(
                _post(url, limits + statements, READ_S * self._seconds / QUERY_S), can_ease
            )
            try:
                collect_reply(reply, self._collector, "The reply")
            except MalformedObjectError:
                raise UnusableReplyError from None
            return reply

        return self.servers.ask(send, what, among, once)


def _post(server: str, query: str, read_s: float) -> requests.Response:
    """requests would follow a redirect with a GET, and so lose the query."""
    url = f"{server.removesuffix('/interpreter')}/interpreter"
    for _ in range(MOST_REDIRECTS):
        try:
            response = requests.post(
                url,
                data={"data": query},
                headers={"User-Agent": user_agent()},
                timeout=(CONNECT_S, read_s),
                allow_redirects=False,
            )
            if not response.is_redirect:
                return response
            url = urljoin(url, response.headers["Location"])
        except ValueError:
            break
    raise requests.TooManyRedirects


def _read(response: requests.Response, can_ease: Sequence[str]) -> Reply:
    content = response.content
    if response.status_code in (200, 400) and content.lstrip()[:1] == b"<":
        for mark, meaning in _PASSING_PAGES.items():
            if mark in content:
                raise UnusableReplyError(meaning)
    response.raise_for_status()
    try:
        return parse_reply(content, "The reply")
    except PartialReplyError as error:
        lacking = "memory" if "memory" in error.remark else "time" * ("timed out" in error.remark)
        if lacking in can_ease:
            raise TooMuchError(lacking) from None
        cause = f"ran out of {lacking} and " if lacking else ""
        raise UnusableReplyError(f"{cause}sent only partial data") from None
    except InputError:
        raise UnusableReplyError from None
