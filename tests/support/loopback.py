"""A small HTTP server on 127.0.0.1 that passes each request to one function."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: dict  # names in lower case
    json: dict


@dataclass(frozen=True)
class Response:
    status: int
    body: object = b""  # bytes go as they are, anything else as JSON
    headers: dict = field(default_factory=dict)


HANG_UP = Response(0)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def _exchange(self):
        target = urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        sent = json.loads(self.rfile.read(int(headers.get("content-length", 0))) or "{}")
        request = Request(self.command, unquote(target.path), dict(parse_qsl(target.query)), headers, sent or {})
        response = self.server.respond(request)
        if response is HANG_UP:
            self.close_connection = True
            return
        raw = isinstance(response.body, bytes)
        payload = response.body if raw else json.dumps(response.body).encode()
        self.send_response(response.status)
        kind = f"{'text/plain' if raw else 'application/json'}; charset=utf-8"
        for header in {"Content-Type": kind, "Content-Length": len(payload), **response.headers}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(payload)

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _exchange

    def log_message(self, *_):
        pass


class Loopback(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, respond):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.respond = respond
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()
