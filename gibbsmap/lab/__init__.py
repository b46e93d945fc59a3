"""Measured data: read it, check it, and fit models to it."""

import importlib
from typing import TYPE_CHECKING, Any

from .data import Data, TernaryData
from .reading import list_datasets, read_data

if TYPE_CHECKING:
    from .checks import Check, check
    from .densities import Estimate, pceas
    from .fitting import Fit, fit
    from .fitting.comparison import Comparison, compare
    from .teaching import Practical, practical, write_sheet
    from .volatility import Correlation, correlate

# These need the solver, which reading does without; each is imported on first use.
_HOME = {
    "Check": "checks",
    "check": "checks",
    "Comparison": "fitting.comparison",
    "compare": "fitting.comparison",
    "Correlation": "volatility",
    "correlate": "volatility",
    "Estimate": "densities",
    "pceas": "densities",
    "Fit": "fitting",
    "fit": "fitting",
    "Practical": "teaching",
    "practical": "teaching",
    "write_sheet": "teaching",
}

__all__ = [
    "Check", "Comparison", "Correlation", "Data", "Estimate", "Fit", "Practical", "TernaryData", "check", "compare",
    "correlate", "fit", "list_datasets", "pceas", "practical", "read_data", "write_sheet",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOME[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
