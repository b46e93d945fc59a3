"""Many diagrams: sweeps of one system and screens of many pairs, on all cores or on any executor."""

from .screening import Screening, screen
from .sweeping import Sweep, sweep

__all__ = ["Screening", "Sweep", "screen", "sweep"]
