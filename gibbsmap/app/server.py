"""The Dash application, whom it answers, and its one route for questions."""

from __future__ import annotations

import importlib.resources
import socket
from pathlib import Path
from typing import Any

import dash
import flask
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from ..errors import GibbsmapError
from .layout import INDEX, frame
from .workers import Workers

MAX_REQUEST = 8_000_000  # bytes: the largest upload in base64, and a system beside it

_POLICY = (
    "default-src 'none'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def _refusal(message: str, status: int) -> flask.Response:
    return flask.make_response({"error": {"message": message}}, status)


def _guard(port: int) -> flask.Response | None:
    """Refuse another site's page, whether it calls this address or has pointed its own name at it."""
    headers = flask.request.headers
    host = headers.get("Host", "").lower()
    if (host if ":" in host else f"{host}:80") not in (f"127.0.0.1:{port}", f"localhost:{port}"):
        return _refusal(f"The workbench answers only at http://127.0.0.1:{port}/. Open that address.", 403)
    foreign = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
    if foreign or headers.get("Origin", f"http://{host}") != f"http://{host}":
        return _refusal("The workbench takes no requests from other sites. Type its address into a new tab.", 403)
    return None


def application(port: int, workers: Workers) -> flask.Flask:
    server: Any = flask.Flask(__name__, static_folder=None)  # Dash's annotation leaves out a ready server
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST
    server.before_request(lambda: _guard(port))
    page = dash.Dash(
        __name__,
        server=server,
        title="gibbsmap",
        update_title="",
        index_string=INDEX,
        assets_folder=str(Path(__file__).parent / "assets"),
        assets_ignore=r"\.mjs$",  # main.mjs imports them
        external_scripts=["/plotly.js"],
        serve_locally=True,
        add_log_handler=False,
    )
    page.layout = frame()
    # Dash throws away a callback's answer when its input has moved on, so nothing would be drawn during a drag. The
    # page therefore asks its questions itself, one at a time, and draws every answer.
    page.clientside_callback(
        "() => { import('/assets/main.mjs').then(page => page.start()); }", dash.Input("page", "id")
    )
    policy = _POLICY.format(hashes=" ".join(page.csp_hashes()))

    @server.get("/plotly.js")
    def plotly() -> flask.Response:
        return flask.send_file(str(importlib.resources.files("plotly") / "package_data/plotly.min.js"))

    @server.post("/ask/<action>")
    def ask(action: str) -> flask.Response:
        if not flask.request.is_json:
            return _refusal("A question must be sent as JSON.", 415)
        try:
            return flask.Response(workers.ask(action, flask.request.get_data()), mimetype="application/json")
        except RequestEntityTooLarge:
            return _refusal(f"This is more than the page's limit of {MAX_REQUEST / 1e6:g} MB. Use the command.", 413)
        except GibbsmapError as error:
            return _refusal(str(error), 503)

    @server.after_request
    def confine(response: flask.Response) -> flask.Response:
        response.headers.update({"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff"})
        if flask.request.path.endswith("js") and response.status_code == 200:
            response.mimetype = "text/javascript"  # whatever the system's own table of types says
        return response

    return server


class _Handler(WSGIRequestHandler):
    disable_nagle_algorithm = True

    def log_request(self, *_: Any, **__: Any) -> None:
        """A slider makes many requests a second; none is news."""


def http_server(listener: socket.socket, workers: Workers) -> BaseWSGIServer:
    host, port = listener.getsockname()
    return make_server(
        host, port, application(port, workers), threaded=True, request_handler=_Handler, fd=listener.fileno()
    )
