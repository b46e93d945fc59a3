"""Text to sympy to compiled functions."""
