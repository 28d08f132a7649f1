"""Nominatim and Overpass on loopback, replaying whatever a test queues."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

PARTIAL = {"elements": [], "remark": 'runtime error: Query timed out in "query" at line 1'}


class Service:
    """A reply is a status, bytes, JSON, or a function of the request that returns one of those."""

    def __init__(self):
        self.queue, self.usual, self.requests = [], 500, []
        service = self

        class Handler(BaseHTTPRequestHandler):
            def answer(self):
                url = urlsplit(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                request = {key: values[0] for key, values in parse_qs(url.query + body).items()}
                request |= {"path": url.path, "agent": self.headers["User-Agent"]}
                service.requests.append(request)
                reply = service.queue.pop(0) if service.queue else service.usual
                reply = reply(request) if callable(reply) else reply
                status, reply = (
                    (reply, b"<html>No</html>") if isinstance(reply, int) else (200, reply)
                )
                content = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
                self.send_response(status)
                self.send_header("Content-Length", str(len(content)))
                self.end_headers()
                self.wfile.write(content)

            do_GET = do_POST = answer  # noqa: N815

            def log_message(self, *_arguments):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()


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
