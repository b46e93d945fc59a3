"""Kernels for any number of components. Energies and potentials are in units of RT."""
