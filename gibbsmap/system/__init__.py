"""System and its results: the public API."""

from .core import System
from .diagram import Diagram, read_diagram
from .equilibrium import Equilibria, Equilibrium

__all__ = ["Diagram", "Equilibria", "Equilibrium", "System", "read_diagram"]
