"""Solution models, each a function that writes G as text, and real mixtures by name."""

from .registry import MODELS, Excess, Model, Parameter, excess, find_model

__all__ = ["MODELS", "Excess", "Model", "Parameter", "excess", "find_model"]
