import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from gibbsmap import GibbsmapError
from gibbsmap.plot import Axis, Band, Chart, Note, Panel, Series

NAME = "=_$\\frac{a$ </script><b>%{x}"
X = np.linspace(0, 1, 5)


@pytest.fixture
def chart():
    across = Axis(NAME, limits=(0, 1))
    series = [Series(NAME, X, 1 + X), Series("data", [0.5, np.nan], [1.4, 2], "open circle", y_error=0.1)]
    top = Panel(across, Axis("P", "kPa", log=True), series, [Band("band", X, 1, 2)], [Note(NAME, 0.5, 1.5)])
    return Chart([top, Panel(across, Axis("Residual"), [Series("data", 0.5, -0.1, "open circle")])], NAME)


def test_importing_loads_no_drawing_library():
    code = "import sys, gibbsmap.plot.interactive; assert not {'matplotlib', 'plotly', 'pint'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_names_stay_text_in_svg(chart):
    texts = [node.text for node in ElementTree.fromstring(chart.svg()).iter("{http://www.w3.org/2000/svg}text")]
    assert texts.count(NAME) == 4  # the title, the axis, the legend and the note
    assert texts.count("data") == 1


def test_names_stay_text_in_html(chart, tmp_path):
    chart.save(tmp_path / "c.html")
    page = (tmp_path / "c.html").read_text("utf-8")
    assert "</script><b>" not in page and "<script src" not in page
    assert "default-src 'none'" in page
    assert chart.figure()["layout"]["title"]["text"] == "=_&#36;\\frac{a&#36; &lt;/script&gt;&lt;b&gt;&#37;{x}"


def test_plotly_accepts_the_figure(chart):
    from plotly.graph_objects import Figure as PlotlyFigure

    figure = PlotlyFigure(json.loads(json.dumps(chart.figure(), allow_nan=False)))
    assert figure.layout.yaxis.type == "log"
    assert [trace.yaxis for trace in figure.data] == ["y", "y", "y", "y2"]


def test_csv_and_json_hold_the_numbers(chart, tmp_path):
    chart.save(tmp_path / "c.CSV")
    header, *rows = csv.reader((tmp_path / "c.CSV").read_text().splitlines())
    assert header == ["series", "'" + NAME, "P (kPa)", "P (kPa), error", "Residual"]
    assert rows[5] == ["data", "0.5", "1.4", "0.1", ""] and rows[-1] == ["data", "0.5", "", "", "-0.1"]
    chart.save(tmp_path / "c.json")
    saved = json.loads((tmp_path / "c.json").read_text())
    assert saved["format"] == 1 and saved["panels"][0]["series"][1]["x"] == [0.5, None]


def test_pictures_are_what_their_suffix_says(chart, tmp_path):
    chart.save(tmp_path / "c.pdf")
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")
    assert chart._repr_png_().startswith(b"\x89PNG")


def test_draws_on_the_users_axes(chart):
    axes = Figure().subplots(2)
    assert chart.plot(axes) == list(axes)
    assert axes[0].get_ylabel() == "P (kPa)"
    with pytest.raises(GibbsmapError, match="2 matplotlib Axes"):
        chart.plot(axes[0])


def test_a_failed_save_leaves_the_file_whole(chart, tmp_path):
    path = tmp_path / "c.png"
    path.write_text("mine")
    with pytest.raises(GibbsmapError, match="dpi"):
        chart.save(path, dpi=1e6)
    with pytest.raises(GibbsmapError, match="Did you mean 'png'"):
        chart.save(tmp_path / "c.pgn")
    with pytest.raises(GibbsmapError, match="Cannot write"):
        chart.save(tmp_path / "missing" / "c.csv")
    assert path.read_text() == "mine" and list(tmp_path.iterdir()) == [path]
