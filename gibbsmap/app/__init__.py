"""The workbench page. It holds no science, and the server holds no tab's state.

The browser (`assets`) sends all that it has with each question. `server` guards the door,
`workers` bounds the work, and `answers` turns a question into calls of the library.
"""

import importlib.util
import os
import socket
import sys
import threading

from ..errors import GibbsmapError, needs_extra

_LOOPBACK = "127.0.0.1"


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise GibbsmapError(
            f"Cannot serve on port {port}: {os.strerror(error.errno or 0)}. If a workbench is running already, open "
            f"http://{_LOOPBACK}:{port}/. Otherwise choose another with --port; --port 0 takes any free one."
        ) from None


def serve(port: int, *, browser: bool) -> None:
    """Serve the page on loopback until interrupted."""
    if not all(map(importlib.util.find_spec, ("flask", "markdown_it", "orjson", "waitress"))):
        raise needs_extra("The workbench needs a web server", "app")
    import webbrowser

    from .server import http_server
    from .workers import Workers

    with _listen(port) as listener:
        print("Starting the solver. The very first start compiles it, in under a minute.", file=sys.stderr, flush=True)
        with Workers() as workers:
            server = http_server(listener, workers)
            address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
            workers.wait()
            print(f"The workbench is ready at {address}  (Ctrl+C ends it)", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run()
