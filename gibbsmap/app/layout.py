"""The frame of the page. Each part with an id is filled by the module of that name in `assets`."""

from typing import Any

from dash import html

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>
<noscript>The workbench needs JavaScript.</noscript>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def _part(tag: Any, *children: Any, label: str = "", **properties: Any) -> Any:
    """An element that Dash draws once and then leaves alone."""
    return tag(list(children), disable_n_clicks=True, **properties, **({"aria-label": label} if label else {}))


def _card(name: str, label: str) -> Any:
    return _part(html.Section, id=name, className="card", label=label)


def frame() -> Any:
    header = _part(
        html.Header,
        _part(html.H1, html.Img(src="/assets/icon.svg", alt=""), "gibbsmap"),
        _part(html.P, "Phase diagrams from Gibbs energies"),
        _part(html.Div, id="actions"),
    )
    controls = _part(
        html.Div,
        _card("opening", "Start from"),
        _card("conditions", "Conditions"),
        _card("parameters", "Parameters"),
        _card("display", "Display"),
        id="controls",
    )
    main = _part(
        html.Main, controls, _card("diagram", "Diagram"), _card("tabs", "Details"), _card("editor", "Gibbs energies")
    )
    return _part(html.Div, header, main, id="page")
