"""Sections and maps of ternary systems, and checked equilibria of any number of components."""
