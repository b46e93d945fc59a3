"""Draw plain records. matplotlib and plotly are imported when a picture is first made."""

from .chart import Chart
from .parts import Area, Axis, Band, Note, Panel, Series

__all__ = ["Area", "Axis", "Band", "Chart", "Note", "Panel", "Series"]
