"""The options that say how a result is shown and where it is written. A new one is a line of `_output`."""

import dataclasses
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .. import files
from ..errors import GibbsmapError, warn
from .application import Command, supply
from .console import say
from .options import given
from .systems import print_origin

Paths = Annotated[
    list[Path] | None, Option("--output", "-o", help="A file to write; its suffix picks the format. May be repeated.")
]

UNITS = ("T_unit", "P_unit")
VIEW = (*UNITS, "component", "basis")  # these change the printed numbers too
ZOOM = ("xlim", "ylim")
LINES = ("tie_lines", "spinodal")


@dataclasses.dataclass
class Output:
    paths: list[Path]
    shown: dict[str, Any]
    drawn: dict[str, Any]

    def report(self, result: Any, system: Any, **more: Any) -> None:
        """Print a result and the origin of its system, and write the files."""
        say(result.summary(**self.shown))
        print_origin(system)
        self.write(result, **more)

    def write(self, result: Any, **more: Any) -> None:
        for path in self.paths:
            result.save(path, **self.shown, **self.drawn, **more)
        self.written()

    def written(self) -> None:
        if self.paths:
            say(f"Wrote {', '.join(map(str, self.paths))}")
        elif self.drawn:
            warn(f"Nothing is drawn, so --{next(iter(self.drawn)).replace('_', '-')} has no effect. Add -o figure.png.")


def _ends(text: str | None, option: str) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = map(float, re.split(r"\.\.|:", text) if re.search(r"\.\.|:", text) else text.split(","))
    except ValueError:
        raise GibbsmapError(f"--{option} {text} is not a range. Write two numbers as LOW..HIGH.") from None
    return low, high


def _output(
    paths: Paths = None,
    T_unit: Annotated[str | None, Option("--T-unit", "--t-unit", help="Show temperatures in K, C or F.")] = None,
    P_unit: Annotated[str | None, Option("--P-unit", "--p-unit", help="Show pressures in kPa, mmHg...")] = None,
    component: Annotated[str | None, Option(help="The component on the axis. Default: the second.")] = None,
    basis: Annotated[str | None, Option(help="Fractions in -x and in the results: mole, mass, mole% or mass%.")] = None,
    tie_lines: Annotated[bool, Option("--tie-lines", help="Draw tie-lines.")] = False,
    spinodal: Annotated[bool, Option("--spinodal", help="Draw the spinodal.")] = False,
    xlim: Annotated[str | None, Option(help="Zoom in on these fractions, as 0.8..1.")] = None,
    ylim: Annotated[str | None, Option(help="Zoom in on this part of the y axis, in its units.")] = None,
    title: Annotated[str | None, Option(help='The title of the figure; "" for none.')] = None,
    size: Annotated[str | None, Option(help="The figure's width, or width and height: 85mm, 85x70mm, 3.3in.")] = None,
    xlabel: Annotated[str | None, Option(help="Your own label for the x axis.")] = None,
    ylabel: Annotated[str | None, Option(help="Your own label for the y axis.")] = None,
    style: Annotated[str | None, Option(help="bw draws in black and white.")] = None,
    font_size: Annotated[float | None, Option(help="The size of the axes' labels, in points.")] = None,
    legend: Annotated[bool, Option("--legend/--no-legend", help="Draw the legend.", show_default=False)] = True,
    dpi: Annotated[float | None, Option(help="The dots per inch of a png or tiff. Default: 200.")] = None,
) -> Output:
    drawn = given(
        **{**locals(), "xlim": _ends(xlim, "xlim"), "ylim": _ends(ylim, "ylim"), "paths": None, "legend": None}
    )
    drawn |= {} if legend else {"legend": False}
    for path in paths or ():  # an unknown suffix is refused before any work is done
        from ..results import SUFFIXES

        files.suffix(path, (*SUFFIXES, "toml"))
    return Output(paths or [], {name: drawn.pop(name) for name in VIEW if name in drawn}, drawn)


def takes_output(*wanted: str) -> Callable[[Command], Command]:
    """Give a command its `output`, from -o, the options of every figure, and the `wanted` of VIEW, ZOOM and LINES."""
    return supply("output", _output, without={*VIEW, *ZOOM, *LINES} - {*wanted})


def takes_view(*wanted: str) -> Callable[[Command], Command]:
    """The same for a command that only prints."""
    return supply("output", _output, without=_output.__annotations__.keys() - {*wanted})
