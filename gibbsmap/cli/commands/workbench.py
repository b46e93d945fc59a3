"""gibbsmap app: the workbench page."""

import contextlib
from typing import Annotated

import typer

from ..application import app


@app.command("app")
def workbench(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open the workbench: phases, sliders and the diagram, in a browser.

    Only this computer can open the page, and it needs no network. Ctrl+C ends it.
    """
    from ...app import serve

    with contextlib.suppress(KeyboardInterrupt):
        serve(port, browser=not no_browser)
