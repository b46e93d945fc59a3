"""The azeotrope against pressure."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files import StrPath
from ..plot import Axis, Chart, Note, Panel, Series
from ..records import Array, Point


@dataclass(frozen=True, repr=False)
class Branch:
    """One azeotrope in order of pressure. `x` is the second component's fraction in its vapour."""

    points: tuple[Point, ...]

    @property
    def P(self) -> Array:
        return np.array([point.P for point in self.points])

    @property
    def T(self) -> Array:
        return np.array([point.T for point in self.points])

    @property
    def x(self) -> Array:
        return np.array([point.x[1] for point in self.points])

    def __repr__(self) -> str:
        return f"<{self.points[0].name} from {self.points[0].P:.6g} to {self.points[-1].P:.6g} bar>"


@dataclass(frozen=True)
class AzeotropePath:
    """`ends` are the points within the `window` of pressure at which an azeotrope leaves the diagram."""

    components: tuple[str, ...]
    window: tuple[float, float]
    branches: tuple[Branch, ...]
    ends: tuple[Point, ...]

    def chart(self) -> Chart:
        pressure = Axis("Pressure", "bar", self.window, log=self.window[1] > 20 * self.window[0])
        panels = []
        for name, axis in (("x", Axis(f"Mole fraction of {self.components[1]}")), ("T", Axis("Temperature", "K"))):
            series = []
            for colour, branch in enumerate(self.branches):
                label = " / ".join(dict.fromkeys(point.name for point in branch.points))
                series.append(Series(label, branch.P, getattr(branch, name), colour=colour, legend=name == "x"))
            values = [float(end.x[1]) if name == "x" else end.T for end in self.ends]
            if self.ends:
                series.append(Series("end", [end.P for end in self.ends], values, "circle", "black", legend=False))
            ends = zip(self.ends, values, strict=True)
            notes = [Note(f"leaves at {end.P:.5g} bar", end.P, value) for end, value in ends if name == "x"]
            panels.append(Panel(pressure, axis, series, notes=notes if self.branches else [Note("no azeotrope")]))
        return Chart(panels, title=f"{' + '.join(self.components)}: the azeotrope against pressure")

    def plot(self, ax: Any = None) -> Any:
        """Draw composition and temperature against pressure, on two axes."""
        return self.chart().plot(ax)

    def save(self, path: StrPath) -> None:
        self.chart().save(path)

    def _repr_png_(self) -> bytes:
        return self.chart().png()
