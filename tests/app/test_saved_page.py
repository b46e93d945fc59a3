"""The html file that `save` writes, in a browser."""

import re
from pathlib import Path

import pytest

import gibbsmap

NAME = "<img src=x>&$a$"


def test_the_saved_page_stands_alone_and_reads_off_tie_lines(browser, tmp_path):
    source = (Path(__file__).parents[1] / "cases" / "water-butanol.toml").read_text()
    (tmp_path / "s.toml").write_text(source.replace("1-butanol", NAME))
    system = gibbsmap.load(tmp_path / "s.toml")
    system.diagram().save(tmp_path / "d.html", component="water")
    with browser.new_page() as page:
        events = []
        page.on("pageerror", lambda error: events.append(error.stack))
        page.on("console", lambda message: events.append(message.text))
        page.on("request", lambda request: events.append(request.url))
        page.goto((tmp_path / "d.html").as_uri())
        frame = page.locator(".nsewdrag").bounding_box()
        assert page.locator(".gtitle").text_content() == f"water + {NAME} at 1.01325 bar"

        def place(x, T):
            return frame["x"] + x * frame["width"], frame["y"] + (400 - T) / 100 * frame["height"]

        page.mouse.move(*place(0.8, 320), steps=2)
        label, level, feed, *phases = page.locator("#readout").inner_text().splitlines()
        T, x = (float(line.split(": ")[1]) for line in (level, feed))
        assert (label, T, x) == ("L₁ + L₂", pytest.approx(320, abs=0.5), pytest.approx(0.8, abs=0.005))
        state = system.equilibrium(1 - x, T=T, P=1.01325)
        shares, names, ends = zip(
            *(re.fullmatch(r"(\d+)% (\S+) at (\S+)", line).groups() for line in phases), strict=True
        )
        assert names == ("L₂", "L₁")
        assert [float(end) for end in ends] == pytest.approx(1 - state.x[::-1], abs=6e-4)
        assert [int(share) for share in shares] == pytest.approx(100 * state.amounts[::-1], abs=0.6)
        page.mouse.move(*place(0.7638, 366.18), steps=2)
        assert "366.1812" in page.locator(".hovertext").text_content()
        assert events == [(tmp_path / "d.html").as_uri()]
