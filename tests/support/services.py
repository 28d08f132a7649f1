"""Nominatim and Overpass on loopback, replaying whatever a test queues."""

import json
import re
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

PARTIAL = {"elements": [], "remark": 'runtime error: Query timed out in "query" at line 1'}
NO_MEMORY = {"elements": [], "remark": 'runtime error: Query ran out of memory in "recurse"'}
EMPTY = {"elements": []}


def page(status, text="No", **headers):
    """A reply with this status, HTML and headers."""
    return Answer(status, f"<html>{text}</html>".encode(), headers)


class Answer(NamedTuple):
    status: int
    content: bytes
    headers: dict


DROPPED, SILENT, CUT_OFF = "dropped", "silent", "cut off"
DUPLICATE = page(200, "runtime error: Dispatcher_Client::request_read_and_idx::duplicate_query")


class Service:
    """A reply is a status, bytes, JSON, an Answer, a way to fail, or a function of the request."""

    def __init__(self):
        self.queue, self.usual, self.requests = [], 500, []
        self.scenery, self.scenery_requests = EMPTY, []  # kept apart from the roads
        self._port = 0
        self.open()
        self.url = f"http://127.0.0.1:{self._port}"

    def open(self):
        """Listen again, on the same port."""
        service, self._closed = self, threading.Event()

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                url = urlsplit(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                request = {key: values[0] for key, values in parse_qs(url.query + body).items()}
                request |= {"path": url.path, "agent": self.headers["User-Agent"]}
                if '"place"' in request.get("data", ""):
                    service.scenery_requests.append(request)
                    reply = service.scenery
                else:
                    service.requests.append(request)
                    reply = service.queue.pop(0) if service.queue else service.usual
                reply = reply(request) if callable(reply) else reply
                if reply == SILENT:
                    self.rfile.read(1)  # until the client hangs up
                elif reply != DROPPED:
                    with suppress(ConnectionError):
                        self.send(_as_answer(reply))

            def send(self, answer):
                self.send_response(answer.status)
                for name, value in {
                    "Content-Length": len(answer.content),
                    **answer.headers,
                }.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(answer.content)

            do_GET = do_POST = answer  # noqa: N815

            def log_message(self, *_arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self._port), Handler)
        self._port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        if not self._closed.is_set():
            self._closed.set()
            self._server.shutdown()
            self._server.server_close()


def _as_answer(reply):
    if isinstance(reply, Answer):
        return reply
    if isinstance(reply, int):
        return page(reply)
    if reply == CUT_OFF:
        return Answer(200, b'{"elements": [', {"Content-Length": 999})
    return Answer(200, reply if isinstance(reply, bytes) else json.dumps(reply).encode(), {})


def declared(request, setting):
    return int(re.search(rf"\[{setting}:(\d+)\]", request["data"])[1])


def box_of(request):
    """West, south, east and north of an Overpass query."""
    south, west, north, east = map(
        float, re.search(r"\(([-\d.,]+)\)", request["data"])[1].split(",")
    )
    return west, south, east, north


def hit(name, lat, lon, ring=None, kind="town", category="place", osm_id=1):
    outline = (
        {"type": "Polygon", "coordinates": [ring]}
        if ring
        else {"type": "Point", "coordinates": [lon, lat]}
    )
    return {
        "osm_type": "relation" if ring else "node",
        "osm_id": osm_id,
        "lat": str(lat),
        "lon": str(lon),
        "class": category,
        "type": kind,
        "display_name": f"{name}, Somewhere",
        "address": {"country_code": "my"},
        "geojson": outline,
    }
