"""Solution models, each a function that writes G as text, and real mixtures by name."""

from ..substances import antoine, clausius, tabulated
from .mixtures import constant_volatility, mixture, vapour_pressures
from .registry import MODELS, Excess, Model, Parameter, excess, find_model

__all__ = [
    "MODELS",
    "Excess",
    "Model",
    "Parameter",
    "antoine",
    "clausius",
    "constant_volatility",
    "excess",
    "find_model",
    "mixture",
    "tabulated",
    "vapour_pressures",
]
