"""Measured data: read it, check it, and fit models to it."""

from .data import Data, TernaryData
from .reading import list_datasets, read_data

__all__ = ["Data", "TernaryData", "list_datasets", "read_data"]
